#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string_view>
#include <unsupported/Eigen/SpecialFunctions>

#include "seam/detail/base/rows/rows.hpp"
#include "seam/loss/links.hpp"
#include "seam/loss/logistic.hpp"

namespace seam {

/// The variance function v(μ), and its derivative.
template <Lanes T>
struct Variance {
  T value;
  T slope;
};

/// An exponential family. `loss` is minus the log-likelihood at dispersion 1, up to a term in y
/// alone, and `saturated` is its least value.
template <class F>
concept Family = requires(const F& family, const Mean<detail::Pack>& mean, const detail::Pack& y) {
  { family.loss(mean, y) } -> std::same_as<detail::Pack>;
  { family.variance(mean) } -> std::same_as<Variance<detail::Pack>>;
  { family.saturated(0.0) } -> std::convertible_to<double>;
  { family.check(0.0) } -> std::convertible_to<std::string_view>;
  { F::dispersion } -> std::convertible_to<Dispersion>;
};

/// 0 or 1, or a proportion whose weight is its number of trials: v(μ) = μ (1 - μ).
struct Binomial {
  static constexpr Dispersion dispersion = Dispersion::one_unless_clear;

  template <Lanes T>
  static T loss(const Mean<T>& mean, const T& y) {
    return (y - 1.0) * log(mean.complement) - y * log(mean.value);
  }

  template <Lanes T>
  static Variance<T> variance(const Mean<T>& mean) {
    return {.value = mean.value * mean.complement, .slope = mean.complement - mean.value};
  }

  static double saturated(double y) { return Logistic::saturated(y); }
  static bool shows_dispersion(double y) { return Logistic::shows_dispersion(y); }
  static std::string_view check(double y) {
    return Logistic::check(y).empty() ? "" : "Binomial needs values from 0 to 1";
  }
};

/// Positive amounts whose spread grows with their size: v(μ) = μ².
struct Gamma {
  static constexpr Dispersion dispersion = Dispersion::pearson;

  template <Lanes T>
  static T loss(const Mean<T>& mean, const T& y) {
    return y / mean.value + log(mean.value);
  }

  template <Lanes T>
  static Variance<T> variance(const Mean<T>& mean) {
    return {.value = mean.value * mean.value, .slope = 2.0 * mean.value};
  }

  static double saturated(double y) { return 1 + log(y); }
  static std::string_view check(double y) { return y > 0 ? "" : "Gamma needs values above 0"; }
};

/// Counts with a shape k: v(μ) = μ + μ² / k.
class NegativeBinomial {
 public:
  static constexpr Dispersion dispersion = Dispersion::one;

  /// The shape is estimated, as one for all the segments.
  NegativeBinomial() = default;
  explicit NegativeBinomial(const double& shape) : shape_(shape) { detail::require_positive("the shape", shape); }

  template <Lanes T>
  [[nodiscard]] T loss(const Mean<T>& mean, const T& y) const {
    return (y + shape_) * log(1.0 + mean.value / shape_) - y * log(mean.value);
  }

  template <Lanes T>
  [[nodiscard]] Variance<T> variance(const Mean<T>& mean) const {
    return {.value = mean.value * (1.0 + mean.value / shape_), .slope = 1.0 + 2.0 * mean.value / shape_};
  }

  [[nodiscard]] double saturated(double y) const { return y > 0 ? (y + shape_) * log(1 + y / shape_) - y * log(y) : 0; }
  static std::string_view check(double y) { return y >= 0 ? "" : "NegativeBinomial needs values from 0 up"; }

  [[nodiscard]] double shape(detail::Internal /*tag*/) const { return shape_; }
  void set_shape(detail::Internal /*tag*/, double shape) { shape_ = shape; }

  /// The likeliest shape for these means. Counts that vary no more than Poisson's get one at which they cannot be told
  /// from those.
  static double best_shape(const detail::Rows& rows, const Eigen::VectorXd& means) {
    double largest = 0;
    for (Index row = 0; row < rows.count; ++row) largest = (std::max)(largest, rows.y[row]);
    double low = 1e-4;
    double high = 1e3 * (1 + largest);
    while (high > low * (1 + 1e-6)) {
      const double k = std::sqrt(low * high);
      const double at_zero = Eigen::numext::digamma(k);
      double slope = 0;
      for (Index row = 0; row < rows.count; ++row) {
        const double y = rows.y[row];
        slope += rows.weight(row) * (Eigen::numext::digamma(y + k) - at_zero - std::log1p(means[row] / k) +
                                     (means[row] - y) / (means[row] + k));
      }
      (slope > 0 ? low : high) = k;
    }
    return high;
  }

 private:
  double shape_ = 0;
};

}  // namespace seam
