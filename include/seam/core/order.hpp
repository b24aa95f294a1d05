#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "seam/core/simd/runs.hpp"

// Order statistics.
namespace seam::detail {

/// Moves the values that pass a test to the front, and counts them. It has no branch that depends on a value.
template <std::predicate<double> Test>
std::size_t move_to_front(std::span<double> values, Test passes) {
  std::size_t below = 0;
  for (double& value : values) {
    const double own = std::exchange(value, values[below]);
    values[below] = own;
    below += passes(own) ? 1 : 0;
  }
  return below;
}

/// The value that has `rank` others before it in order, which then stand before it. This is std::nth_element without
/// its mispredicted branches, which take two thirds of its time on noise.
inline double select_rank(std::span<double> values, std::size_t rank) {
  for (std::size_t scatter = 1; values.size() > 1;) {
    const auto sample = [&] { return values[((scatter = scatter * 69069 + 1) >> 8U) % values.size()]; };
    const std::array three{sample(), sample(), sample()};
    const double pivot =
        (std::max)((std::min)(three[0], three[1]), (std::min)((std::max)(three[0], three[1]), three[2]));
    std::size_t below = move_to_front(values, [&](double value) { return value < pivot; });
    if (below == 0) {
      // The pivot is the least value, so its equals are set apart instead.
      below = move_to_front(values, [&](double value) { return value <= pivot; });
      if (rank < below || below == 0) break;
    }
    values = rank < below ? values.first(below) : values.subspan(below);
    if (rank >= below) rank -= below;
  }
  return values[rank];
}

inline double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const std::size_t half = values.size() / 2;
  const double upper = select_rank(values, half);
  return values.size() % 2 == 1 ? upper : (upper + greatest_of(Run(values).first(half))) / 2;
}

/// The value that this share of the others lie below.
inline double quantile_of(std::vector<double> values, double share) {
  return select_rank(values, static_cast<std::size_t>(share * real(size_of(values) - 1)));
}

/// Holds values around 0 within twice the size that a fiftieth of them exceed, so that a few spikes count for little.
/// A long series gives that size from a sample of its values.
inline void pull_in_extremes(std::span<double> values) {
  constexpr std::size_t enough = 50000;
  // Steps of the golden ratio spread evenly over the rows, and over the phases of any season.
  const auto place = [&](double i) {
    return static_cast<std::size_t>((i / std::numbers::phi - std::floor(i / std::numbers::phi)) *
                                    real(size_of(values)));
  };
  std::vector<double> sizes((std::min)(values.size(), enough));
  for (std::size_t i = 0; i < sizes.size(); ++i)
    sizes[i] = std::abs(values[values.size() > enough ? place(static_cast<double>(i)) : i]);
  const double limit = 2 * quantile_of(std::move(sizes), 0.98);
  for (double& value : values) value = std::clamp(value, -limit, limit);
}

}  // namespace seam::detail
