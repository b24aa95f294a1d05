#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "seam/detail/infer/noise.hpp"
#include "seam/detail/infer/sizes/regressors.hpp"

// Errors that hold under correlated and uneven noise. Each comes from the long-run variance of its own scores.
namespace seam::detail {

/// A sum of the coefficients of one segment, each times a number.
struct Contrast {
  double value = 0;
  /// Its variance if the standardised residuals were white with variance 1.
  double unit_variance = 0;
  /// Each time's share in its error, scaled so that those residuals would give a mean square of 1.
  std::vector<double> scores{};
  double parameters = 0;

  /// Adds a multiple of another response's contrast over the same rows, as far as the error goes.
  void add_error(double factor, const Contrast& other) {
    const double total = unit_variance + factor * factor * other.unit_variance;
    scores.resize(other.scores.size());
    parameters = other.parameters;
    for (std::size_t i = 0; i < scores.size() && total > 0; ++i)
      scores[i] = std::sqrt(unit_variance / total) * scores[i] +
                  factor * std::sqrt(other.unit_variance / total) * other.scores[i];
    unit_variance = total;
  }
};

/// One response's fit in one segment, on the scale of the linear predictor.
class Sandwich {
 public:
  /// Measurements are divided by `unit`, which is about their noise. The first two arguments must outlive the sandwich.
  Sandwich(const Regressors& regressors, const Segment& segment, Index response, double unit)
      : rows_(regressors.rows), segment_(segment), theta_(regressors.coefficients(segment, response)) {
    const Index length = segment.end - segment.begin;
    Rows own{.count = length, .x = Columns::all(length, size_of(theta_), 0)};
    const LossTraits& loss = regressors.loss;
    const AnyLoss& mean = *loss.mean;
    std::vector<double> roots(to_size(whole_packs(length)));
    const Span shift = rows_.offset.part(range(), response);
    combine_columns(shift.data(), 1, theta_, &rows_.x[segment.begin], rows_.x.stride(), size_of(roots), roots.data());
    z_.resize(to_size(length));
    for (Index i = 0; i < length; ++i) {
      Heartbeat::pulse(1);
      const double weight = std::sqrt(rows_.weight(segment.begin + i));
      const Expansion<double> local =
          mean.expected(roots[to_size(i)] / unit, rows_.y(segment.begin + i, response) / unit);
      const double root = std::sqrt(local.curvature);
      const double spread = mean.score_variance() != 1 ? std::sqrt(mean.score_variance()) : root;
      z_[to_size(i)] = spread > 0 ? -weight * local.slope / spread : 0;
      roots[to_size(i)] = weight * root / unit;
    }
    for (Index j = 0; j < size_of(theta_); ++j) {
      // The lasso's errors take its choice of columns as known.
      if (loss.plain || theta_[to_size(j)] != 0)
        std::transform(roots.data(), roots.data() + length, &rows_.x(segment.begin, j), own.x.edit(j),
                       std::multiplies());
    }
    if (largest_size({&own.x[0], to_size(own.x.stride()) * theta_.size()}) > 0) basis_ = whiten(own);
    noise_ = unit * norm_of(z_) / std::sqrt(to_double(length));
    if (loss.joint && loss.joint->ranks) use_signs(segment.standard_errors[response]);
    scores_ = std::move(own.x);
    times_ = size_of(basis_.source) > 0 ? 0 : size_of(by_time(rows_, range(), [](Index) { return 0.0; }));
    for (Index k = 0; k < size_of(basis_.source); ++k) {
      double* const x = scores_.edit(k);
      const std::vector<double> summed =
          by_time(rows_, range(), [&](Index row) { return x[row - segment.begin] * z_[to_size(row - segment.begin)]; });
      std::copy(summed.begin(), summed.end(), x);
      times_ = size_of(summed);
    }
  }

  [[nodiscard]] Range range() const { return {segment_.begin, segment_.end}; }
  /// The root mean square of the residuals.
  [[nodiscard]] double noise() const { return noise_; }

  /// The squared standard error of the logarithm of the noise's standard deviation.
  [[nodiscard]] double variance_of_log_noise() const {
    const double mean = dot(z_, z_) / to_double(rows_.count_with_weight(range())) + 1e-300;
    const std::vector<double> scores =
        by_time(rows_, range(), [&](Index row) { return std::pow(z_[to_size(row - segment_.begin)], 2) / mean - 1; });
    // That of normal noise is the least, since few rows seldom show the tails.
    return (std::max)(long_run_variance(scores, 1), 2.0) / 4 / to_double(size_of(scores));
  }

  /// Whether these rows determine coefficient j, and make it stand for the same as in another segment. A column that
  /// is constant or follows from earlier ones has no coefficient, and those others take its part.
  [[nodiscard]] bool is_comparable(Index j, const Sandwich& other) const {
    constexpr double rounding = 1e-6;
    for (const Sandwich* side : {this, &other}) {
      if (!std::ranges::binary_search(side->basis_.source, j)) return false;
    }
    for (Index k = 0; k < size_of(theta_); ++k) {
      if (std::ranges::binary_search(basis_.source, k) && std::ranges::binary_search(other.basis_.source, k)) continue;
      const double length =
          (std::max)(norm_of(column_of(basis_.from_user, k)), norm_of(column_of(other.basis_.from_user, k)));
      if (std::abs(part_taken(j, k) - other.part_taken(j, k)) * norm_of(column_of(basis_.from_user, j)) >
          rounding * length)
        return false;
    }
    return true;
  }

  [[nodiscard]] Contrast contrast(const Eigen::VectorXd& factors) const {
    Contrast made{.value = dot(span_of(factors), theta_), .parameters = to_double(size_of(basis_.source))};
    Heartbeat::pulse(times_);
    // The columns are orthogonal, each with a squared length of n, so no matrix is left to invert.
    const double root_count = std::sqrt(to_double(range().size()));
    std::vector<double> shares(basis_.source.size());
    for (Index k = 0; k < size_of(shares); ++k)
      shares[to_size(k)] = dot(span_of(factors), column_of(basis_.to_user, k)) / root_count;
    const double length = norm_of(shares);
    made.unit_variance = fixed_variance_ > 0 ? fixed_variance_ : length * length;
    const double scale =
        length > 0 ? std::sqrt(to_double(rows_.count_with_weight(range()))) / (length * root_count) : 0;
    made.scores.resize(to_size(whole_packs(times_)));
    combine_columns(nullptr, scale, shares, &scores_[0], scores_.stride(), size_of(made.scores), made.scores.data());
    made.scores.resize(to_size(times_));
    return made;
  }

 private:
  /// The multiple of column j in column k, when that is written as a sum of the columns that are in use.
  [[nodiscard]] double part_taken(Index j, Index k) const {
    double sum = 0;
    for (Index i = 0; i < size_of(basis_.source); ++i) sum += basis_.to_user(j, i) * basis_.from_user(i, k);
    return sum;
  }

  /// A median's error is that of its order statistics, and its scores are the residuals' signs.
  void use_signs(double standard_error) {
    fixed_variance_ = standard_error * standard_error;
    for (double& z : z_) z = z > 0 ? 1 : z < 0 ? -1 : 0;
  }

  const Rows& rows_;
  const Segment& segment_;
  Span theta_;
  double noise_ = 0;
  /// The scores of the whitened columns, with a row for each of so many times.
  Columns scores_;
  Index times_ = 0;
  Basis basis_;
  std::vector<double> z_;
  double fixed_variance_ = 0;
};

/// The standard errors of two contrasts, one on each side of a change.
struct PairedErrors {
  std::array<double, 2> errors{};
  /// The degrees of freedom of their difference's variance.
  double freedom = 1;

  /// Each side has its own variance and autocorrelation. A short side estimates them poorly, so both are shrunk towards
  /// the pooled values, with the weight of a few rows.
  explicit PairedErrors(const std::array<Contrast, 2>& sides) {
    constexpr double rows_lent = 4;
    const bool lends = to_double((std::min)(size_of(sides[0].scores), size_of(sides[1].scores))) < 1000 * rows_lent;
    std::vector<double> both;
    std::array<double, 2> counts{};
    std::array<double, 2> squares{};
    for (const std::size_t i : {0U, 1U}) {
      counts[i] = to_double(size_of(sides[i].scores));
      squares[i] = dot(sides[i].scores, sides[i].scores);
      if (!lends) continue;
      const double scale = squares[i] > 0 ? std::sqrt(counts[i] / squares[i]) : 0;
      for (const double score : sides[i].scores) both.push_back(scale * score);
    }
    const double parameters = sides[0].parameters + sides[1].parameters;
    const double spare = (std::max)(counts[0] + counts[1] - parameters, 1.0);
    const auto memory_of = [](const std::vector<double>& z, double fitted) {
      return dot(z, z) > 0 ? long_run_variance(z, fitted) * (std::max)(to_double(size_of(z)) - fitted, 1.0) / dot(z, z)
                           : 1;
    };
    const double memory = memory_of(both, 2);
    std::array<double, 2> inflations{};
    for (const std::size_t i : {0U, 1U}) {
      const double rows = (std::max)(counts[i] - sides[i].parameters, 0.0) + rows_lent;
      const double variance = (squares[i] + rows_lent * (squares[0] + squares[1]) / spare) / rows;
      const double own_share = counts[i] / (counts[i] + rows_lent);
      inflations[i] = std::pow(memory_of(sides[i].scores, 1), own_share) * std::pow(memory, 1 - own_share);
      errors[i] = std::sqrt(sides[i].unit_variance * variance * (std::min)(inflations[i], (std::max)(counts[i], 1.0)));
    }
    // Welch's rule. Estimating the memory costs about as much again as the variance does.
    double uncertainty = 1e-300;
    const double total = std::hypot(errors[0], errors[1]) + 1e-300;
    for (const std::size_t i : {0U, 1U}) {
      const bool borrowed = counts[i] <= sides[i].parameters;
      uncertainty += std::pow(errors[i] / total, 4) * (1 + inflations[i]) / (borrowed ? spare : counts[i] + rows_lent);
    }
    freedom = std::clamp(1 / uncertainty, 2.0, 1e9);
  }

  [[nodiscard]] double of_difference() const { return std::hypot(errors[0], errors[1]); }
};

}  // namespace seam::detail
