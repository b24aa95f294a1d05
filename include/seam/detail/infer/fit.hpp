#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/base/progress.hpp"
#include "seam/detail/infer/broken_line.hpp"
#include "seam/detail/infer/intervals.hpp"
#include "seam/detail/model/model.hpp"

namespace seam::detail {

/// The exact fits of the segments that a search found, and what later steps need of their model.
struct Fit {
  Segmentation found{};
  /// The standardised residuals z, one response after another. Under a joint loss the responses are the working ones.
  Eigen::VectorXd standardised{};
  /// Under a link, the root of each row's information. It is empty for a plain level, where that is even.
  Eigen::VectorXd root_information{};
  /// False if the residuals are rounding error, whose pattern means nothing.
  bool noisy = false;
  /// The coefficients that each response has in a segment.
  double parameters = 0;
  Dispersion rule = Dispersion::one;
  /// The model's own estimate of the dispersion, if its costs fall with the root of that, as a quantile's do.
  double rooted_dispersion = 0;
  /// With this added, a joint model's objective compares with that of other offsets or columns.
  double cost_of_units = 0;
};

/// Sums the objective, and returns whether the segments leave any noise.
inline bool add_segments(const LagSums& slopes, const Rules& rules, Segmentation& found) {
  found.objective = rules.penalty * to_double(size_of(found.change_points));
  for (const Segment& segment : found.segments) {
    found.objective += segment.cost + rules.length_term(segment.end - segment.begin);
    for (Index j = 0; j < segment.coefficients.size(); ++j) {
      require_in_range(std::abs(segment.coefficients[j] / 1e8) + segment.standard_errors[j] / 1e8);
    }
  }

  require_in_range(found.objective);
  const bool noisy =
      is_finite(slopes.squares) && slopes.squares > 1e-3 * to_double(rules.rows) / (std::max)(found.dispersion, 1.0);
  found.autocorrelation = noisy ? slopes.lagged_products / slopes.squares : 0;
  return noisy;
}

/// A model's fits for given changes, each segment by itself. `BrokenLine` is its like for a continuous line.
template <SegmentModel M>
struct Pieces {
  const M& model;
  const Positions& changes;

  [[nodiscard]] Range segment(Index index) const { return segment_of(changes, index, model.rows().count); }

  [[nodiscard]] double cost() const {
    auto fitter = model.fitter();
    double sum = 0;
    for (Index index = 0; index <= size_of(changes); ++index)
      sum += fit_rows(fitter, segment(index), report_tolerance).cost;
    return sum;
  }

  [[nodiscard]] Description describe(Index index, RowOutput output) const {
    return model.describe(segment(index), output);
  }

  [[nodiscard]] Change assess(Index index, const Segmentation& found, const Rules& rules, double level,
                              double inflation) const {
    return assess_change(model.fitter(), found.segments[to_size(index)], found.segments[to_size(index + 1)], rules,
                         inflation * confidence_threshold(level));
  }
};

template <SegmentModel M>
Pieces<M> fitted_to(const M& model, const Positions& changes) {
  return {model, changes};
}

inline BrokenLine fitted_to(const JoinpointModel& model, const Positions& changes) { return {model, changes}; }

/// Refits the segments that a search found, whatever costs it used. `with_fitted` asks for each row's fit.
template <Reportable M>
Fit fit_segments(const M& model, const Rules& rules, const Positions& changes, bool with_fitted) {
  Fit fit{.found = {.change_points = changes,
                    .penalty = rules.penalty,
                    .dispersion = model.dispersion(),
                    .min_segment = rules.min_segment},
          .rule = model.rule()};
  Segmentation& found = fit.found;
  require_in_range(found.dispersion / 1e8);
  const auto fits = fitted_to(model, changes);
  Index responses = 1;
  if constexpr (requires { model.responses(); }) responses = model.responses();
  if constexpr (requires { model.covariance(); }) {
    found.covariance = model.covariance();
    fit.cost_of_units = model.cost_of_units();
    for (Index index = 0; index < size_of(changes) && responses > 1; ++index)
      found.contributions.push_back(model.contributions(fits.segment(index), fits.segment(index + 1)));
  }
  if constexpr (requires { model.own_dispersion(); }) fit.rooted_dispersion = model.own_dispersion();
  fit.parameters = model.parameters() / to_double(responses);

  fit.standardised.setZero(rules.rows * responses);
  if constexpr (requires { model.terms().loss(); }) {
    const Rows& rows = model.rows();
    if (!model.terms().loss().in_noise_units() && !(rows.is_level() && rows.weights.empty() && rows.offset.empty()))
      fit.root_information.setZero(rules.rows);
  }
  if (with_fitted) found.fitted = found.residuals = fit.standardised;
  found.segments.resize(changes.size() + 1);
  Heartbeat::pulse(rules.rows);
  std::vector<LagSums> slopes(found.segments.size());
  parallel_for(size_of(slopes), rules.threads_for_a_pass(), [&](Index index, Index /*worker*/) {
    const Index first = segment_of(changes, index, rules.rows).begin;
    const auto from = [&](Eigen::VectorXd& values) { return values.size() > 0 ? &values[first] : nullptr; };
    Description own = fits.describe(index, {from(found.fitted), from(found.residuals), from(fit.standardised),
                                            rules.rows, from(fit.root_information)});
    found.segments[to_size(index)] = std::move(own.segment);
    slopes[to_size(index)] = own.slopes;
  });
  LagSums all;
  for (const LagSums& own : slopes) all += own;
  fit.noisy = add_segments(all, rules, found);
  return fit;
}

/// Each change's evidence, and the interval of its position. `inflations` holds how many times the variance near each
/// exceeds the dispersion, and is empty if it never does.
template <Reportable M>
std::vector<Change> assess_changes(const M& model, const Rules& rules, const Segmentation& found, double level,
                                   Span inflations) {
  const auto fits = fitted_to(model, found.change_points);
  std::vector<Change> changes(found.change_points.size());
  parallel_for(size_of(changes), rules.threads_for_a_pass(), [&](Index index, Index /*worker*/) {
    changes[to_size(index)] =
        fits.assess(index, found, rules, level, inflations.empty() ? 1 : inflations[to_size(index)]);
  });
  return changes;
}

}  // namespace seam::detail
