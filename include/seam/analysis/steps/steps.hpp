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

  [[nodiscard]] bool has_predictors() const { return !terms.rows.is_level(); }
};

/// Sets a solution's segmenter and proof, for its terms and its spec.
using Solve = std::function<void(Solution&)>;

/// Adds the terms and searches. Seasons that are fitted while a step is ignored are biased by it. So they are refitted
/// once the changes are known, and the search is repeated until the changes recur.
inline Solution solve_with_seasons(const StartingPoint& start, const Engine& engine, const Spec& given,
                                   const Solve& solve) {
  Solution solution{given, start.seasons};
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
  return solution;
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
  const Rows given = context.fitted ? rows : Rows{};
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
  describe_terms(solution.terms, found);
  if (context.confidence)
    found.changes = solution.segmenter->assess(found, *context.confidence,
                                               spec.check ? local_inflations(solution) : std::vector<double>());
  restore_scale(given, spec, found);
  context.progress.report(1);
  return solution;
}

}  // namespace seam::detail
