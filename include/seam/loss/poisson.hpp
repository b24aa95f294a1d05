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

  template <Lanes T>
  static T start(const T& y) {
    return log(y + 0.5);
  }

  static double mean(double eta) { return exp(eta); }
  static double saturated(double y) { return y > 0 ? y - y * log(y) : 0; }
  static std::string_view check(double y) { return y >= 0 ? "" : "Poisson needs values from 0 up"; }
};

}  // namespace seam
