#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "seam/detail/base/statistics.hpp"
#include "seam/detail/infer/residuals.hpp"

// The long-run variance of residuals that may be autocorrelated at many scales, and their likelihood.
namespace seam::detail {

/// An Allan variance needs this many blocks. With fewer, a change that was missed would pass for noise.
inline constexpr Index allan_blocks = 10;

/// The mean square of the difference between two neighbouring blocks of m rows, from their running sums. Blocks that
/// overlap by more than seven eighths would add little.
SEAM_DETAIL_KERNEL inline double mean_squared_step(Span sums, Index m) {
  const Index stride = 1 + m / 8;
  const Index count = (size_of(sums) - 1 - 2 * m) / stride + 1;
  Heartbeat::pulse(count);
  const double* const first = sums.data();
  const auto step = [&](Index i) { return first[i * stride + 2 * m] - 2 * first[i * stride + m] + first[i * stride]; };
  Pack lanes = constant<Pack>(0);
  Index i = 0;
  for (; stride == 1 && i + lane_count <= count; i += lane_count)
    lanes = lanes + (load(first + i + 2 * m) - 2.0 * load(first + i + m) + load(first + i)).square();
  // Two sums, so that neither waits for its own last term.
  std::array<double, 2> rest{lanes.sum(), 0};
  for (; i + 1 < count; i += 2) rest = {rest[0] + step(i) * step(i), rest[1] + step(i + 1) * step(i + 1)};
  return (rest[0] + rest[1] + (i < count ? step(i) * step(i) : 0)) / to_double(count);
}

/// n times the variance of a mean of n residuals, from their means over blocks of 2, 4, 8 and more rows. It is the
/// largest of those Allan variances, each less about its own sampling error.
inline double allan_variance(Span z) {
  // The autoregression covers the shortest blocks, which take most of the time on a long series.
  const Index unit = size_of(z) < (1 << 14) ? 1 : lane_count;
  const Index n = size_of(z) / unit;
  Eigen::VectorXd sums(n + 1);
  sums[0] = 0;
  for (Index i = 0; i < n; ++i) sums[i + 1] = sums[i] + (unit == 1 ? z[to_size(i)] : load(&z[to_size(i * unit)]).sum());
  double worst = 0;
  for (Index m = unit == 1 ? 2 : 1; allan_blocks * m <= n; m *= 2)
    worst = (std::max)(worst, mean_squared_step(span_of(sums), m) / to_double(2 * m * unit) /
                                  (1 + std::sqrt(to_double(2 * m) / to_double(n))));
  return worst;
}

/// The same from the running sums of values whose mean may change. A median at each scale passes over the changes.
inline double median_allan_variance(Span sums) {
  constexpr double median_of_chi_squared = 0.455;
  // With so many blocks, three changes disturb under a quarter of the steps between them.
  constexpr Index blocks = 25;
  const Index n = size_of(sums) - 1;
  double worst = 0;
  for (Index m = 4; blocks * m <= n; m *= 2) {
    std::vector<double> squares;
    for (Index i = 0; i + 2 * m <= n; i += (std::max)(m / 4, n / 2000))
      squares.push_back(std::pow(sums[to_size(i + 2 * m)] - 2 * sums[to_size(i + m)] + sums[to_size(i)], 2));
    worst = (std::max)(worst, median(std::move(squares)) / (2 * to_double(m) * median_of_chi_squared));
  }
  return worst;
}

/// The correlation at lag 1 of n residuals, raised by the (1 + 3ρ) / n that fitting each parameter takes from it.
inline double unbiased_correlation(double measured, double count, double parameters) {
  return std::clamp(measured + parameters * (1 + 3 * measured) / count, 0.0, 0.97);
}

/// That of a correlation of 0.99, beyond which only the Allan variances of a long series can tell.
inline constexpr double most_inflation = 199;

/// What a long-run variance is for. A search starts from residuals that still hold changes, which bias the correlation
/// up, and must not take slow noise for changes. A test has the residuals of the final fit, which bias it down.
enum class Use { search, test };

/// n times the variance of a mean of n residuals, from which so many parameters were fitted: the larger of an
/// autoregression's and the Allan variances.
inline double long_run_variance(Span z, double parameters, Use use = Use::test) {
  // The largest Allan variance of AR(1) noise seldom exceeds the true value by more.
  constexpr double by_chance = 1.5;
  Heartbeat::pulse(size_of(z));
  const double squares = dot(z, z);
  const double count = to_double(size_of(z));
  if (z.size() < 2 || squares == 0) return 0;
  const Prewhitening filter(z);
  const double first = filter.partials.front();
  double inflation =
      inflation_by(use == Use::search ? std::clamp(first, 0.0, 0.99) : unbiased_correlation(first, count, parameters));
  if (use == Use::test) inflation = (std::min)(inflation, count);
  // The inflation of an autoregression is the product of those of its partial autocorrelations. Changes that are still
  // to be found raise them all, so a search takes only those that lower it.
  double further = 1;
  for (const double partial : Span(filter.partials).subspan(1)) {
    if (count * partial * partial > std::log(count) + 4 && (partial < 0 || use == Use::test))
      further *= inflation_by(partial);
  }
  if (further != 1) inflation = std::clamp(further * (std::max)(inflation, inflation_by(first)), 1.0, most_inflation);
  return (std::max)(squares / (std::max)(count - parameters, 1.0) * inflation,
                    allan_variance(z) / (use == Use::search ? 1 : by_chance));
}

/// The variance of the residuals' innovations, under white noise plus AR(1) with any correlation up to 1. That is
/// ARMA(1, 1): e(t) = z(t) - φ z(t - 1) + θ e(t - 1). Each lane takes one θ, and its best φ is a regression's.
inline double innovation_variance(Span z) {
  Heartbeat::pulse(size_of(z));
  static constexpr std::array<double, lane_count> grid{0, 0.2, 0.4, 0.6, 0.75, 0.87, 0.94, 0.98};
  if (z.size() < 2) return dot(z, z);
  const Pack theta = load(grid.data());
  Pack own = constant<Pack>(0);
  // The first innovation is the first value less the level that those after it show.
  for (std::size_t i = (std::min)(z.size() - 1, std::size_t{200}); i > 0; --i) own = theta * (own + (z[i - 1] - z[i]));
  Pack past = constant<Pack>(0);
  std::array<Pack, 3> sums{past, past, past};
  for (std::size_t i = 1; i < z.size(); ++i) {
    own = z[i] + theta * own;
    past = z[i - 1] + theta * past;
    sums = {sums[0] + own * own, sums[1] + own * past, sums[2] + past * past};
  }
  const Pack phi = Pack(sums[1] / (sums[2] + 1e-300)).at_least(theta).at_most(1.0);
  return (std::max)((sums[0] - phi * (2.0 * sums[1] - phi * sums[2])).least(), 0.0) / to_double(size_of(z) - 1);
}

/// Minus the log likelihood of residuals, up to a constant: as white noise or, at BIC's price, as white noise plus
/// AR(1).
inline double cost_with_memory(Span z) {
  const double count = to_double(size_of(z));
  const double variance = dot(z, z) / count + 1e-300;
  return (std::min)(count / 2 * std::log(variance),
                    count / 2 * std::log((std::max)(innovation_variance(z), 1e-12 * variance)) + std::log(count));
}

/// The lag-1 correlation of the steps between rows. It is 0 for a random walk, less for noise about a level, and more
/// for a smooth curve. It is taken about the means of short blocks, so that a change of drift hardly raises it.
inline double correlation_of_steps(Span z) {
  constexpr Index block_rows = 50;
  if (z.size() < 2) return 0;
  std::vector<double> steps(z.begin() + 1, z.end());
  add_multiple(-1, z.first(steps.size()), steps.data());
  const Index blocks = (std::max)(size_of(steps) / block_rows, Index{1});
  for (Index index = 0; index < blocks; ++index) {
    const Range rows = part_of({0, size_of(steps)}, index, blocks);
    centre(std::span(steps).subspan(to_size(rows.begin), to_size(rows.size())));
  }
  return dot(Span(steps).subspan(1), steps) / (dot(steps, steps) + 1e-300);
}

}  // namespace seam::detail
