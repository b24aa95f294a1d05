#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "seam/core/constants.hpp"
#include "seam/core/context.hpp"
#include "seam/inference/dispersion.hpp"

// The long-run variance of residuals that may be autocorrelated at many scales.
namespace seam::detail {

/// `value(row)` for the rows that have weight. Those that share a time make one, their sum over the root of their
/// number, since they often share an error too.
template <class Value>
std::vector<double> by_time(const Rows& rows, Range range, Value value) {
  std::vector<double> series(at(range.size()));
  if (rows.is_plain()) {
    for (Index row = range.begin; row < range.end; ++row) series[at(row - range.begin)] = value(row);
    return series;
  }
  std::size_t size = 0;
  double sum = 0;
  double count = 0;
  for (Index row = range.begin; row < range.end; ++row) {
    if (rows.weight(row) > 0) {
      sum += value(row);
      count += 1;
    }
    if (count == 0 || (row + 1 < range.end && rows.time(row + 1) == rows.time(row))) continue;
    series[size++] = count == 1 ? sum : sum / std::sqrt(count);
    sum = count = 0;
  }
  series.resize(size);
  return series;
}

/// The mean square of the difference between two neighbouring blocks of m rows, from their running sums. Blocks that
/// overlap by more than seven eighths would add little.
SEAM_DETAIL_KERNEL inline double mean_squared_step(Run sums, Index m) {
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
  return (rest[0] + rest[1] + (i < count ? step(i) * step(i) : 0)) / real(count);
}

/// n times the variance of a mean of n residuals, from their means over blocks of 2, 4, 8 and more rows. It is the
/// largest of those Allan variances, each less about its own sampling error.
inline double allan_variance(Run z) {
  const Index n = size_of(z);
  Eigen::VectorXd sums(n + 1);
  sums[0] = 0;
  std::partial_sum(z.begin(), z.end(), sums.data() + 1);
  double worst = 0;
  for (Index m = 2; steps::allan_blocks * m <= n; m *= 2)
    worst =
        (std::max)(worst, mean_squared_step(run_of(sums), m) / real(2 * m) / (1 + std::sqrt(real(2 * m) / real(n))));
  return worst;
}

/// A conservative long-run variance, as a search for changes needs: the largest of the AR(1) estimate and the Allan
/// variances.
inline double worst_variance(Run z, double parameters) {
  Heartbeat::pulse(size_of(z));
  const double squares = dot(z, z);
  if (z.size() < 2 || squares == 0) return 0;
  const double correlation = std::clamp(dot(z.subspan(1), z) / squares, 0.0, 0.99);
  return (std::max)(squares / (std::max)(real(size_of(z)) - parameters, 1.0) * inflation_by(correlation),
                    allan_variance(z));
}

/// The correlation at lag 1 of n residuals, raised by the (1 + 3ρ) / n that fitting each parameter takes from it.
inline double unbiased_correlation(double measured, double count, double parameters) {
  return std::clamp(measured + parameters * (1 + 3 * measured) / count, 0.0, 0.97);
}

/// A nearly unbiased long-run variance, as tests and intervals need: the AR(1) estimate, unless the Allan variances
/// clearly exceed it.
inline double likely_variance(Run z, double parameters) {
  // The largest Allan variance of AR(1) noise seldom exceeds the true value by more.
  constexpr double by_chance = 1.5;
  const double squares = dot(z, z);
  const double count = real(size_of(z));
  if (z.size() < 2 || squares == 0) return 0;
  const double inflation = inflation_by(unbiased_correlation(dot(z.subspan(1), z) / squares, count, parameters));
  return (std::max)(squares / (std::max)(count - parameters, 1.0) * (std::min)(inflation, count),
                    allan_variance(z) / by_chance);
}

/// The variance of the residuals' innovations, under white noise plus AR(1) with any correlation up to 1. That is
/// ARMA(1, 1): e(t) = z(t) - φ z(t - 1) + θ e(t - 1). Each lane takes one θ, and its best φ is a regression's.
inline double innovation_variance(Run z) {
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
  return (std::max)((sums[0] - phi * (2.0 * sums[1] - phi * sums[2])).least(), 0.0) / real(size_of(z) - 1);
}

/// The noise that a fit leaves in any run of its segments.
class Noise {
 public:
  using Estimate = double (*)(Run z, double parameters);

  /// `rows` are the model's own. They and `fit` must outlive this. Without `predictors`, x is a level or a line.
  Noise(const Fit& fit, const Rows& rows, bool predictors, Estimate estimate = worst_variance)
      : fit_(fit), rows_(rows), predictors_(predictors), estimate_(estimate) {}

  [[nodiscard]] Index responses() const { return fit_.standardised.size() / rows_.count; }

  [[nodiscard]] std::vector<double> residuals(Index response, Range range) const {
    return by_time(rows_, range, [&](Index row) { return fit_.standardised[response * rows_.count + row]; });
  }

  /// The long-run dispersion of some rows, which hold so many segments. At this dispersion a search seldom finds a
  /// false change there.
  [[nodiscard]] double dispersion(Range range, Index segments) const {
    const double parameters = fit_.parameters * real(segments);
    const double used = fit_.found.dispersion;
    double worst = 0;
    double variance = 0;
    double count = 0;
    for (Index j = 0; j < responses(); ++j) {
      const std::vector<double> pooled = rows_.is_plain() ? std::vector<double>() : residuals(j, range);
      const Run z = rows_.is_plain() ? run_of(fit_.standardised, range_of(j, range)) : Run(pooled);
      count = real(size_of(z));
      variance += dot(z, z) / (std::max)(count - parameters, 1.0) / real(responses());
      worst += (predictors_ ? of_scores(j, range, parameters) : estimate_(z, parameters)) / real(responses());
    }
    if (variance == 0) return fit_.rule == Dispersion::noise || fit_.rule == Dispersion::pearson ? 0 : 1;
    // The residuals of outcomes that are fitted perfectly are rounding error, which has no memory.
    if (fit_.rule == Dispersion::one && !fit_.noisy && !has_spread(fit_.found.segments.front())) return 1;
    if (fit_.rooted_dispersion > 0) return fit_.rooted_dispersion * std::pow(worst / variance, 2);
    if (has_spread(fit_.found.segments.front())) return (std::max)({1.0, worst / variance, of_squares(range)});
    if (fit_.rule == Dispersion::noise || fit_.rule == Dispersion::pearson) return used * worst;
    // The estimate has about three times the sampling variance of Pearson's statistic.
    const double ratio = fit_.rule == Dispersion::one ? worst / variance : used * worst;
    return dispersion_from(Dispersion::one_unless_clear, {ratio * count / 3, count / 3});
  }

 private:
  [[nodiscard]] Range range_of(Index response, Range rows) const {
    return {response * rows_.count + rows.begin, response * rows_.count + rows.end};
  }

  /// The long-run variance for a regression. It is the mean over the coefficients of that of their scores x z, with the
  /// largest counted once more for the position of the change.
  [[nodiscard]] double of_scores(Index response, Range range, double parameters) const {
    double sum = 0;
    double largest = 0;
    double count = 0;
    for (Index j = 0; j < rows_.x.cols(); ++j) {
      const Run x = rows_.x.part(range, j);
      const double size = norm_of(x) / std::sqrt(real(range.size()));
      if (size == 0) continue;
      const auto score = [&](Index row) {
        return rows_.x(row, j) / size * fit_.standardised[response * rows_.count + row];
      };
      const double own = estimate_(by_time(rows_, range, score), parameters);
      sum += own;
      count += 1;
      largest = (std::max)(largest, own);
    }
    return (sum + largest) / (count + 1);
  }

  /// The score of a variance is z² - 1, whose own variance is 2 for normal noise. Heavy tails and bursts raise it.
  [[nodiscard]] double of_squares(Range range) const {
    const auto score = [&](Index row) { return fit_.found.dispersion * std::pow(fit_.standardised[row], 2) - 1; };
    return estimate_(by_time(rows_, range, score), 0) / 2;
  }

  const Fit& fit_;
  const Rows& rows_;
  bool predictors_;
  Estimate estimate_;
};

}  // namespace seam::detail
