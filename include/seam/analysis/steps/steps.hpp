#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "seam/analysis/run.hpp"
#include "seam/analysis/steps/check.hpp"
#include "seam/analysis/steps/seasons.hpp"
#include "seam/model/clip.hpp"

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

  [[nodiscard]] bool has_predictors() const { return !terms.level; }
};

inline void require_steps_have_meaning(const Rows& rows, const LossTraits& loss, const Spec& spec) {
  const bool measurements = loss.mean && loss.mean->in_noise_units();
  require(!spec.log || measurements, "the log scale is for measurements; this model has a link of its own");
  require(!spec.clip || measurements, "only measurements can be clipped; set outliers aside instead");
  if (!spec.seasons || spec.seasons->empty()) return;
  Spec seasonal = spec;
  seasonal.season = 2;
  require_meaning(rows, loss, seasonal);
}

inline void take_logs(Rows& rows) {
  for (Index j = 0; j < rows.responses(); ++j) {
    Eigen::VectorXd& y = rows.y_of(j);
    for (Index row = 0; row < y.size(); ++row) {
      if (y[row] <= 0 && rows.weight(row) > 0)
        reject(BadValue::In::y, row, j, y[row], "the log scale needs values above 0");
      y[row] = y[row] > 0 ? std::log(y[row]) : 0;
    }
  }
}

/// A first fit of the seasons, about one line through all the rows.
inline Seasons first_seasons(const Rows& rows, const Engine& engine, const Spec& spec, std::vector<Season> listed) {
  if (listed.empty()) return {};
  Seasons seasons(rows, std::move(listed));
  seasons.fit(rows, engine, {.trend = true, .shrink = spec.shrink}, {});
  return seasons;
}

/// Sets a solution's segmenter and proof, for its terms and its spec.
using Solve = std::function<void(Solution&)>;

/// Gives the rows their terms and searches them. A step bends the seasons that are fitted without it, so they are
/// fitted again once the changes are known, and the search is repeated.
inline void solve_with_seasons(Rows rows, const Engine& engine, const Solve& solve, Solution& solution) {
  const Spec given = solution.spec;
  const auto search = [&](Rows adjusted) {
    solution.segmenter.reset();
    solution.spec = given;
    solution.seasons.add_to(adjusted);
    const Positions far_out = given.clip ? clip(adjusted, *engine.mean) : Positions();
    solution.terms = add_terms(std::move(adjusted), engine, given);
    solution.terms.outliers = merged({far_out, solution.terms.outliers});
    solve(solution);
  };
  if (solution.seasons.listed().empty() || given.model == Spec::Model::walk) return search(std::move(rows));
  search(rows);
  if (solution.proof.changes.size() > 1 && !given.changes) {
    // The step's echoes, a period apart, are found too. A fit that took them for changes would keep them.
    Rules bold = solution.segmenter->rules();
    const double gain = solution.segmenter->cost({}) - solution.segmenter->cost(solution.proof.changes);
    bold.penalty = (std::max)(bold.penalty, steps::echo_share * gain);
    const Positions large = solution.segmenter->search(bold, {}).changes;
    if (!large.empty() && large != solution.proof.changes) {
      solution.seasons.fit(solution.terms.rows, engine, solution.spec, large);
      search(rows);
    }
  }
  Positions fitted_to;
  for (int round = 0; round < steps::season_refits && solution.proof.changes != fitted_to; ++round) {
    fitted_to = solution.proof.changes;
    solution.seasons.fit(solution.terms.rows, engine, solution.spec, fitted_to);
    search(rows);
  }
}

inline void check_changes(const Engine& engine, Solution& solution) {
  if (!solution.spec.check || solution.spec.changes || solution.proof.changes.empty()) return;
  const Segmenter& segmenter = *solution.segmenter;
  Positions passed =
      LocalCheck(segmenter, segmenter.fit(solution.proof.changes, false), solution.has_predictors(), engine.measured())
          .passed();
  solution.dropped = size_of(solution.proof.changes) - size_of(passed);
  solution.proof.changes = std::move(passed);
}

/// With the changes known, the shared coefficients get an exact fit. So does each phase of one short season, in place
/// of its harmonics. Returns that season's period, or 0.
inline Index refit_shared(const Engine& engine, int threads, Index most_phases, Solution& solution) {
  Regression& terms = solution.terms;
  Spec& spec = solution.spec;
  const std::vector<double>& periods = solution.seasons.periods();
  const auto first = static_cast<Index>(periods.empty() ? 0 : periods.front());
  const bool has_phases =
      first > 0 && periods.front() == real(first) && !terms.shared && spec.model != Spec::Model::walk &&
      (first == terms.rows.cycle.period || solution.seasons.listed().front().unit == Season::Unit::rows);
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

/// Searches as `spec` says, from the rows in the user's units to the changes that pass the check.
inline Solution solve(Rows rows, const Engine& engine, const Spec& spec, Context& context) {
  require_steps_have_meaning(rows, engine, spec);
  if (spec.log) take_logs(rows);
  Solution solution{spec, first_seasons(rows, engine, spec, spec.seasons.value_or(std::vector<Season>()))};
  const auto search = [&](Solution& one) {
    estimate_nuisance(one.terms, engine, one.spec, context);
    one.segmenter = engine.segmenter(one.terms.rows, one.spec, context.threads);
    one.proof = one.segmenter->search(one.segmenter->rules(), context.progress.next_round());
  };
  solve_with_seasons(std::move(rows), engine, search, solution);
  // The seasons and the changes are fitted in turn, so the search proves nothing about the whole.
  if (!solution.seasons.listed().empty()) solution.proof = {std::move(solution.proof.changes)};
  check_changes(engine, solution);
  return solution;
}

/// The responses one after another, as fitted values are laid out.
inline Eigen::VectorXd stacked_responses(const Rows& rows) {
  Eigen::VectorXd all(rows.count * rows.responses());
  for (Index j = 0; j < rows.responses(); ++j) std::copy_n(rows.y_of(j).data(), rows.count, &all[j * rows.count]);
  return all;
}

/// Puts the fitted values back on the user's scale, and takes the residuals from the values as they were given.
inline void restore_scale(const Eigen::VectorXd& given, const Spec& spec, Segmentation& found) {
  for (Index i = 0; i < found.fitted.size() && (spec.log || spec.clip); ++i) {
    if (spec.log) found.fitted[i] = std::exp(found.fitted[i]);
    found.residuals[i] = given[i] - found.fitted[i];
  }
}

/// How many times the noise on the worse side of each change exceeds the dispersion, and at least 1.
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
/// which may be one of `spec.seasons` up to `most_phases` rows.
inline Solution run_steps(Rows rows, const Engine& engine, const Spec& spec, Context context,
                          Index most_phases = steps::most_phases) {
  const Eigen::VectorXd given = context.fitted && (spec.log || spec.clip) ? stacked_responses(rows) : Eigen::VectorXd();
  Solution solution = solve(std::move(rows), engine, spec, context);
  solution.spec.season = refit_shared(engine, context.threads, most_phases, solution);
  Spec shown = solution.spec;
  shown.trend = shown.trend || engine.continuous;
  shown.outliers = shown.outliers || shown.clip;
  solution.fit = solution.segmenter->fit(solution.proof.changes, context.fitted);
  describe(solution.fit, *solution.segmenter, solution.proof, solution.terms, shown);
  Segmentation& found = solution.fit.found;
  if (context.confidence)
    found.changes = solution.segmenter->assess(found, *context.confidence,
                                               spec.check ? local_inflations(solution) : std::vector<double>());
  restore_scale(given, spec, found);
  context.progress.report(1);
  return solution;
}

}  // namespace seam::detail
