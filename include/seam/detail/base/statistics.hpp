#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "seam/detail/base/simd/spans.hpp"

// Order statistics, and autocorrelation.
namespace seam::detail {

/// The value that has `rank` others before it in order, which then stand before it.
inline double select_rank(std::span<double> values, std::size_t rank) {
  std::nth_element(values.data(), &values[rank], values.data() + values.size());
  return values[rank];
}

/// Subtracts the mean.
inline void centre(std::span<double> values) {
  const double mean = values.empty() ? 0 : sum_of(values) / to_double(size_of(values));
  for (double& value : values) value -= mean;
}

inline double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const std::size_t half = values.size() / 2;
  const double upper = select_rank(values, half);
  return values.size() % 2 == 1 ? upper : (upper + greatest_of(Span(values).first(half))) / 2;
}

/// The value that this share of the others lie below.
inline double quantile_of(std::vector<double> values, double share) {
  return select_rank(values, static_cast<std::size_t>(share * to_double(size_of(values) - 1)));
}

/// Holds values around 0 within twice the size that a fiftieth of them exceed, so that a few spikes count for little.
/// A long series gives that size from a sample of its values.
inline void pull_in_extremes(std::span<double> values) {
  constexpr std::size_t enough = 50000;
  // Steps of the golden ratio spread evenly over the rows, and over the phases of any season.
  const auto place = [&](double i) {
    return static_cast<std::size_t>((i / std::numbers::phi - std::floor(i / std::numbers::phi)) *
                                    to_double(size_of(values)));
  };
  std::vector<double> sizes((std::min)(values.size(), enough));
  for (std::size_t i = 0; i < sizes.size(); ++i)
    sizes[i] = std::abs(values[values.size() > enough ? place(static_cast<double>(i)) : i]);
  const double limit = 2 * quantile_of(std::move(sizes), 0.98);
  for (double& value : values) value = std::clamp(value, -limit, limit);
}

inline std::vector<double> absolute_differences(Span values) {
  std::vector<double> sizes;
  for (std::size_t i = 1; i < values.size(); ++i) sizes.push_back(std::abs(values[i] - values[i - 1]));
  return sizes;
}

/// The median of |x(t) - x(t - 1)| for normal noise, in standard deviations.
inline constexpr double median_difference = 0.954;

/// The standard deviation of the noise, from such absolute differences. Neither changes nor spikes raise it much.
inline double noise_from_differences(std::vector<double> sizes) { return median(std::move(sizes)) / median_difference; }

/// An AR(3) filter that makes residuals white.
struct Prewhitening {
  static constexpr Index order = 3;
  std::array<double, order + 1> taps{1};
  /// The partial autocorrelations, from lag 1.
  std::array<double, order> partials{};

  /// It changes nothing.
  Prewhitening() = default;

  /// By Levinson's recursion.
  explicit Prewhitening(Span z) {
    std::array<double, order + 1> products{};
    for (Index lag = 0; lag <= order && lag < size_of(z); ++lag)
      products[to_size(lag)] = dot(z.subspan(to_size(lag)), z);
    double variance = products[0] * (1 + 1e-9) + 1e-300;
    for (std::size_t k = 1; k <= order; ++k) {
      double reflection = 0;
      for (std::size_t j = 0; j < k; ++j) reflection -= taps[j] * products[k - j] / variance;
      const auto old = taps;
      for (std::size_t j = 1; j <= k; ++j) taps[j] += reflection * old[k - j];
      variance *= 1 - reflection * reflection;
      partials[k - 1] = -reflection;
    }
  }

  /// The first rows have no past, and give 0. So do as many places after the last.
  [[nodiscard]] std::vector<double> operator()(Span z) const {
    std::vector<double> white(z.size() + order);
    for (std::size_t row = order; row < z.size(); ++row)
      white[row] = z[row] + taps[1] * z[row - 1] + taps[2] * z[row - 2] + taps[3] * z[row - 3];
    return white;
  }

  /// The filter's transpose, at one row.
  [[nodiscard]] double back(Span white, std::size_t row) const {
    return white[row] + taps[1] * white[row + 1] + taps[2] * white[row + 2] + taps[3] * white[row + 3];
  }
};

}  // namespace seam::detail
