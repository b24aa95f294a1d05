#pragma once

#include "seam/loss/concepts.hpp"

namespace seam {

/// Least squares: l(η, y) = (y - η)² / 2, in units of the noise.
struct Linear {
  static constexpr Dispersion dispersion = Dispersion::noise;
  static constexpr bool quadratic = true;
  static constexpr bool self_concordant = true;

  template <Lanes T>
  static Expansion<T> expand(const T& eta, const T& y) {
    const T error = eta - y;
    return {.value = 0.5 * error * error, .slope = error, .curvature = constant<T>(1)};
  }
};

}  // namespace seam
