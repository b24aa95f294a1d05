#pragma once

#include <string_view>

#include "seam/loss/concepts.hpp"

namespace seam {

/// Counts with a log link: l(η, y) = exp(η) - yη, up to a term in y alone.
struct Poisson {
  static constexpr Dispersion dispersion = Dispersion::one_unless_clear;
  static constexpr bool self_concordant = true;

  template <Lanes T>
  static Expansion<T> expand(const T& eta, const T& y) {
    const T rate = exp(eta);
    return {.value = rate - y * eta, .slope = rate - y, .curvature = rate};
  }

  /// Half the deviance, y (u - log(1 + u)) with u = (μ - y) / y. As `plain`, the loss less its least value, it is the
  /// difference of two huge numbers when the counts are large, so near u = 0 it comes from Taylor's series.
  template <Lanes T>
  static T half_deviance(detail::Internal /*tag*/, const Expansion<T>& local, const T& y, const T& plain) {
    const T u = clamp(T(local.slope / (y + 1e-100)), -1, 1);
    const T series = 1.0 / 2 - u * (1.0 / 3 - u * (1.0 / 4 - u * (1.0 / 5 - u * (1.0 / 6 - u / 7.0))));
    return if_positive(T(0.01 - abs(u)), local.slope * u * series, plain);
  }

  template <Lanes T>
  static T start(const T& y) {
    return log(y + 0.5);
  }

  static double mean(double eta) { return exp(eta); }
  static double saturated(double y) { return y > 0 ? y - y * log(y) : 0; }
  static std::string_view check(double y) { return y >= 0 ? "" : "Poisson needs values from 0 up"; }
};

}  // namespace seam
