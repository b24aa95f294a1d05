#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "seam/detail/base/statistics.hpp"

// The cells of a column that are missing, or that stand for missing ones.
namespace seam::detail {

/// Fills each run of missing values, and counts them. Its first half takes the median of the values before it, and its
/// second half that of those after it. As many are taken as are missing, so that their noise makes no change.
inline Index fill_gaps(std::vector<double>& values) {
  constexpr Index fewest = 5;
  std::vector<double> known;
  std::copy_if(values.begin(), values.end(), std::back_inserter(known),
               [](const double& value) { return !is_nan(value); });
  for (Index row = 0, before = 0; row < size_of(values); ++row, ++before) {
    Index length = 0;
    while (row + length < size_of(values) && is_nan(values[to_size(row + length)])) ++length;
    if (length == 0) continue;
    const Index reach = (std::min)((std::max)(2 * length, fewest), size_of(known));
    const auto around = [&](Index first) {
      const auto from = known.begin() + std::clamp(first, Index{0}, size_of(known) - reach);
      return median({from, from + reach});
    };
    std::fill_n(&values[to_size(row)], length, around(before));
    std::fill_n(&values[to_size(row)], length / 2, around(before - reach));
    row += length;
  }
  return size_of(values) - size_of(known);
}

/// Whether a number is one such as -999 that data loggers write for a missing value, and lies well outside the `rest`
/// of its column, which run from the first of those to the second.
inline bool is_sentinel(double value, std::array<double, 2> rest) {
  constexpr std::array nines{9.99,   99.0,    99.9,    99.99,    999.0,   999.9,   999.99,  9999.0,
                             9999.9, 9999.99, 99999.0, 999999.0, 32767.0, 32768.0, 65535.0, 9999999.0};
  const double apart = (std::max)(rest[0] - value, value - rest[1]);
  return std::abs(value) >= nines.front() && apart > (std::max)(rest[1] - rest[0], std::abs(value)) / 4 &&
         std::ranges::find(nines, std::abs(value)) != nines.end();
}

inline std::optional<double> sentinel_in(const std::vector<double>& values) {
  const auto range_without = [&](double end) {
    std::array<double, 2> range{infinite_cost, -infinite_cost};
    for (const double& value : values) {
      if (is_finite(value) && value != end) range = {(std::min)(range[0], value), (std::max)(range[1], value)};
    }
    return range;
  };
  for (const double end : range_without(infinite_cost)) {
    if (!is_sentinel(end, {0, 0})) continue;
    if (const std::array rest = range_without(end); rest[0] <= rest[1] && is_sentinel(end, rest)) return end;
  }
  return std::nullopt;
}

}  // namespace seam::detail
