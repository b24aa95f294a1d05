#pragma once

#include <algorithm>
#include <vector>

#include "seam/detail/base/rows/columns.hpp"

namespace seam::detail {

/// The predictors and then the responses, each row times the root of its weight. The responses are in units of their
/// noise or, where that may change, of the least that it can be.
struct JointTable {
  Columns columns;
  Index predictors = 0;
  /// Whether each segment has a covariance of its own.
  bool spread = false;
  /// The number of rows with weight before each position, with a pack to spare.
  std::vector<double> counted;
  /// What multiplies every cost.
  double scale = 1;
  /// Row j gives the user's response j as a sum of the working ones.
  ByColumns loadings{};
  /// The log of its determinant, without the rows of the responses that were left out.
  double log_units = 0;

  [[nodiscard]] Index size() const { return columns.cols(); }
  [[nodiscard]] Index responses() const { return size() - predictors; }
  [[nodiscard]] double count(Range rows) const { return counted[to_size(rows.end)] - counted[to_size(rows.begin)]; }

  /// The sums of products are kept column by column: with each of this many first columns, and then with itself.
  [[nodiscard]] Index partners(Index i) const { return spread ? i : (std::min)(i, predictors); }
  /// Where those of column i begin.
  [[nodiscard]] Index first_product(Index i) const {
    return partners(i) * (partners(i) + 1) / 2 + (i - partners(i)) * (predictors + 1);
  }
};

template <Lanes T>
struct JointCost {
  T value;
  /// What rounding may have done to it.
  T error_estimate;
};

/// Factors the sums of products of m rows as L D L', in place, with 1 / D on the diagonal. Each response's pivot is
/// the sum of squares that its partners leave. It costs half of that or, with a spread, the least over σ ≥ 1 of
///
///     m log σ + pivot / 2σ²
///
/// Either is the least of a sum over the rows, so splitting a segment never raises its cost. `u` is scratch space.
template <Lanes T>
JointCost<T> eliminate(const JointTable& table, const T& m, T* sums, T* u) {
  constexpr double rounding = 1e-13;
  const auto at_least = [](const T& value, double least) { return clamp(value, least, infinite_cost); };
  const T per_row = 1.0 / at_least(m, 1);
  T cost = constant<T>(0);
  T error_estimate = cost;
  T* own = sums;
  for (Index i = 0; i < table.size(); ++i) {
    const Index partners = table.partners(i);
    const T whole = own[partners];
    T pivot = whole;
    const T* above = sums;
    for (Index j = 0; j < partners; above += ++j) {
      u[j] = own[j];
      for (Index k = 0; k < j; ++k) u[j] -= u[k] * above[k];
      own[j] = u[j] * above[j];
      pivot -= u[j] * own[j];
    }
    pivot = at_least(pivot, 0);
    if (partners == i) own[i] = 1.0 / (pivot + rounding * (whole + 1.0));
    own += partners + 1;
    if (i < table.predictors) continue;
    if (table.spread) {
      const T variance = at_least(pivot * per_row, 1);
      const T precision = 1.0 / variance;
      cost += m * log(variance) + pivot * precision;
      error_estimate += whole * precision;
    } else {
      cost += pivot;
      error_estimate += whole;
    }
  }
  return {cost * (table.scale / 2), error_estimate * (table.scale * rounding)};
}

}  // namespace seam::detail
