#pragma once

#include <string_view>

#include "seam/loss/concepts.hpp"

namespace seam {

/// Successes with a logit link: l(η, y) = log(1 + exp(η)) - yη. y is 0 or 1, or a proportion whose
/// weight is its number of trials.
struct Logistic {
  static constexpr Dispersion dispersion = Dispersion::one_unless_clear;

  template <Lanes T>
  static Expansion<T> expand(const T& eta, const T& y) {
    const T odds = exp(-abs(eta));  // of the rarer outcome, so at most 1
    const T likelier = 1.0 / (1.0 + odds);
    const T rarer = odds * likelier;
    const T surprise = if_positive(eta, 1.0 - y, -y);
    return {.value = surprise * eta + log(1.0 + odds),
            .slope = surprise + if_positive(eta, -rarer, rarer),
            .curvature = rarer * likelier};
  }

  static double mean(double eta) { return 1 / (1 + exp(-eta)); }
  static double saturated(double y) { return shows_dispersion(y) ? -y * log(y) - (1 - y) * log(1 - y) : 0; }
  /// A single trial's variance follows from its mean, so only proportions can be over-dispersed.
  static bool shows_dispersion(double y) { return y > 0 && y < 1; }
  static std::string_view check(double y) { return y >= 0 && y <= 1 ? "" : "Logistic needs values from 0 to 1"; }
};

}  // namespace seam
