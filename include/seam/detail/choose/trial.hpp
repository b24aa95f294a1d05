#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "seam/detail/choose/constants.hpp"
#include "seam/detail/choose/score.hpp"
#include "seam/detail/pipeline/driver.hpp"

// One proposal of `Auto`: its search, and its score.
namespace seam::detail {

/// A proposal with all that it left open filled in, and how well it explains the rows.
struct Trial {
  Spec spec;
  double score = infinite_cost;
  /// The long-run variance of the residuals over their plain variance.
  double inflation = 1;
  /// What the residuals say of the models that have not been tried.
  Diagnostics signs{};
  /// It fits every outcome or count, as one change does for a run of zeros and then of ones.
  bool perfect = false;
  Positions change_points{};
  /// Those of its first rows, standardised.
  Columns residuals{};

  /// The seasons that are still highly significant beside those changes.
  std::vector<Season> clear_seasons{};
  /// Whether its residuals have regimes of noise.
  std::function<bool()> has_regimes{};
  /// What its run prepared, if a run of `spec` would prepare the same.
  std::shared_ptr<Prepared> prepared{};
};

/// Whether segments of this mean length are too short to show that noise of such an inflation reverts to a level.
inline bool wanders(const Rows& rows, Index changes, double inflation) {
  return to_double(rows.count) / to_double(changes + 1) < choosing::reverting * inflation;
}

/// Whether a fit is what its proposal describes. Each of these can gain much likelihood on rows that are not.
inline bool is_credible(const Trial& trial, const Fit& fit, const Rows& rows, bool from_below, bool settles) {
  if (trial.spec.model == Spec::Model::walk) {
    std::vector<double> walk = Noise(fit, rows, false).residuals(0, rows.all());
    std::partial_sum(walk.begin(), walk.end(), walk.begin());
    return std::abs(correlation_of_steps(walk)) <= choosing::walk_correlation;
  }
  // A lag would otherwise trace a wander or a burst.
  const auto reverts = [](const Segment& segment) {
    return to_double(segment.end - segment.begin) * (1 - segment.coefficients[segment.coefficients.size() - 1]) >
           choosing::reverting;
  };
  if (settles && (trial.change_points.empty() || !std::ranges::all_of(fit.found.segments, reverts) ||
                  kurtosis_within(fit, rows, fit.found.segments) > heavy_tails))
    return false;
  // So would steps, from a low start.
  return (!from_below && !settles) || trial.inflation <= choosing::slow_noise;
}

/// A flat segment has no noise to compare with the others'.
inline std::function<bool()> test_for_regimes(Fit fit, Rows rows, bool walk) {
  for (const Segment& segment : fit.found.segments) {
    if (segment.cost == 0) std::fill(rows.edit_weights() + segment.begin, rows.edit_weights() + segment.end, 0.0);
  }
  return
      [rows = std::move(rows), walk, z = std::move(fit.standardised)] { return !Regimes::of(rows, z, walk).empty(); };
}

/// Searches a proposal, and scores it. Under `settles` its lag is there for a response that settles after each step.
inline Trial try_proposal(const Rows& given, Plan plan, bool settles, Context& context) {
  const Spec proposal = plan.spec;
  const bool walk = proposal.model == Spec::Model::walk;
  plan.spec.long_run = !proposal.dispersion && !walk;
  Arrays source(given);
  Solution solution = run<Extent::any_spec>(source, [&](const Rows&, Context&) { return plan; }, context.next_trial());
  if (solution.abandoned) return {};
  const Rows& rows = solution.rows;
  const Rows& own = solution.segmenter->rows();
  Fit fit = solution.segmenter->fit(solution.proof.changes, false);
  Trial trial{.spec = proposal,
              .score = penalised_likelihood(fit, solution, given),
              .signs = Diagnostics::of(own, noisiest(own, fit.standardised), fit.found.segments),
              .perfect = plan.from_below && !fit.noisy && !plan.engine.mean->in_noise_units(),
              .change_points = fit.found.change_points,
              .clear_seasons = solution.seasons.clear()};
  trial.spec.dispersion = fit.found.dispersion;
  trial.spec.regimes = !solution.regimes.empty();
  if (trial.perfect || fit.found.objective == 0) return trial;

  const Index sampled = (std::min)(rows.count, described_rows);
  trial.residuals = Columns::all(sampled, rows.responses(), 0);
  for (Index j = 0; j < rows.responses(); ++j)
    std::copy_n(&fit.standardised[j * rows.count], sampled, trial.residuals.edit(j));
  // The model's working columns are freed before the residuals are copied.
  solution.segmenter.reset();
  const Memory memory = Memory::of(fit, rows, solution.regimes.positions(), walk);
  trial.score += memory.cost;
  trial.inflation = memory.inflation;
  if (!is_credible(trial, fit, rows, plan.from_below, settles)) return {};

  // Lines whose residuals wander are tracing a curve. A reader would mark its bends, and the check would drop them all.
  const bool curved = trial.signs.moments.correlation() > strong_correlation &&
                      wanders(rows, size_of(trial.change_points) + solution.dropped, trial.inflation);
  if (proposal.model == Spec::Model::linear && proposal.trend && !solution.has_predictors()) trial.spec.check = !curved;
  // If it is a smooth one, they are not noise either.
  if (fit.noisy &&
      (!curved || correlation_of_steps(Noise(fit, rows, false).residuals(0, rows.all())) <= strong_correlation))
    trial.has_regimes = test_for_regimes(std::move(fit), rows, walk);
  return trial;
}

}  // namespace seam::detail
