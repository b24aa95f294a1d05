#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/model/joint/table.hpp"

// Working responses for a table that may have more columns than rows.
namespace seam::detail {

/// The first differences of each response, scaled to a mean square of 1. They are held within four
/// deviations, so that a change hardly counts. `noise` receives each response's standard deviation.
inline ByColumns standardised_differences(const std::vector<Rows>& responses, const AnyLoss& squares,
                                          std::vector<double>& noise) {
  constexpr double reach = 4;
  ByColumns steps;
  for (Index j = 0; j < size_of(responses); ++j) {
    const PilotResiduals left = pilot_residuals(responses[to_size(j)], squares);
    if (j == 0) steps = zeros((std::max)(left.size() - 1, Index{1}), size_of(responses));
    const double limit = reach * Differences(left).deviation * std::numbers::sqrt2;
    for (Index i = 0; i + 1 < left.size(); ++i)
      steps(i, j) =
          std::copysign((std::min)(left.step(i), limit), left.values[to_size(i + 1)] - left.values[to_size(i)]);
    const double size = norm_of(column_of(steps, j)) / std::sqrt(to_double(steps.rows()));
    require_in_range(size);
    if (size > 0) divide(column_of(steps, j), size, &steps(0, j));
    noise.push_back((std::max)({size / std::numbers::sqrt2, 100 * least_deviation(responses[to_size(j)]), 1e-300}));
  }
  return steps;
}

/// The columns' correlations, shrunk towards 0 by the share of their squares that chance accounts for (Schäfer and
/// Strimmer, 2005). Neighbouring differences share a row, which raises a correlation's variance by a half.
inline ByColumns shrunken_correlations(const ByColumns& steps) {
  ByColumns correlations = zeros(steps.cols(), steps.cols());
  double squares = 0;
  double by_chance = 0;
  for (Index j = 0; j < steps.cols(); ++j) {
    for (Index i = j + 1; i < steps.cols(); ++i) {
      const double r = correlations(i, j) = dot(column_of(steps, i), column_of(steps, j)) / to_double(steps.rows());
      squares += r * r;
      by_chance += 1.5 * (1 + r * r) / to_double(steps.rows());
    }
  }
  const double kept = squares > by_chance ? 1 - by_chance / squares : 0;
  for (Index i = 0; i < correlations.size(); ++i) correlations.data()[i] *= kept;
  for (Index j = 0; j < steps.cols(); ++j) correlations(j, j) = 1;
  return correlations;
}

/// The table of a search for changes in the means. Every response stays in it.
inline JointTable shrunken_table(const std::vector<Rows>& responses, const AnyLoss& squares) {
  const Index count = size_of(responses);
  Rows both = side_by_side(responses);
  Rows predictors{.count = both.count, .x = both.x.slice({0, both.x.cols() - count})};
  whiten(predictors);
  const Index d = predictors.x.cols();
  JointTable table = table_of(both, predictors.x.widened(count));
  table.predictors = d;
  table.loadings = zeros(count, count);

  std::vector<double> noise;
  Cholesky factor;
  factor.factor(shrunken_correlations(standardised_differences(responses, squares, noise)));
  for (Index j = 0; j < count; ++j) {
    const Span column = table.columns.column(d + j);
    double* const own = table.columns.edit(d + j);
    Heartbeat::pulse(both.count);
    divide(both.x.column(both.x.cols() - count + j), noise[to_size(j)], own);
    // Taking out the fit of all the rows changes no cost, and keeps the sums of products from cancelling.
    for (Index k = 0; k < d; ++k)
      add_multiple(-dot(table.columns.column(k), column) / to_double(both.count), table.columns.column(k), own);
    for (Index k = 0; k <= j; ++k) {
      const double loading = (k < j ? factor.lower(j, k) : 1) * std::sqrt(factor.pivot(k));
      table.loadings(j, k) = noise[to_size(j)] * loading;
      k < j ? add_multiple(-loading, table.columns.column(d + k), own) : divide(column, loading, own);
    }
    table.log_units += std::log(table.loadings(j, j));
  }
  return table;
}

}  // namespace seam::detail
