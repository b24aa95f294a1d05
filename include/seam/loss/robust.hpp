#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "seam/detail/base/require.hpp"
#include "seam/loss/concepts.hpp"

namespace seam {

/// Huber's loss: least squares near the fit, and absolute error beyond a threshold, so that outliers make no changes.
class RobustLinear {
 public:
  static constexpr Dispersion dispersion = Dispersion::noise;

  /// 95% as efficient as least squares on normal noise.
  RobustLinear() = default;
  /// In standard deviations of the noise.
  explicit RobustLinear(const double& threshold) : threshold_(threshold) {
    detail::require_positive("the threshold", threshold);
  }

  template <Lanes T>
  [[nodiscard]] Expansion<T> expand(const T& eta, const T& y) const {
    const T error = eta - y;
    const T slope = clamp(error, -threshold_, threshold_);
    const T size = abs(error);
    // The tails are straight. A trace of curvature there gives Newton's step a length when no row is near the fit.
    const T tail = 1e-3 * threshold_ / (size + threshold_);
    return {.value = slope * (error - 0.5 * slope),
            .slope = slope,
            .curvature = if_positive(T(threshold_ - size), constant<T>(1), tail)};
  }

  /// The same with a curvature a for which l(η + δ) ≥ l + l′δ + a (exp(-|δ|) + |δ| - 1) at every δ. The slope of that
  /// last term is below both a |δ| and a, so a may be up to 1, and up to the distance that is left to the threshold.
  template <Lanes T>
  [[nodiscard]] Expansion<T> expand(detail::LeastCurvature /*tag*/, const T& eta, const T& y) const {
    Expansion<T> local = expand(eta, y);
    local.curvature = clamp(T(threshold_ - abs(eta - y)), 0, 1);
    return local;
  }

  /// (E l″)² / E l′² on normal noise, which gives the standard errors.
  template <Lanes T>
  [[nodiscard]] T information(const T& /*eta*/) const {
    return constant<T>(inside() * inside() / score_variance({}));
  }

  /// E l′² on normal noise.
  [[nodiscard]] double score_variance(detail::Internal /*tag*/) const {
    const double density = std::exp(-threshold_ * threshold_ / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    return inside() - 2 * threshold_ * density + threshold_ * threshold_ * (1 - inside());
  }

  /// The standard deviation of normal noise that has the same quartiles.
  static double scale(const detail::Sorted& residuals) { return (residuals.at(0.75) - residuals.at(0.25)) / 1.349; }

 private:
  [[nodiscard]] double inside() const { return std::erf(threshold_ / std::numbers::sqrt2); }

  double threshold_ = 1.345;
};

/// Quantile regression: l(η, y) = τ (y - η) above the fit, and (1 - τ) (η - y) below it.
class Quantile {
 public:
  static constexpr Dispersion dispersion = Dispersion::noise;

  /// The median.
  Quantile() = default;
  explicit Quantile(const double& level) : level_(level) {
    detail::require(detail::is_finite(level) && level > 0 && level < 1, "the quantile is ", level,
                    "; it must lie between 0 and 1, as 0.9 does");
  }

  /// The loss has no curvature but at its kink. This is what many rows have on average, in the units of `scale`.
  template <Lanes T>
  [[nodiscard]] Expansion<T> expand(const T& eta, const T& y) const {
    const T error = eta - y;
    const T slope = if_positive(error, constant<T>(1 - level_), constant<T>(-level_));
    return {.value = slope * error, .slope = slope, .curvature = constant<T>(level_ * (1 - level_))};
  }

  [[nodiscard]] double level(detail::Internal /*tag*/) const { return level_; }

  /// τ (1 - τ) over the noise's density at the quantile. In this unit, twice a chance gain is chi-squared (Koenker and
  /// Machado, 1999). The window narrows at Hall and Sheather's rate.
  [[nodiscard]] double scale(const detail::Sorted& residuals) const {
    const double tail = (std::min)(level_, 1 - level_);
    const double width =
        tail * (std::min)(1.0, 2 / std::cbrt(tail * detail::to_double(detail::size_of(residuals.values))));
    return level_ * (1 - level_) * (residuals.at(level_ + width) - residuals.at(level_ - width)) / (2 * width);
  }

 private:
  double level_ = 0.5;
};

}  // namespace seam
