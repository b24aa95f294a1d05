#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/analysis/engine.hpp"

// Whether the rows that a search kept at bay are the tail of a skewed distribution, as large amounts among many zeros
// are. Clipping leaves the mean of symmetric noise where it is, but would take much from that of such rows.
namespace seam::detail {

/// Whether the residuals of the rows that were left as they are have a skewness of over a half, and beyond chance.
/// Where those rows are all 0, the others are all that the series has.
inline bool has_skewed_body(const Rows& rows, const Columns& values, const Fit& fit, Index response) {
  double count = 0;
  double sum = 0;
  double squares = 0;
  double cubes = 0;
  bool zeros = true;
  for (Index row = 0; row < rows.count; ++row) {
    if (rows.weight(row) == 0 || rows.y(row, response) != values(row, response)) continue;
    const double z = fit.standardised[response * rows.count + row];
    count += 1;
    sum += z;
    squares += z * z;
    cubes += z * z * z;
    zeros = zeros && values(row, response) == 0;
  }
  const double mean = sum / (count + 1e-300);
  const double variance = squares / (count + 1e-300) - mean * mean;
  if (zeros || !fit.noisy || variance <= 0) return zeros;
  const double skewness = (cubes / count - 3 * mean * variance - mean * mean * mean) / std::pow(variance, 1.5);
  return std::abs(skewness) > (std::max)(0.5, 3 * std::sqrt(6 / count));
}

/// Those of the `outliers` that are no part of any tail: from the first that lies three times as far from its fit as
/// the one before it. `fitted` is on the scale of `values`.
inline Positions beyond_the_tail(const Positions& outliers, const Columns& values, const Eigen::VectorXd& fitted) {
  constexpr double gap = 3;
  const auto distance = [&](Index row) { return std::abs(values[row] - fitted[row]); };
  double reach = 0;
  for (Index row = 0; row < size_of(values.column()); ++row) {
    if (!std::ranges::binary_search(outliers, row)) reach = (std::max)(reach, distance(row));
  }
  Positions wild = outliers;
  std::ranges::sort(wild, std::greater(), distance);
  // Beside nothing but zeros, the gap is looked for above the outliers' own median.
  if (reach == 0 && !wild.empty()) reach = distance(wild[wild.size() / 2]);
  for (; !wild.empty() && distance(wild.back()) <= gap * reach; wild.pop_back())
    reach = (std::max)(reach, distance(wild.back()));
  sort_unique(wild);
  return wild;
}

}  // namespace seam::detail
