#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

#include "seam/detail/choose/constants.hpp"
#include "seam/detail/pipeline/driver.hpp"

// One proposal of `Auto`: its search, and its score.
namespace seam::detail {

inline double log_rows(const Rows& rows) { return std::log(to_double((std::max)(rows.count, choosing::least_rows))); }

/// A proposal with all that it left open filled in, and how well it explains the rows. The lowest score is the best.
struct Trial {
  Spec spec;
  double score = infinite_cost;
  /// The long-run variance of the residuals over their plain variance.
  double inflation = 1;
  /// What the residuals say of the models that have not been tried.
  Diagnostics signs{};
  /// It fits every outcome or count, as one change does for a run of zeros and then of ones.
  bool perfect = false;
  Index changes = 0;
  /// The seasons that are still highly significant beside those changes.
  std::vector<Season> clear_seasons{};
  /// What its run prepared, if a run of `spec` would prepare the same.
  std::shared_ptr<Prepared> prepared{};
};

/// The mean of the segments' own kurtoses, each weighted by its rows. Noise that is uneven does not raise it.
inline double kurtosis_within(const Fit& fit, const Rows& rows) {
  double sum = 0;
  double count = 1e-300;
  for (const Segment& segment : fit.found.segments) {
    if (segment.cost == 0) continue;
    const Moments moments = Moments::of(rows, {segment.begin, segment.end}, span_of(fit.standardised));
    sum += moments.count * moments.kurtosis();
    count += moments.count;
  }
  return sum / count;
}

/// Minus the log likelihood of a fit, with its residuals' variance fitted and their memory left out.
inline double negative_log_likelihood(const Fit& fit, const Rows& rows, const Engine& engine) {
  const Segmentation& found = fit.found;
  double cost = 0;
  double log_deviations = 0;
  for (const Segment& segment : found.segments) {
    cost += segment.cost * found.dispersion;
    if (segment.deviation > 0) log_deviations += to_double(segment.end - segment.begin) * std::log(segment.deviation);
  }
  if (has_spread(found.segments.front())) return log_deviations;
  const double responses = to_double(fit.standardised.size() / rows.count);
  const double weighted = to_double(rows.count_with_weight(rows.all()));
  const double variance =
      (std::max)(2 * cost / (weighted * responses), least_dispersion(rows, engine.measured()) + 1e-300);
  // Counts are taken to vary at least as much as their distribution says.
  const double each = engine.mean->in_noise_units() || variance > 1 ? std::log(variance) : variance - 1;
  return to_double(rows.count) * (responses * each / 2 + fit.cost_of_units * found.dispersion / weighted);
}

/// Whether the residuals bear out the model's assumptions. Each of these models can gain much likelihood on data that
/// break them.
inline bool is_credible(const Trial& trial, const Fit& fit, const Rows& rows, bool from_below) {
  const Moments& moments = trial.signs.moments;
  if (trial.spec.model == Spec::Model::walk)
    return std::abs(moments.lagged_products) <= choosing::walk_correlation * moments.squares;
  if (trial.spec.model == Spec::Model::meanvar)
    return !fit.found.change_points.empty() && trial.inflation <= choosing::slow_noise;
  // From a low start, steps can also trace a random wander or the spikes of a heavy tail. The residuals then stay
  // autocorrelated, or heavy-tailed.
  return !from_below || (trial.inflation <= choosing::slow_noise && kurtosis_within(fit, rows) <= heavy_tails);
}

/// Searches a proposal, and scores it by one penalised likelihood: that of its residuals as white noise plus AR(1),
/// plus BIC's price for each coefficient, the penalty for each change, and the seasons' degrees of freedom.
inline Trial try_proposal(const Rows& given, Plan plan, Context& context) {
  const Spec proposal = plan.spec;
  const Engine& engine = plan.engine;
  const bool from_below = plan.from_below;
  plan.spec.long_run = !proposal.dispersion && proposal.model != Spec::Model::walk;
  Arrays source(given);
  Solution solution = run<Extent::any_spec>(source, [&](const Rows&, Context&) { return plan; }, context.next_trial());
  const Rows& rows = solution.rows;
  const Rows& own = solution.segmenter->rows();
  const Fit fit = solution.segmenter->fit(solution.proof.changes, false);
  const bool walk = proposal.model == Spec::Model::walk;

  Trial trial{.spec = proposal,
              .score = negative_log_likelihood(fit, solution.rows, engine) + solution.seasons.freedom(),
              .signs = Diagnostics::of(own, noisiest(own, fit.standardised), fit.found.segments),
              .changes = size_of(fit.found.change_points),
              .clear_seasons = solution.seasons.clear()};
  trial.spec.dispersion = fit.found.dispersion;
  trial.perfect = from_below && !fit.noisy && !engine.mean->in_noise_units();

  // The model's working columns are freed before the residuals are copied.
  solution.segmenter.reset();
  const Noise noise(fit, solution.rows, solution.has_predictors());
  for (Index j = 0; j < noise.responses() && !trial.perfect; ++j) {
    std::vector<double> z = noise.residuals(j, rows.all());
    const double variance = dot(z, z) / to_double(size_of(z));
    if (variance == 0 || fit.found.objective == 0) continue;
    // A walk's residuals are its steps, and their sums are what the other models leave.
    if (walk) std::partial_sum(z.begin(), z.end(), z.begin());
    trial.score += to_double(size_of(z)) / 2 * std::log(std::clamp(innovation_variance(z) / variance, 1e-12, 1.0));
    trial.inflation +=
        (long_run_variance(z, 0, Use::search) * to_double(size_of(z)) / dot(z, z) - 1) / to_double(noise.responses());
  }
  if (!trial.perfect && !is_credible(trial, fit, rows, from_below)) return {};
  if (proposal.model == Spec::Model::linear && proposal.trend && !solution.has_predictors())
    trial.spec.check = trial.signs.moments.correlation() <= choosing::curve_correlation;

  // The likelihood of a changing noise is not divided by the dispersion, so its penalty is multiplied.
  const double penalty = fit.found.penalty * (proposal.model == Spec::Model::meanvar ? fit.found.dispersion : 1);
  trial.score += fit.parameters * to_double(noise.responses()) * log_rows(rows) / 2 +
                 to_double(size_of(fit.found.change_points)) * (walk ? log_rows(rows) : penalty);
  return trial;
}

}  // namespace seam::detail
