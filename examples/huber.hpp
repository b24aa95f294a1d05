#pragma once

#include <seam/seam.hpp>

/// Least squares near the fit and absolute error beyond it, so that outliers make no changes.
struct Huber {
  /// In units of the noise, which the next line asks the library to estimate.
  double threshold = 1.345;
  static constexpr seam::Dispersion dispersion = seam::Dispersion::noise;

  template <seam::Lanes T>
  [[nodiscard]] seam::Expansion<T> expand(const T& eta, const T& y) const {
    const T error = eta - y;
    const T slope = seam::clamp(error, -threshold, threshold);
    const T room = threshold - seam::abs(error);
    return {.value = slope * (error - 0.5 * slope),
            .slope = slope,
            .curvature = seam::if_positive(room, seam::constant<T>(1), seam::constant<T>(0))};
  }
};
