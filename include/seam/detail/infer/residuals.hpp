#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>
#include <vector>

#include "seam/detail/model/model.hpp"

// What the standardised residuals z of a segmentation say of its model.
namespace seam::detail {

/// The correlation at which a long mean has nearly twice the variance that a penalty assumes.
inline constexpr double strong_correlation = 0.3;

/// How many times a lag-1 correlation multiplies the variance of a long mean.
inline double inflation_by(double correlation) { return (1 + correlation) / (1 - correlation); }

/// Sums of powers of `value(row)` over the rows of positive weight, taken around 0.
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
  SEAM_DETAIL_KERNEL static Moments of(const Rows& rows, Range range, Span z) {
    if (!rows.weights.empty() || range.size() <= lane_count)
      return of(rows, range, [&](Index row) { return z[to_size(row)]; });
    const Index head = 1 + (range.size() - 1) % lane_count;
    const Moments first = of(rows, {range.begin, range.begin + head}, [&](Index row) { return z[to_size(row)]; });
    Pack squares = constant<Pack>(0);
    Pack fourth_powers = squares;
    Pack lagged_products = squares;
    for (Index row = range.begin + head; row < range.end; row += lane_count) {
      const Pack own = load(&z[to_size(row)]);
      squares = squares + own.square();
      fourth_powers = fourth_powers + own.square().square();
      lagged_products = lagged_products + own * load(&z[to_size(row - 1)]);
    }
    return {to_double(range.size()), first.squares + squares.sum(), first.fourth_powers + fourth_powers.sum(),
            first.lagged_products + lagged_products.sum()};
  }

  /// The correlation at lag 1. A negative one counts as 0, and it is kept below 1, at which no change could be found.
  [[nodiscard]] double correlation() const {
    return squares > 0 ? std::clamp(lagged_products / squares, 0.0, 0.99) : 0;
  }
  [[nodiscard]] double kurtosis() const { return squares > 0 ? count * fourth_powers / (squares * squares) : 0; }
};

/// The sums that give the slope of z over some rows.
struct SlopeSums {
  double length = 0;
  double sum = 0;
  /// Of z times each row's distance from the middle.
  double product = 0;

  SEAM_DETAIL_KERNEL static SlopeSums of(Span z) {
    const double length = to_double(size_of(z));
    Pack sums = constant<Pack>(0);
    Pack products = sums;
    std::size_t i = 0;
    for (; i + lane_count <= z.size(); i += lane_count) {
      sums = sums + load(&z[i]);
      products = products + load(&z[i]) * (lane_numbers() + (static_cast<double>(i) - (length - 1) / 2));
    }
    SlopeSums found{length, sums.sum(), products.sum()};
    for (; i < z.size(); ++i) {
      found.sum += z[i];
      found.product += z[i] * (static_cast<double>(i) - (length - 1) / 2);
    }
    return found;
  }

  /// Those of these rows and the next ones together.
  [[nodiscard]] SlopeSums then(const SlopeSums& next) const {
    return {length + next.length, sum + next.sum, product + next.product + (next.sum * length - sum * next.length) / 2};
  }

  /// The sum of the squared distances from the middle.
  [[nodiscard]] double squares() const { return length * (length * length - 1) / 12; }
};

/// The log likelihood ratio of one line through two neighbouring segments, against their two levels. A search places
/// the steps of a trend where they hide its slope, so the residuals of each segment alone say too little.
inline double lead_of_line(const Segment& left, const Segment& right, const SlopeSums& both) {
  const double unit = left.standard_errors[0] + right.standard_errors[0];
  if (unit == 0) return 0;
  const double share = left.standard_errors[0] / unit;
  const double step = (right.coefficients[0] - left.coefficients[0]) / (unit * std::sqrt(1 - 2 * share * (1 - share)));
  const double balance = std::sqrt(to_double(left.end - left.begin) * to_double(right.end - right.begin) * both.length);
  return (std::pow(both.product + step * balance / 2, 2) / both.squares() - step * step) / 2;
}

/// The most that two neighbouring blocks, of any length, gain by having a noise level each.
inline double noise_gain(Span z, double variance) {
  // The squared coefficient of variation of |z|, which heavy tails upset less than they do z².
  constexpr double variation = 0.571;
  Index length = 2 * lane_count;
  std::vector<double> sizes;
  for (Index begin = 0; begin + length <= size_of(z); begin += length)
    sizes.push_back((abs(load(&z[to_size(begin)])) + abs(load(&z[to_size(begin + lane_count)]))).sum() /
                        to_double(length) +
                    std::sqrt(variance) / 100);
  double gain = 0;
  for (; sizes.size() > 1; length *= 2) {
    double contrast = 1;
    for (std::size_t i = 0; i + 1 < sizes.size(); ++i)
      contrast = (std::max)(contrast, std::pow(sizes[i] + sizes[i + 1], 2) / (4 * sizes[i] * sizes[i + 1]));
    gain = (std::max)(gain, to_double(length) * std::log(contrast) / variation);
    for (std::size_t i = 0; 2 * i + 1 < sizes.size(); ++i) sizes[i] = (sizes[2 * i] + sizes[2 * i + 1]) / 2;
    sizes.resize(sizes.size() / 2);
  }
  return gain;
}

/// The evidence that another model would suit the rows better.
struct Diagnostics {
  Moments moments;
  /// What a slope in each segment would gain, beyond the half that it gains by chance.
  double slope_gain = 0;
  /// The sum of `lead_of_line` over the changes of a level. None counts for less than -log n, or one true jump would
  /// hide a trend on both its sides.
  double line_lead = 0;
  double noise_gain = 0;
  /// The residual that is farthest out, in root mean squares.
  Index worst_row = 0;
  double worst = 0;

  static Diagnostics of(const Rows& rows, Span z, const std::vector<Segment>& segments) {
    Diagnostics signs{.moments = Moments::of(rows, rows.all(), z)};
    const double variance = signs.moments.squares / signs.moments.count;

    if (!is_finite(signs.moments.fourth_powers) || variance == 0) return signs;
    const bool levels = segments.front().coefficients.size() == 1 && rows.is_level() && !has_spread(segments.front());
    SlopeSums last;
    for (std::size_t i = 0; i < segments.size(); ++i) {
      const SlopeSums own =
          SlopeSums::of(z.subspan(to_size(segments[i].begin), to_size(segments[i].end - segments[i].begin)));
      if (own.length > 1) signs.slope_gain += own.product * own.product / (2 * own.squares() * variance) - 0.5;
      if (levels && i > 0)
        signs.line_lead +=
            (std::max)(lead_of_line(segments[i - 1], segments[i], last.then(own)), -std::log(to_double(rows.count)));
      last = own;
    }
    signs.noise_gain = detail::noise_gain(z, variance);
    const double largest = largest_size(z);
    while (std::abs(z[to_size(signs.worst_row)]) < largest) ++signs.worst_row;
    signs.worst = largest / std::sqrt(variance);
    return signs;
  }
};

/// The standardised residuals of the response that has the highest long-run variance.
inline Span noisiest(const Rows& rows, const Eigen::VectorXd& z) {
  Span chosen = span_of(z, rows.all());
  double highest = -1;
  for (Index first = 0; first < z.size() && z.size() > rows.count; first += rows.count) {
    const Moments moments = Moments::of(rows, rows.all(), span_of(z, {first, first + rows.count}));
    const double variance = moments.squares * inflation_by(moments.correlation());
    if (variance > highest) chosen = span_of(z, {first, first + rows.count});
    highest = (std::max)(highest, variance);
  }
  return chosen;
}

}  // namespace seam::detail
