#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "seam/core/error.hpp"
#include "seam/core/order.hpp"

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
    while (row + length < size_of(values) && is_nan(values[at(row + length)])) ++length;
    if (length == 0) continue;
    const Index reach = (std::min)((std::max)(2 * length, fewest), size_of(known));
    const auto around = [&](Index first) {
      const auto from = known.begin() + std::clamp(first, Index{0}, size_of(known) - reach);
      return median({from, from + reach});
    };
    std::fill_n(&values[at(row)], length, around(before));
    std::fill_n(&values[at(row)], length / 2, around(before - reach));
    row += length;
  }
  return size_of(values) - size_of(known);
}

/// A number such as -999 that data loggers write for a missing value, if the column holds one well outside its others.
inline std::optional<double> sentinel_in(const std::vector<double>& values) {
  constexpr std::array nines{9.99,   99.0,    99.9,    99.99,    999.0,   999.9,   999.99,  9999.0,
                             9999.9, 9999.99, 99999.0, 999999.0, 32767.0, 32768.0, 65535.0, 9999999.0};
  std::array<double, 2> ends{never, -never};
  for (const double& value : values) {
    if (is_finite(value)) ends = {(std::min)(ends[0], value), (std::max)(ends[1], value)};
  }
  for (const double end : ends) {
    if (std::find(nines.begin(), nines.end(), std::abs(end)) == nines.end()) continue;
    std::array<double, 2> rest{never, -never};
    for (const double& value : values) {
      if (is_finite(value) && value != end) rest = {(std::min)(rest[0], value), (std::max)(rest[1], value)};
    }
    const double apart = (std::max)(rest[0] - end, end - rest[1]);
    if (rest[0] <= rest[1] && apart > (std::max)((rest[1] - rest[0]) / 4, std::abs(end) / 4)) return end;
  }
  return std::nullopt;
}

}  // namespace seam::detail
