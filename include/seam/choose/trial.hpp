#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "seam/analysis/steps/steps.hpp"
#include "seam/core/constants.hpp"

// One proposal of `Auto`: its search, and its score.
namespace seam::detail {

inline double log_rows(const Rows& rows) { return std::log(real((std::max)(rows.count, choosing::least_rows))); }

/// A proposal with all that it left open filled in, and how well it explains the rows. The lowest score is the best.
struct Trial {
  Spec spec;
  double score = never;
  /// The long-run variance of the residuals over their plain variance.
  double inflation = 1;
  /// What the residuals say of the models that have not been tried.
  Signs signs{};
  /// It fits every outcome or count, as one change does for a run of zeros and then of ones.
  bool perfect = false;
  Index changes = 0;
  /// The seasons that are still highly significant beside those changes.
  std::vector<Season> clear_seasons{};
  /// The starting point of its search, if a run of `spec` would have the same.
  std::optional<StartingPoint> start{};
};

/// A robust variance from the first differences, in the units of the dispersion. Changes in the level hardly affect it.
inline double local_dispersion(const Fit& fit, const Noise& noise, Range all) {
  double sum = 0;
  for (Index j = 0; j < noise.responses(); ++j) {
    const std::vector<double> z = noise.residuals(j, all);
    std::vector<double> steps;
    for (std::size_t i = 1; i < z.size(); ++i) steps.push_back(std::abs(z[i] - z[i - 1]));
    sum += std::pow(median(std::move(steps)) / median_step, 2);
  }
  return fit.found.dispersion * sum / real(noise.responses());
}

/// Iterates the search and the estimate of the long-run dispersion to a fixed point. It starts from the residual
/// variance with no change or, `from_below`, from the variance between neighbouring rows.
inline void search_at_its_noise(const Engine& engine, bool from_below, Context& context, Solution& solution) {
  const Rows& rows = solution.terms.rows;
  const auto search_at = [&](std::optional<double> dispersion) {
    solution.spec.dispersion = dispersion;
    solution.segmenter = engine.segmenter(rows, solution.spec, context.threads);
    Rules rules = solution.segmenter->rules();
    rules.roughly = true;
    solution.proof = solution.segmenter->search(rules, context.progress.next_round());
    const Fit fit = solution.segmenter->fit(solution.proof.changes, false);
    solution.spec.dispersion = fit.found.dispersion;
    return Noise(fit, solution.segmenter->rows(), solution.has_predictors())
        .dispersion(rows.all(), size_of(fit.found.segments));
  };
  if (solution.spec.dispersion || solution.spec.model == Spec::Model::walk)
    return static_cast<void>(search_at(solution.spec.dispersion));
  double first = 1;
  if (solution.spec.model != Spec::Model::meanvar) {
    const auto whole = engine.segmenter(rows, solution.spec, context.threads);
    const Fit fit = whole->fit({}, false);
    const Noise noise(fit, whole->rows(), false);
    first = DispersionEstimates::of(fit, whole->rows()).short_run;
    if (noise.responses() > 1)
      first = fit.found.dispersion * dot(fit.standardised, fit.standardised) / real(fit.standardised.size());
    if (from_below)
      first = (std::max)(local_dispersion(fit, noise, rows.all()), engine.mean->in_noise_units() ? 0.0 : 1.0);
  }
  // From below, a dispersion that has risen this far would fail `is_credible`, and further rounds only raise it.
  const double hopeless = from_below ? choosing::hopeless_rise * first : never;
  iterate_dispersion(first, least_dispersion(rows, engine.measured()), [&](std::optional<double> dispersion) {
    const double next = search_at(dispersion);
    return dispersion > hopeless && next > *dispersion ? 0 : next;
  });
}

/// The mean of the segments' own kurtoses, each weighted by its rows. Noise that is uneven does not raise it.
inline double kurtosis_within(const Fit& fit, const Rows& rows) {
  double sum = 0;
  double count = 1e-300;
  for (const Segment& segment : fit.found.segments) {
    if (segment.cost == 0) continue;
    const Moments moments = Moments::of(rows, {segment.begin, segment.end}, run_of(fit.standardised));
    sum += moments.count * moments.kurtosis();
    count += moments.count;
  }
  return sum / count;
}

/// Minus the log likelihood of a fit, with its residuals' variance fitted and their memory left out.
inline double misfit_of(const Fit& fit, const Rows& rows, const Engine& engine) {
  const Segmentation& found = fit.found;
  double cost = 0;
  double log_deviations = 0;
  for (const Segment& segment : found.segments) {
    cost += segment.cost * found.dispersion;
    if (segment.deviation > 0) log_deviations += real(segment.end - segment.begin) * std::log(segment.deviation);
  }
  if (has_spread(found.segments.front())) return log_deviations;
  const double responses = real(fit.standardised.size() / rows.count);
  const double weighted = real(rows.count_with_weight(rows.all()));
  const double variance =
      (std::max)(2 * cost / (weighted * responses), least_dispersion(rows, engine.measured()) + 1e-300);
  // Counts are taken to vary at least as much as their distribution says.
  const double each = engine.mean->in_noise_units() || variance > 1 ? std::log(variance) : variance - 1;
  return real(rows.count) * (responses * each / 2 + fit.cost_of_units * found.dispersion / weighted);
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
  return !from_below || (trial.inflation <= choosing::slow_noise && kurtosis_within(fit, rows) <= steps::heavy_tails);
}

/// Searches a proposal, and scores it by one penalised likelihood: that of its residuals as white noise plus AR(1),
/// plus BIC's price for each coefficient, the penalty for each change, and the seasons' degrees of freedom.
inline Trial try_proposal(const StartingPoint& start, const Engine& engine, const Spec& proposal, bool from_below,
                          Context& context) {
  Solution solution = solve_with_seasons(start, engine, proposal,
                                         [&](Solution& one) { search_at_its_noise(engine, from_below, context, one); });
  check_changes(engine, solution);
  const Rows& rows = solution.terms.rows;
  const Rows& own = solution.segmenter->rows();
  const Fit fit = solution.segmenter->fit(solution.proof.changes, false);
  const bool walk = proposal.model == Spec::Model::walk;

  Trial trial{.spec = solution.spec,
              .score = misfit_of(fit, solution.terms.rows, engine) + solution.seasons.freedom(),
              .signs = Signs::of(own, noisiest(own, fit.standardised), fit.found.segments),
              .changes = size_of(fit.found.change_points),
              .clear_seasons = solution.seasons.clear()};
  trial.perfect = from_below && !fit.noisy && !engine.mean->in_noise_units();

  // The model's working columns are freed before the residuals are copied.
  solution.segmenter.reset();
  const Noise noise(fit, solution.terms.rows, solution.has_predictors());
  for (Index j = 0; j < noise.responses() && !trial.perfect; ++j) {
    std::vector<double> z = noise.residuals(j, rows.all());
    const double variance = dot(z, z) / real(size_of(z));
    if (variance == 0 || fit.found.objective == 0) continue;
    // A walk's residuals are its steps, and their sums are what the other models leave.
    if (walk) std::partial_sum(z.begin(), z.end(), z.begin());
    trial.score += real(size_of(z)) / 2 * std::log(std::clamp(innovation_variance(z) / variance, 1e-12, 1.0));
    trial.inflation += (worst_variance(z, 0) * real(size_of(z)) / dot(z, z) - 1) / real(noise.responses());
  }
  if (!trial.perfect && !is_credible(trial, fit, rows, from_below)) return {};
  if (proposal.model == Spec::Model::linear && proposal.trend && !solution.has_predictors())
    trial.spec.check = trial.signs.moments.correlation() <= choosing::curve_correlation;

  // The likelihood of a changing noise is not divided by the dispersion, so its penalty is multiplied.
  const double penalty = fit.found.penalty * (proposal.model == Spec::Model::meanvar ? fit.found.dispersion : 1);
  trial.score += fit.parameters * real(noise.responses()) * log_rows(rows) / 2 +
                 real(size_of(fit.found.change_points)) * (walk ? log_rows(rows) : penalty);
  return trial;
}

}  // namespace seam::detail
