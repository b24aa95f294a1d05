#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/infer/changed.hpp"
#include "seam/detail/infer/warnings.hpp"
#include "seam/detail/pipeline/check.hpp"
#include "seam/detail/pipeline/problem.hpp"
#include "seam/detail/pipeline/tail.hpp"
#include "seam/detail/search/path.hpp"

// The fourth stage: the exact fits, how far to trust them, and the penalty path.
namespace seam::detail {

/// Refits the shared coefficients exactly, now that the changes are final. One short season joins them, with an effect
/// for each phase in place of its harmonics.
inline void refit_shared(Solution& solution, Index most_phases, int threads) {
  const Spec& spec = solution.spec;
  const std::vector<double>& periods = solution.seasons.periods();
  const auto first = static_cast<Index>(periods.empty() ? 0 : periods.front());
  const bool has_phases =
      first > 0 && periods.front() == to_double(first) && !solution.shared && spec.model != Spec::Model::walk &&
      (first == solution.rows.period || solution.seasons.listed().front().unit == Season::Unit::rows);
  const bool by_phase = has_phases && first <= most_phases && 2 * first <= solution.rows.count;
  solution.phased = by_phase ? first : spec.season;
  if (!by_phase && (!solution.shared || (solution.dropped == 0 && solution.regimes.empty() && solution.sparse.empty())))
    return;
  const Segmentation found = solution.segmenter->fit(solution.proof.changes, false).found;
  solution.dispersion = found.dispersion;
  if (by_phase) {
    solution.seasons.take_out_first(solution.rows);
    solution.shared.emplace(std::move(solution.rows), solution.engine, Spec{.trend = spec.trend, .season = first});
  }
  solution.rows = solution.shared->refit(found);
  solution.segmenter = solution.segmenter_of(solution.rows, threads);
}

/// Reports the search's lower bound. The segments have been refitted since, and the result counts as optimal only if
/// those fits reach the objective that was proved.
inline void add_proof(const Proof& proof, Segmentation& found) {
  if (proof.gap >= infinite_cost) return;
  found.lower_bound = (std::min)(found.objective, proof.objective) - proof.gap;
  found.optimal = proof.optimal && found.objective <= proof.objective + proof.gap;
}

/// For each change, the long-run variance on its noisier side as a multiple of the dispersion, and at least 1.
inline std::vector<double> local_inflations(const Solution& solution) {
  const Segmentation& found = solution.fit.found;
  const Noise noise(solution.fit, solution.segmenter->rows(), solution.has_predictors(), Use::test);
  std::vector<double> inflations;
  double last = 0;
  for (const Segment& segment : found.segments) {
    const double own = noise.dispersion({segment.begin, segment.end}, 1) / found.dispersion;
    if (segment.begin > 0) inflations.push_back((std::max)({1.0, last, own}));
    last = own;
  }
  return inflations;
}

/// The penalty path over a range. Under the local check each step has the changes that pass it: at the run's own
/// penalty if that is among the step's, and otherwise at their middle.
inline std::vector<PathStep> path_of(const Solution& solution, const std::array<double, 2>& range, Progress progress) {
  const Segmenter& segmenter = *solution.segmenter;
  Rules rules = segmenter.rules();
  rules.length_weight = 0;
  std::vector<PathStep> steps = crops(range[0], range[1], [&](double penalty) {
    Positions changes = segmenter.search(rules.with_penalty(penalty), progress.next_round()).changes;
    return PathStep{.cost = segmenter.cost(changes), .change_points = changes};
  });
  if (!solution.spec.check) return steps;
  std::vector<PathStep> path;
  for (PathStep& step : steps) {
    Fit fit = segmenter.fit(step.change_points, false);
    double& penalty = fit.found.penalty;
    if (penalty < step.penalty_from || penalty > step.penalty_to) penalty = (step.penalty_from + step.penalty_to) / 2;
    step.change_points = at_their_bends(solution, checked_changes(solution, std::move(fit)));
    step.cost = segmenter.cost(step.change_points);
    if (path.empty() || path.back().change_points != step.change_points) path.push_back(step);
    path.back().penalty_to = step.penalty_to;
  }
  return path;
}

/// Where the noise has regimes, each segment gets the deviation of its residuals, or with several responses their
/// covariance. The stages before this would take those for a model of changing noise.
inline void add_segment_noise(Solution& solution) {
  if (solution.regimes.changes.empty()) return;
  const Rows& rows = solution.rows;
  const Index responses = rows.responses();
  const Eigen::VectorXd residuals = solution.segmenter->fit(solution.proof.changes, true).found.residuals;
  for (Segment& segment : solution.fit.found.segments) {
    const double count = (std::max)(to_double(rows.count_with_weight({segment.begin, segment.end})), 1.0);
    Eigen::MatrixXd covariance(responses, responses);
    for (Index j = 0; j < responses * responses; ++j) {
      double sum = 0;
      for (Index row = segment.begin; row < segment.end; ++row) {
        if (rows.weight(row) > 0)
          sum += solution.given.weight(row) * residuals[j / responses * rows.count + row] *
                 residuals[j % responses * rows.count + row];
      }
      covariance(j / responses, j % responses) = sum / count;
    }
    if (responses == 1) segment.deviation = std::sqrt(covariance(0, 0));
    if (responses > 1) segment.covariance = std::move(covariance);
  }
}

/// Where the costs did not find the changes, they say nothing of them, and the warnings about their model do not apply.
inline void assess_by_neighbours(const Regimes& regimes, bool with_intervals, Segmentation& found) {
  std::erase_if(found.warnings,
                [&](const Warning& one) { return one.kind != Warning::Kind::min_segment || !regimes.empty(); });
  for (const RegimeChange& change : regimes.changes) {
    if (with_intervals)
      found.changes.push_back({change.position, change.evidence, change.likely.begin, change.likely.end});
  }
}

template <Extent E>
void infer(Solution& solution, const Plan& plan, const Context& context) {
  const Spec& spec = solution.spec;
  if constexpr (E == Extent::any_spec) refit_shared(solution, plan.most_phases, context.threads);
  solution.fit = solution.segmenter->fit(solution.proof.changes, context.fitted);
  Segmentation& found = solution.fit.found;
  diagnose(solution.fit, solution.segmenter->rows(), spec, solution.engine);
  add_proof(solution.proof, found);
  if constexpr (E == Extent::any_spec) {
    if (spec.is_nonparametric()) assess_by_neighbours(solution.regimes, context.confidence.has_value(), found);
    if (context.confidence && !spec.is_nonparametric())
      found.changes = solution.segmenter->assess(found, *context.confidence,
                                                 spec.check ? local_inflations(solution) : std::vector<double>());
    if (spec.clip || spec.check) restore_tail(solution, context.threads);
    found.outliers = solution.outliers;
    found.shape = solution.engine.shape;
    warn_of_late_change(found);
    if (solution.shared) solution.shared->complete(found);
    if (solution.raw_exposure) {
      found.warnings.push_back(
          {Warning::Kind::raw_exposure,
           "the offset looks like an exposure whose log was not taken, and if so the answer is wrong",
           {{"exposure"}}});
    }
    if (context.path) solution.path = path_of(solution, *context.path, context.progress);
  }
  for (std::size_t i = 1; i < found.segments.size(); ++i)
    found.changed.push_back(
        changed_between(found.segments[i - 1], found.segments[i], !solution.engine.plain && solution.engine.mean));
}

}  // namespace seam::detail
