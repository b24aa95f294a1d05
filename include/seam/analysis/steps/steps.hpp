#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "seam/analysis/run.hpp"
#include "seam/analysis/steps/check.hpp"
#include "seam/analysis/steps/start.hpp"
#include "seam/analysis/steps/tail.hpp"
#include "seam/inference/sizes/bend.hpp"

// A run with the steps that only a `Spec` can name: the scale, smooth seasons, clipping and the local check. They are
// kept apart from `run`, so that a program that names its loss does not compile them.
namespace seam::detail {

/// Rows with their terms, and the changes that were found in them.
struct Solution {
  Spec spec;
  Seasons seasons{};
  Regression terms{};
  std::unique_ptr<const Segmenter> segmenter{};
  Proof proof{};
  /// Of those changes, once they are final.
  Fit fit{};
  /// How many changes the local check dropped.
  Index dropped = 0;
  /// The responses on the model's scale, with none clipped.
  Columns values{};

  [[nodiscard]] bool has_predictors() const { return !terms.rows.is_level(); }
};

/// Sets a solution's segmenter and proof, for its terms and its spec.
using Solve = std::function<void(Solution&)>;

/// Adds the terms and searches. Seasons that are fitted while a step is ignored are biased by it. So they are refitted
/// once the changes are known, and the search is repeated until the changes recur.
inline Solution solve_with_seasons(const StartingPoint& start, const Engine& engine, const Spec& given,
                                   const Solve& solve) {
  Solution solution{.spec = given, .seasons = start.seasons, .values = start.rows.y};
  const auto search = [&](const Adjusted& adjusted) {
    solution.segmenter.reset();
    solution.spec = given;
    solution.terms = add_terms(adjusted.rows, engine, given);
    solution.terms.outliers = merged({adjusted.far_out, solution.terms.outliers});
    solve(solution);
  };
  const auto refit_seasons = [&](const Positions& changes) {
    solution.seasons.fit(solution.terms.rows, engine, solution.spec, changes);
    search({start.rows, solution.seasons, engine, given.clip});
  };
  search(start.adjusted);
  if (solution.seasons.listed().empty() || given.model == Spec::Model::walk) return solution;
  if (solution.proof.changes.size() > 1 && !given.changes) {
    // Biased seasons leave false changes, a period apart, which a refit with all the changes would preserve. So the
    // first refit uses the large changes alone.
    Rules bold = solution.segmenter->rules();
    const double gain = solution.segmenter->cost({}) - solution.segmenter->cost(solution.proof.changes);
    bold.penalty = (std::max)(bold.penalty, steps::echo_share * gain);
    const Positions large = solution.segmenter->search(bold, {}).changes;
    if (!large.empty() && large != solution.proof.changes) refit_seasons(large);
  }
  Positions fitted_to;
  for (int round = 0; round < steps::season_refits && solution.proof.changes != fitted_to; ++round) {
    fitted_to = solution.proof.changes;
    refit_seasons(fitted_to);
  }
  return solution;
}

inline void check_changes(const Engine& engine, Solution& solution) {
  if (!solution.spec.check || solution.spec.changes || solution.proof.changes.empty()) return;
  const Segmenter& segmenter = *solution.segmenter;
  Fit searched = segmenter.fit(solution.proof.changes, false);
  // What was proved is the objective of these changes, which fewer will not reach.
  solution.proof.objective = (std::min)(solution.proof.objective, searched.found.objective);
  Positions passed = LocalCheck(segmenter, std::move(searched), solution.has_predictors(), engine.measured()).passed();
  solution.dropped = size_of(solution.proof.changes) - size_of(passed);
  solution.proof.changes = std::move(passed);
}

/// Moves each change that is a bend with no jump to where the broken line bends.
inline Positions at_their_bends(const Solution& solution, const Engine& engine, Positions changes) {
  if (changes.empty() || !solution.spec.check || solution.spec.changes || !engine.plain || engine.joint ||
      (!solution.spec.trend && !solution.has_predictors()))
    return changes;
  const Regressors regressors(solution.terms.rows, engine, solution.spec, {0});
  if (!regressors.has(Regressors::Role::trend)) return changes;
  // Under a link, each round is one step of Fisher's scoring.
  for (int round = 0; round < (regressors.scale.has_link() ? 3 : 1); ++round) {
    Segmentation found = solution.segmenter->fit(changes, false).found;
    for (std::size_t i = 0; i < changes.size(); ++i) {
      if (regressors.rows.is_known(changes[i])) continue;
      changes[i] = bend_without_jump(regressors, found.segments[i], found.segments[i + 1], 0, found.min_segment)
                       .value_or(changes[i]);
      found.segments[i + 1].begin = changes[i];
    }
  }
  return changes;
}

/// Refits the shared coefficients exactly, now that the changes are final. One short season joins them, with an effect
/// for each phase in place of its harmonics. Returns that season's period, or 0.
inline Index refit_shared(const Engine& engine, int threads, Index most_phases, Solution& solution) {
  Regression& terms = solution.terms;
  Spec& spec = solution.spec;
  const std::vector<double>& periods = solution.seasons.periods();
  const auto first = static_cast<Index>(periods.empty() ? 0 : periods.front());
  const bool has_phases = first > 0 && periods.front() == real(first) && !terms.shared &&
                          spec.model != Spec::Model::walk &&
                          (first == terms.rows.period || solution.seasons.listed().front().unit == Season::Unit::rows);
  const bool by_phase = has_phases && first <= most_phases && 2 * first <= terms.rows.count;
  if (!by_phase && (!terms.shared || solution.dropped == 0)) return spec.season;
  const Segmentation found = solution.segmenter->fit(solution.proof.changes, false).found;
  spec.dispersion = found.dispersion;
  if (by_phase) {
    solution.seasons.take_out_first(terms.rows);
    terms.shared.emplace(std::move(terms.rows), engine, Spec{.trend = spec.trend, .season = first});
  }
  terms.rows = terms.shared->refit(found);
  solution.segmenter = engine.segmenter(terms.rows, spec, threads);
  return by_phase ? first : spec.season;
}

/// Searches as `spec` says, up to the changes that pass the check.
inline Solution solve(const StartingPoint& start, const Engine& engine, const Spec& spec, Context& context) {
  const auto search = [&](Solution& one) {
    estimate_nuisance(one.terms, engine, one.spec, context);
    one.segmenter = engine.segmenter(one.terms.rows, one.spec, context.threads);
    one.proof = one.segmenter->search(one.segmenter->rules(), context.progress.next_round());
  };
  Solution solution = solve_with_seasons(start, engine, spec, search);
  // The seasons and the changes are fitted in turn, so the search proves nothing about the whole.
  if (!solution.seasons.listed().empty()) solution.proof = {std::move(solution.proof.changes)};
  check_changes(engine, solution);
  solution.proof.changes = at_their_bends(solution, engine, solution.proof.changes);
  return solution;
}

/// Where the rows that were clipped or set aside are the tail of a skewed distribution, the segments' coefficients are
/// fitted again with them. The costs and the evidence stay those of the search.
inline void restore_tail(const Rows& given, const Engine& engine, int threads, Solution& solution) {
  const Spec& spec = solution.spec;
  Segmentation& found = solution.fit.found;
  Rows rows = solution.terms.rows;
  const bool overdispersed = spec.check && !engine.mean->in_noise_units() && found.dispersion > 1;
  if ((!spec.clip && !overdispersed) || spec.model == Spec::Model::walk) return;
  bool skewed = false;
  for (Index j = 0; j < rows.responses(); ++j) {
    const bool altered =
        !solution.terms.outliers.empty() || !std::ranges::equal(rows.y.column(j), solution.values.column(j));
    if (!altered || !has_skewed_body(rows, solution.values, solution.fit, j)) continue;
    std::ranges::copy(solution.values.column(j), rows.y.edit(j));
    skewed = true;
  }
  if (!skewed) return;

  Positions& outliers = solution.terms.outliers;
  if (!outliers.empty())
    outliers =
        beyond_the_tail(outliers, solution.values, solution.segmenter->fit(found.change_points, true).found.fitted);
  rows.weights = given.weights;
  for (const Index row : outliers) rows.set_aside(row);
  if (spec.lags > 0) {
    rows.x = rows.x.slice({0, rows.x.cols() - spec.lags * rows.responses()});
    add_lags(rows, spec.lags, engine.mean);
  }
  Segmentation whole = engine.segmenter(rows, spec, threads)->fit(found.change_points, found.fitted.size() > 0).found;
  for (std::size_t i = 0; i < whole.segments.size(); ++i) whole.segments[i].cost = found.segments[i].cost;
  found.segments = std::move(whole.segments);
  found.fitted = std::move(whole.fitted);
  found.residuals = std::move(whole.residuals);
  solution.terms.rows = std::move(rows);
}

/// Puts the fitted values back on the user's scale, and takes the residuals from the values as they were given.
inline void restore_scale(const Rows& given, const Spec& spec, Segmentation& found) {
  for (Index i = 0; i < found.fitted.size() && (spec.log || spec.clip); ++i) {
    if (spec.log) found.fitted[i] = std::exp(found.fitted[i]);
    found.residuals[i] = given.y(i % given.count, i / given.count) - found.fitted[i];
  }
}

/// For each change, the long-run variance on its noisier side as a multiple of the dispersion, and at least 1.
inline std::vector<double> local_inflations(const Solution& solution) {
  const Segmentation& found = solution.fit.found;
  const Noise noise(solution.fit, solution.segmenter->rows(), solution.has_predictors(), likely_variance);
  std::vector<double> inflations;
  double last = 0;
  for (const Segment& segment : found.segments) {
    const double own = noise.dispersion({segment.begin, segment.end}, 1) / found.dispersion;
    if (segment.begin > 0) inflations.push_back((std::max)({1.0, last, own}));
    last = own;
  }
  return inflations;
}

/// A run of `spec` with all its steps. `Spec::season` in the result is the period that has an effect for each phase,
/// which may be one of `spec.seasons` up to `most_phases` rows. `Auto` has the `start` at hand from its trials.
inline Solution run_steps(Rows rows, const Engine& engine, const Spec& spec, Context context,
                          Index most_phases = steps::most_phases, std::optional<StartingPoint> start = {}) {
  const Rows given{.count = rows.count, .y = rows.y, .weights = rows.weights};
  if (!start) start = StartingPoint::of(std::move(rows), engine, spec);
  rows = {};
  Solution solution = solve(*std::exchange(start, std::nullopt), engine, spec, context);
  solution.spec.season = refit_shared(engine, context.threads, most_phases, solution);
  Spec shown = solution.spec;
  shown.trend = shown.trend || engine.continuous;
  shown.outliers = shown.outliers || shown.clip;
  solution.fit = solution.segmenter->fit(solution.proof.changes, context.fitted);
  diagnose(solution.fit, solution.segmenter->rows(), shown);
  Segmentation& found = solution.fit.found;
  add_proof(solution.proof, found);
  if (context.confidence)
    found.changes = solution.segmenter->assess(found, *context.confidence,
                                               spec.check ? local_inflations(solution) : std::vector<double>());
  restore_tail(given, engine, context.threads, solution);
  describe_terms(solution.terms, found);
  restore_scale(given, spec, found);
  context.progress.report(1);
  return solution;
}

/// The penalty path of a run. Under the local check each step has the changes that pass it: at the run's own penalty
/// if that is among the step's, and otherwise at their middle.
inline std::vector<PathStep> path_of(const Solution& solution, const Engine& engine, const double& low,
                                     const double& high, Progress progress) {
  const Segmenter& segmenter = *solution.segmenter;
  std::vector<PathStep> steps = trace_path(segmenter, low, high, progress);
  if (!solution.spec.check) return steps;
  std::vector<PathStep> path;
  for (PathStep& step : steps) {
    Fit fit = segmenter.fit(step.change_points, false);
    double& penalty = fit.found.penalty;
    if (penalty < step.penalty_from || penalty > step.penalty_to) penalty = (step.penalty_from + step.penalty_to) / 2;
    step.change_points = at_their_bends(
        solution, engine, LocalCheck(segmenter, std::move(fit), solution.has_predictors(), engine.measured()).passed());
    step.cost = segmenter.cost(step.change_points);
    if (path.empty() || path.back().change_points != step.change_points) path.push_back(step);
    path.back().penalty_to = step.penalty_to;
  }
  return path;
}

}  // namespace seam::detail
