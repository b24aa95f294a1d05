#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/detail/base/statistics.hpp"
#include "seam/detail/infer/fit.hpp"
#include "seam/detail/infer/long_run.hpp"

// The dispersion that a fit's residuals imply: the long-run variance of its scores.
namespace seam::detail {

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

/// The noise that a fit leaves in any run of its segments.
class Noise {
 public:
  /// `rows` are the model's own. They and `fit` must outlive this. Without `predictors`, x is a level or a line.
  Noise(const Fit& fit, const Rows& rows, bool predictors, Use use = Use::search)
      : fit_(fit), rows_(rows), predictors_(predictors), use_(use) {
    const Span z = span_of(fit.standardised);
    if (responses() > 1 && fit.noisy)
      unshrunk_ = (std::max)(to_double(rows.count_with_weight(rows.all()) * responses()) /
                                 (fit.found.dispersion * dot(z, z) + 1e-300),
                             1.0);
  }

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
      // The bias of one response's estimate is small beside its sampling error, but that of a mean over many is not.
      const double unbiased = responses() > 1 ? estimate(z, parameters, Use::test) : 0;
      worst += (predictors_ || uneven() ? of_scores(estimate, j, range, parameters)
                                        : (std::max)(estimate(z, parameters, use_), unbiased)) /
               to_double(responses());
    }
    if (variance == 0) return fit_.rule == Dispersion::noise || fit_.rule == Dispersion::pearson ? 0 : 1;
    // The residuals of outcomes that are fitted perfectly are rounding error, which has no memory.
    if (fit_.rule == Dispersion::one && !fit_.noisy && !has_spread(fit_.found.segments.front())) return 1;
    if (fit_.rooted_dispersion > 0) return fit_.rooted_dispersion * std::pow(worst / variance, 2);
    if (has_spread(fit_.found.segments.front()))
      return (std::max)({1.0, worst / variance, of_squares(estimate, range)});
    if (fit_.rule == Dispersion::noise || fit_.rule == Dispersion::pearson) return used * worst * unshrunk_;

    const double ratio = fit_.rule == Dispersion::one && !uneven() ? worst / variance : used * worst;
    return (std::max)(ratio, 1.0);
  }

  /// Whether the rows differ in their information, beyond those that have none.
  [[nodiscard]] bool uneven() const {
    const Span weights = rows_.weights.column();
    return fit_.root_information.size() > 0 ||
           std::ranges::any_of(weights, [](double weight) { return weight != 0 && weight != 1; });
  }

  [[nodiscard]] double root_information(Index row) const {
    return fit_.root_information.size() > 0 ? fit_.root_information[row] : std::sqrt(rows_.weight(row));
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
      std::vector<double> x(to_size(range.size()));
      // Otherwise a row or two far out would be the whole score.
      const double reach = 4 * norm_of(rows_.x.part(range, j)) / std::sqrt(to_double(range.size()));
      for (Index row = range.begin; row < range.end; ++row)
        x[to_size(row - range.begin)] = std::clamp(rows_.x(row, j), -reach, reach) * root_information(row);
      const double size = norm_of(x) / std::sqrt(to_double(rows_.count_with_weight(range)));
      if (size == 0 || !is_finite(size)) continue;
      const auto score = [&](Index row) {
        return x[to_size(row - range.begin)] / size * fit_.standardised[response * rows_.count + row];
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
  /// Shrinkage leaves next to no variance in the directions in which columns all but determine each other. Their mean
  /// then understates that of the other directions, which is 1, by this factor.
  double unshrunk_ = 1;
};

}  // namespace seam::detail
