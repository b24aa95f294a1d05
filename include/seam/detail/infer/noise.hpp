#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "seam/detail/base/order.hpp"
#include "seam/detail/base/progress.hpp"
#include "seam/detail/infer/fit.hpp"
#include "seam/detail/infer/residuals.hpp"

// The long-run variance of residuals that may be autocorrelated at many scales.
namespace seam::detail {

/// An Allan variance needs this many blocks. With fewer, a change that was missed would pass for noise.
inline constexpr Index allan_blocks = 10;

/// `value(row)` for the rows that have weight. Those that share a time make one, their sum over the root of their
/// number, since they often share an error too.
template <class Value>
std::vector<double> by_time(const Rows& rows, Range range, Value value) {
  std::vector<double> series(to_size(range.size()));
  if (rows.is_plain()) {
    for (Index row = range.begin; row < range.end; ++row) series[to_size(row - range.begin)] = value(row);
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
  const Index n = size_of(z);
  Eigen::VectorXd sums(n + 1);
  sums[0] = 0;
  std::partial_sum(z.begin(), z.end(), sums.data() + 1);
  double worst = 0;
  for (Index m = 2; allan_blocks * m <= n; m *= 2)
    worst = (std::max)(worst, mean_squared_step(span_of(sums), m) / to_double(2 * m) /
                                  (1 + std::sqrt(to_double(2 * m) / to_double(n))));
  return worst;
}

/// The correlation at lag 1 of n residuals, raised by the (1 + 3ρ) / n that fitting each parameter takes from it.
inline double unbiased_correlation(double measured, double count, double parameters) {
  return std::clamp(measured + parameters * (1 + 3 * measured) / count, 0.0, 0.97);
}

/// What a long-run variance is for. A search starts from residuals that still hold changes, which bias the correlation
/// up, and must not take slow noise for changes. A test has the residuals of the final fit, which bias it down.
enum class Use { search, test };

/// n times the variance of a mean of n residuals, from which so many parameters were fitted: the larger of the AR(1)
/// estimate and the Allan variances.
inline double long_run_variance(Span z, double parameters, Use use = Use::test) {
  // The largest Allan variance of AR(1) noise seldom exceeds the true value by more.
  constexpr double by_chance = 1.5;
  Heartbeat::pulse(size_of(z));
  const double squares = dot(z, z);
  const double count = to_double(size_of(z));
  if (z.size() < 2 || squares == 0) return 0;
  const double measured = dot(z.subspan(1), z) / squares;
  const double inflation = use == Use::search
                               ? inflation_by(std::clamp(measured, 0.0, 0.99))
                               : (std::min)(inflation_by(unbiased_correlation(measured, count, parameters)), count);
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

/// The noise that a fit leaves in any run of its segments.
class Noise {
 public:
  /// `rows` are the model's own. They and `fit` must outlive this. Without `predictors`, x is a level or a line.
  Noise(const Fit& fit, const Rows& rows, bool predictors, Use use = Use::search)
      : fit_(fit), rows_(rows), predictors_(predictors), use_(use) {}

  [[nodiscard]] Index responses() const { return fit_.standardised.size() / rows_.count; }

  [[nodiscard]] std::vector<double> residuals(Index response, Range range) const {
    return by_time(rows_, range, [&](Index row) { return fit_.standardised[response * rows_.count + row]; });
  }

  /// The long-run dispersion of some rows, which hold so many segments. At this dispersion a search seldom finds a
  /// false change there.
  [[nodiscard]] double dispersion(Range range, Index segments) const {
    return dispersion_by(long_run_variance, range, segments);
  }

  /// That of all the rows as one segment, if they were independent.
  [[nodiscard]] double short_run_dispersion() const {
    const auto variance = [](Span z, double parameters, Use /*use*/) {
      return dot(z, z) / (std::max)(to_double(size_of(z)) - parameters, 1.0);
    };
    return dispersion_by(variance, rows_.all(), 1);
  }

  /// The same from neighbouring rows alone, which changes in the level hardly affect.
  [[nodiscard]] double dispersion_from_differences() const {
    double sum = 0;
    for (Index j = 0; j < responses(); ++j)
      sum += std::pow(noise_from_differences(absolute_differences(residuals(j, rows_.all()))), 2);
    return fit_.found.dispersion * sum / to_double(responses());
  }

 private:
  using Estimator = double (*)(Span z, double parameters, Use);

  [[nodiscard]] double dispersion_by(Estimator estimate, Range range, Index segments) const {
    const double parameters = fit_.parameters * to_double(segments);
    const double used = fit_.found.dispersion;
    double worst = 0;
    double variance = 0;
    double count = 0;
    for (Index j = 0; j < responses(); ++j) {
      const std::vector<double> pooled = rows_.is_plain() ? std::vector<double>() : residuals(j, range);
      const Span z = rows_.is_plain() ? span_of(fit_.standardised, range_of(j, range)) : Span(pooled);
      count = to_double(size_of(z));
      variance += dot(z, z) / (std::max)(count - parameters, 1.0) / to_double(responses());
      worst += (predictors_ ? of_scores(estimate, j, range, parameters) : estimate(z, parameters, use_)) /
               to_double(responses());
    }
    if (variance == 0) return fit_.rule == Dispersion::noise || fit_.rule == Dispersion::pearson ? 0 : 1;
    // The residuals of outcomes that are fitted perfectly are rounding error, which has no memory.
    if (fit_.rule == Dispersion::one && !fit_.noisy && !has_spread(fit_.found.segments.front())) return 1;
    if (fit_.rooted_dispersion > 0) return fit_.rooted_dispersion * std::pow(worst / variance, 2);
    if (has_spread(fit_.found.segments.front()))
      return (std::max)({1.0, worst / variance, of_squares(estimate, range)});
    if (fit_.rule == Dispersion::noise || fit_.rule == Dispersion::pearson) return used * worst;
    // The estimate has about three times the sampling variance of Pearson's statistic.
    const double ratio = fit_.rule == Dispersion::one ? worst / variance : used * worst;
    return dispersion_from(Dispersion::one_unless_clear, {ratio * count / 3, count / 3});
  }

  [[nodiscard]] Range range_of(Index response, Range rows) const {
    return {response * rows_.count + rows.begin, response * rows_.count + rows.end};
  }

  /// The long-run variance for a regression. It is the mean over the coefficients of that of their scores x z, with the
  /// largest counted once more for the position of the change.
  [[nodiscard]] double of_scores(Estimator estimate, Index response, Range range, double parameters) const {
    double sum = 0;
    double largest = 0;
    double count = 0;
    for (Index j = 0; j < rows_.x.cols(); ++j) {
      const Span x = rows_.x.part(range, j);
      const double size = norm_of(x) / std::sqrt(to_double(range.size()));
      if (size == 0) continue;
      const auto score = [&](Index row) {
        return rows_.x(row, j) / size * fit_.standardised[response * rows_.count + row];
      };
      const double own = estimate(by_time(rows_, range, score), parameters, use_);
      sum += own;
      count += 1;
      largest = (std::max)(largest, own);
    }
    return (sum + largest) / (count + 1);
  }

  /// The score of a variance is z² - 1, whose own variance is 2 for normal noise. Heavy tails and bursts raise it.
  [[nodiscard]] double of_squares(Estimator estimate, Range range) const {
    const auto score = [&](Index row) { return fit_.found.dispersion * std::pow(fit_.standardised[row], 2) - 1; };
    return estimate(by_time(rows_, range, score), 0, use_) / 2;
  }

  const Fit& fit_;
  const Rows& rows_;
  bool predictors_;
  Use use_;
};

}  // namespace seam::detail
