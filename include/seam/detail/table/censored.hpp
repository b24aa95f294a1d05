#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <unsupported/Eigen/SpecialFunctions>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/base/random.hpp"
#include "seam/detail/base/statistics.hpp"
#include "seam/series.hpp"

namespace seam::detail {

/// Puts a draw from beyond its limit in place of each censored value among `rows`, by stochastic EM. The values are
/// taken as normal about the mean of their neighbours, on the log scale if all are above 0. A fixed share of the limit
/// would make a change wherever the limit moves, and leave too little noise.
inline void draw_censored(Variable& column, Positions rows) {
  constexpr int rounds = 20;
  constexpr Index reach = 15;
  std::erase_if(rows, [&](Index row) { return !is_finite(column.values[to_size(row)]); });
  const bool logs = std::ranges::all_of(rows, [&](Index row) { return column.values[to_size(row)] > 0; });
  const auto side_of = [&](Index row) {
    return std::ranges::binary_search(column.below, row)   ? -1.0
           : std::ranges::binary_search(column.above, row) ? 1.0
                                                           : 0.0;
  };
  std::vector<double> limits(rows.size());
  std::ranges::transform(rows, limits.begin(), [&](Index row) {
    return logs ? std::log(column.values[to_size(row)]) : column.values[to_size(row)];
  });
  std::vector<double> values = limits;
  std::vector<double> sums(rows.size() + 1);
  Random random(0);
  for (int round = 0; round < rounds && rows.size() > 1; ++round) {
    const double noise = norm_of(absolute_differences(values)) / std::sqrt(2 * to_double(size_of(rows) - 1)) + 1e-300;
    std::partial_sum(values.begin(), values.end(), sums.begin() + 1);
    for (Index i = 0; i < size_of(rows); ++i) {
      const double side = side_of(rows[to_size(i)]);
      if (side == 0) continue;
      const Range nearby{(std::max)(i - reach, Index{0}), (std::min)(i + reach + 1, size_of(rows))};
      const double mean =
          (sums[to_size(nearby.end)] - sums[to_size(nearby.begin)] - values[to_size(i)]) / to_double(nearby.size() - 1);
      const double beyond =
          (std::max)(std::erfc(side * (limits[to_size(i)] - mean) / noise / std::numbers::sqrt2) / 2, 1e-100);
      const double drawn = mean - side * noise * Eigen::numext::ndtri(beyond * random.uniform());
      values[to_size(i)] = side * (std::max)(side * drawn, side * limits[to_size(i)]);
      column.values[to_size(rows[to_size(i)])] = logs ? std::exp(values[to_size(i)]) : values[to_size(i)];
    }
  }
}

}  // namespace seam::detail
