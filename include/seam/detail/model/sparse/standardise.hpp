#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/base/rows/rows.hpp"

namespace seam::detail {

/// Working column j is (the user's - centre[j]) / scale[j]. Unlike whitening, this keeps a sparse θ sparse.
struct Standardisation {
  Eigen::VectorXd centre;
  /// 0 for a column that says nothing, and was set to zeros.
  Eigen::VectorXd scale;
  /// The first constant column, or -1.
  Index intercept = -1;
  /// The columns that are neither that nor zeros.
  Index penalised = 0;

  void to_user(const Eigen::VectorXd& theta, Eigen::VectorXd& coefficients) const {
    coefficients.resize(theta.size());
    for (Index j = 0; j < theta.size(); ++j) coefficients[j] = scale[j] == 0 ? 0 : theta[j] / scale[j];
    if (intercept >= 0) coefficients[intercept] -= dot(centre, coefficients) / scale[intercept];
  }

  void from_user(const Eigen::VectorXd& coefficients, Eigen::VectorXd& theta) const {
    theta.resize(scale.size());
    for (Index j = 0; j < theta.size(); ++j) theta[j] = coefficients[j] * scale[j];
    if (intercept >= 0) theta[intercept] += dot(centre, coefficients);
  }
};

/// Sets each standardised column that repeats an earlier one, up to its sign, to zeros. The lasso fits just as well
/// without it, and it would otherwise raise λ and the price of every other column.
inline void drop_repeats(Rows& rows, Standardisation& made) {
  // A copy that was rounded or converted differs by less than this, in its own deviations. It has a correlation of
  // 0.9998.
  constexpr double same = 0.02;
  // Close columns have close products with a vector of noise, and few others do.
  std::vector<double> probe(to_size(rows.count));
  for (Index row = 0; row < rows.count; ++row) probe[to_size(row)] = std::sin(to_double(row) * to_double(row) + 1);
  const double reach = 5 * same * norm_of(probe);
  std::vector<std::pair<double, Index>> keys;
  for (Index j = 0; j < rows.x.cols(); ++j) {
    if (made.scale[j] != 0 && j != made.intercept) keys.emplace_back(std::abs(dot(rows.x.column(j), probe)), j);
  }
  std::sort(keys.begin(), keys.end());
  const auto repeats = [&](Index j, Index k) {
    std::array<double, 2> squares{};
    for (Index row = 0; row < rows.count; ++row) {
      squares = {squares[0] + std::pow(rows.x(row, j) - rows.x(row, k), 2),
                 squares[1] + std::pow(rows.x(row, j) + rows.x(row, k), 2)};
      if ((std::min)(squares[0], squares[1]) > same * same * to_double(rows.count)) return false;
    }
    return true;
  };
  for (std::size_t i = 1; i < keys.size(); ++i) {
    for (std::size_t k = i; k > 0 && keys[i].first - keys[k - 1].first < reach; --k) {
      const auto [first, later] = std::minmax({keys[k - 1].second, keys[i].second});
      if (made.scale[first] == 0 || made.scale[later] == 0 || !repeats(later, first)) continue;
      std::fill_n(rows.x.edit(later), rows.count, 0.0);
      made.centre[later] = made.scale[later] = 0;
      --made.penalised;
    }
  }
}

/// Gives each column a weighted mean square of 1 and, if there is an intercept, a mean of 0.
inline Standardisation standardise(Rows& rows) {
  const Index columns = rows.x.cols();
  Standardisation made{.centre = filled(columns, 0), .scale = filled(columns, 0)};
  const auto column = [&](Index j) { return rows.x.column(j); };
  for (Index j = columns - 1; j >= 0; --j) {
    if (rows.x(0, j) != 0 && is_constant(column(j))) made.intercept = j;
  }
  const double total = rows.total_weight();
  Eigen::VectorXd shares(rows.count);
  for (Index row = 0; row < rows.count; ++row) shares[row] = rows.weight(row) / total;
  Eigen::VectorXd squares(rows.count);
  for (Index j = 0; j < columns; ++j) {
    double* const own = rows.x.edit(j);
    const double unit = j == made.intercept ? *own : power_of_two_below(largest_size(column(j)));
    if (unit == 0) continue;
    divide(column(j), unit, own);
    const bool centres = made.intercept >= 0 && j != made.intercept;
    // Taking the first value out is exact, so times since 1970 keep their steps.
    const double first = centres ? *own : 0;
    for (Index row = 0; row < rows.count; ++row) own[row] -= first;
    const double mean = centres ? dot(column(j), span_of(shares)) : 0;
    for (Index row = 0; row < rows.count; ++row) squares[row] = std::pow(own[row] -= mean, 2);
    const double spread = std::sqrt(dot(squares, shares));
    // Less than this is in the last digit.
    if (spread <= 1e-15) {
      std::fill_n(own, rows.count, 0.0);
      continue;
    }
    divide(column(j), spread, own);
    made.centre[j] = (first + mean) * unit;
    made.scale[j] = spread * unit;
    made.penalised += j == made.intercept ? 0 : 1;
  }
  require(made.intercept >= 0 || made.penalised > 0, "x has no column with a value other than 0");
  return made;
}

}  // namespace seam::detail
