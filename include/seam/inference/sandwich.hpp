#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/inference/noise.hpp"
#include "seam/model/factory.hpp"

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
};

/// One response's fit in one segment, on the scale of the linear predictor.
class Sandwich {
 public:
  /// `rows` are in the user's units, without the trend's column. They and `loss` must outlive the sandwich.
  Sandwich(const Rows& rows, const LossTraits& loss, const Segmentation& found, Index index, Index response)
      : rows_(rows), segment_(found.segments[at(index)]), size_(segment_.coefficients.size() / rows.responses()) {
    theta_ = vector_of(run_of(segment_.coefficients, {response * size_, (response + 1) * size_}));
    const Index length = segment_.end - segment_.begin;
    own_ = {.count = length, .x = Columns::all(length, size_, 0)};
    double* const own = own_.x.edit();
    const AnyLoss& mean = *loss.mean;
    // Least squares needs no scale, and this one only keeps its squares in range.
    const double unit = !mean.in_noise_units() ? 1
                        : loss.joint           ? largest_size(rows.y.part(range(), response)) + 1e-300
                                               : std::sqrt(found.dispersion);

    for (Index row = segment_.begin; row < segment_.end; ++row) {
      const double eta = (predictor(row) + rows.shift(row, response)) / unit;
      const Expansion<double> local = mean.expected(eta, rows.y(row, response) / unit);
      const double root = std::sqrt(rows.weight(row) * local.curvature);
      const double spread = std::sqrt(mean.score_variance() != 1 ? mean.score_variance() : local.curvature);
      z_.push_back(spread > 0 ? -std::sqrt(rows.weight(row)) * local.slope / spread : 0);
      // The lasso's errors take its choice of columns as known.
      for (Index j = 0; j < size_; ++j)
        own[j * own_.x.stride() + row - segment_.begin] = loss.plain || theta_[j] != 0 ? root * x(row, j) / unit : 0;
    }
    if (largest_size({own, at(own_.x.stride() * size_)}) > 0) basis_ = whiten(own_);
    if (loss.joint && loss.joint->ranks) use_signs(segment_.standard_errors[response]);
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Range range() const { return {segment_.begin, segment_.end}; }
  [[nodiscard]] const Segment& segment() const { return segment_; }
  [[nodiscard]] double coefficient(Index j) const { return theta_[j]; }

  /// Any row of the series, with its time for the trend.
  [[nodiscard]] double x(Index row, Index j) const { return j < rows_.x.cols() ? rows_.x(row, j) : rows_.time(row); }

  /// x'θ at any row of the series.
  [[nodiscard]] double predictor(Index row) const {
    double sum = 0;
    for (Index j = 0; j < size_; ++j) sum += x(row, j) * theta_[j];
    return sum;
  }

  [[nodiscard]] Contrast contrast(const Eigen::VectorXd& factors) const {
    Contrast made{.value = dot(factors, theta_), .parameters = real(size_of(basis_.source))};
    // The columns are orthogonal, each with a squared length of n, so no matrix is left to invert.
    std::vector<double> shares(at(own_.count));
    for (Index k = 0; k < size_of(basis_.source); ++k)
      add_multiple(dot(run_of(factors), column_of(basis_.to_user, k)) / real(own_.count), own_.x.column(k),
                   shares.data());
    const double length = norm_of(shares);
    made.unit_variance = fixed_variance_ > 0 ? fixed_variance_ : length * length;
    const double scale = length > 0 ? std::sqrt(real(rows_.count_with_weight(range()))) / length : 0;
    made.scores = by_time(rows_, range(), [&](Index row) {
      return scale * shares[at(row - segment_.begin)] * z_[at(row - segment_.begin)];
    });
    return made;
  }

 private:
  /// A median's error is that of its order statistics, and its scores are the residuals' signs.
  void use_signs(double standard_error) {
    fixed_variance_ = standard_error * standard_error;
    for (double& z : z_) z = z > 0 ? 1 : z < 0 ? -1 : 0;
  }

  const Rows& rows_;
  const Segment& segment_;
  Index size_;
  Eigen::VectorXd theta_;
  /// The segment's columns, each row times the root of its information, and then whitened.
  Rows own_;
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
    std::vector<double> both;
    std::array<double, 2> counts{};
    std::array<double, 2> squares{};
    for (const std::size_t i : {0U, 1U}) {
      counts[i] = real(size_of(sides[i].scores));
      squares[i] = dot(sides[i].scores, sides[i].scores);
      for (const double score : sides[i].scores)
        both.push_back(squares[i] > 0 ? score * std::sqrt(counts[i] / squares[i]) : 0);
    }
    const double parameters = sides[0].parameters + sides[1].parameters;
    const double spare = (std::max)(counts[0] + counts[1] - parameters, 1.0);
    const auto memory_of = [](const std::vector<double>& z, double fitted) {
      return dot(z, z) > 0 ? likely_variance(z, fitted) * (std::max)(real(size_of(z)) - fitted, 1.0) / dot(z, z) : 1;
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
    for (const std::size_t i : {0U, 1U})
      uncertainty += std::pow(errors[i] / total, 4) * (1 + inflations[i]) / (counts[i] + rows_lent);
    freedom = std::clamp(1 / uncertainty, 2.0, 1e9);
  }

  [[nodiscard]] double of_difference() const { return std::hypot(errors[0], errors[1]); }
};

}  // namespace seam::detail
