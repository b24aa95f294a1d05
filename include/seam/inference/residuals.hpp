#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/core/data.hpp"
#include "seam/model/description.hpp"

// What the standardised residuals z of a segmentation say of its model.
namespace seam::detail {

/// The correlation at which a long mean has nearly twice the variance that a penalty assumes.
inline constexpr double strong_correlation = 0.3;

/// How many times a lag-1 correlation multiplies the variance of a long mean.
inline double inflation_by(double correlation) { return (1 + correlation) / (1 - correlation); }

/// Of `value(row)` over the rows that have weight, around 0.
struct Moments {
  double count = 0;
  double squares = 0;
  double fourth_powers = 0;
  double lagged_products = 0;

  template <std::invocable<Index> Value>
  static Moments of(const Rows& rows, Range range, Value value) {
    Moments sums;
    double last = 0;
    for (Index row = range.begin; row < range.end; ++row) {
      if (rows.weight(row) == 0) continue;
      const double z = value(row);
      sums.count += 1;
      sums.squares += z * z;
      sums.fourth_powers += z * z * z * z;
      sums.lagged_products += z * std::exchange(last, z);
    }
    return sums;
  }

  /// Of z itself, by packs where every row has weight.
  SEAM_DETAIL_KERNEL static Moments of(const Rows& rows, Range range, Run z) {
    if (!rows.weights.empty() || range.size() <= lane_count)
      return of(rows, range, [&](Index row) { return z[at(row)]; });
    const Index head = 1 + (range.size() - 1) % lane_count;
    const Moments first = of(rows, {range.begin, range.begin + head}, [&](Index row) { return z[at(row)]; });
    Pack squares = constant<Pack>(0);
    Pack fourth_powers = squares;
    Pack lagged_products = squares;
    for (Index row = range.begin + head; row < range.end; row += lane_count) {
      const Pack own = load(&z[at(row)]);
      squares = squares + own.square();
      fourth_powers = fourth_powers + own.square().square();
      lagged_products = lagged_products + own * load(&z[at(row - 1)]);
    }
    return {real(range.size()), first.squares + squares.sum(), first.fourth_powers + fourth_powers.sum(),
            first.lagged_products + lagged_products.sum()};
  }

  /// A negative one is not counted on, and 1 would allow no change at all.
  [[nodiscard]] double correlation() const {
    return squares > 0 ? std::clamp(lagged_products / squares, 0.0, 0.99) : 0;
  }
  [[nodiscard]] double kurtosis() const { return squares > 0 ? count * fourth_powers / (squares * squares) : 0; }
};

/// The inflation that a penalty needs. Each coefficient has that of its own scores, x times z, and the position of
/// a change has the largest.
inline double score_inflation(const Rows& rows, Run z, double parameters) {
  double mean = 0;
  double largest = 1;
  for (Index j = 0; j < rows.x.cols(); ++j) {
    const double own = inflation_by(
        Moments::of(rows, rows.all(), [&](Index row) { return rows.x(row, j) * z[at(row)]; }).correlation());
    mean += own / real(rows.x.cols());
    largest = (std::max)(largest, own);
  }
  return (parameters * mean + largest) / (parameters + 1);
}

/// The sum of z times each row's distance from the middle of `rows`, and the sum of those distances' squares.
SEAM_DETAIL_KERNEL inline std::pair<double, double> slope_sums(Run z, Range rows) {
  const double length = real(rows.size());
  Pack products = constant<Pack>(0);
  Index i = 0;
  for (; i + lane_count <= rows.size(); i += lane_count)
    products = products + load(&z[at(rows.begin + i)]) * (lane_numbers() + (real(i) - (length - 1) / 2));
  double product = products.sum();
  for (; i < rows.size(); ++i) product += z[at(rows.begin + i)] * (real(i) - (length - 1) / 2);
  return {product, length * (length * length - 1) / 12};
}

/// How much better a line fits each two neighbouring levels than their step does, summed. The steps of a trend
/// are placed where they hide its slope, so the segments alone say too little.
inline double line_lead(Run z, const std::vector<Segment>& segments) {
  double lead = 0;
  for (std::size_t index = 1; index < segments.size(); ++index) {
    const Segment& left = segments[index - 1];
    const Segment& right = segments[index];
    const double unit = left.standard_errors[0] + right.standard_errors[0];
    if (unit == 0) continue;
    const double share = left.standard_errors[0] / unit;
    const double step =
        (right.coefficients[0] - left.coefficients[0]) / (unit * std::sqrt(1 - 2 * share * (1 - share)));
    const double a = real(left.end - left.begin);
    const double b = real(right.end - right.begin);
    const auto [product, squares] = slope_sums(z, {left.begin, right.end});
    lead += (std::pow(product + step * std::sqrt(a * b * (a + b)) / 2, 2) / squares - step * step) / 2;
  }
  return lead;
}

/// What a slope in each segment would gain, over the half that it gains by chance. z has mean square `variance`.
inline double slope_gain(Run z, const std::vector<Segment>& segments, double variance) {
  double gain = 0;
  for (const Segment& segment : segments) {
    const auto [product, squares] = slope_sums(z, {segment.begin, segment.end});
    if (squares > 0) gain += product * product / (2 * squares * variance) - 0.5;
  }
  return gain;
}

/// The most that two neighbouring blocks, of any length, gain by having a noise level each.
inline double noise_gain(Run z, double variance) {
  // The squared coefficient of variation of |z|, which heavy tails upset less than they do z².
  constexpr double variation = 0.571;
  Index length = 2 * lane_count;
  std::vector<double> sizes;
  for (Index begin = 0; begin + length <= size_of(z); begin += length)
    sizes.push_back((abs(load(&z[at(begin)])) + abs(load(&z[at(begin + lane_count)]))).sum() / real(length) +
                    std::sqrt(variance) / 100);
  double gain = 0;
  for (; sizes.size() > 1; length *= 2) {
    double contrast = 1;
    for (std::size_t i = 0; i + 1 < sizes.size(); ++i)
      contrast = (std::max)(contrast, std::pow(sizes[i] + sizes[i + 1], 2) / (4 * sizes[i] * sizes[i + 1]));
    gain = (std::max)(gain, real(length) * std::log(contrast) / variation);
    for (std::size_t i = 0; 2 * i + 1 < sizes.size(); ++i) sizes[i] = (sizes[2 * i] + sizes[2 * i + 1]) / 2;
    sizes.resize(sizes.size() / 2);
  }
  return gain;
}

/// The signs that another model would suit the rows better.
struct Signs {
  Moments moments;
  double slope_gain = 0;
  double line_lead = 0;
  double noise_gain = 0;
  /// The residual that is farthest out, in root mean squares.
  Index worst_row = 0;
  double worst = 0;

  static Signs of(const Rows& rows, Run z, const std::vector<Segment>& segments) {
    Signs signs{.moments = Moments::of(rows, rows.all(), z)};
    const double variance = signs.moments.squares / signs.moments.count;

    if (!is_finite(signs.moments.fourth_powers) || variance == 0) return signs;
    signs.slope_gain = detail::slope_gain(z, segments, variance);
    if (segments.front().coefficients.size() == 1 && rows.is_level() && !has_spread(segments.front()))
      signs.line_lead = detail::line_lead(z, segments);
    signs.noise_gain = detail::noise_gain(z, variance);
    const double largest = largest_size(z);
    while (std::abs(z[at(signs.worst_row)]) < largest) ++signs.worst_row;
    signs.worst = largest / std::sqrt(variance);
    return signs;
  }
};

}  // namespace seam::detail
