#pragma once

#include <numbers>
#include <string_view>

#include "seam/loss/concepts.hpp"

namespace seam {
namespace detail {

/// log(1 + u) for u from 0 to 1, to within 1e-15. It is 2 atanh(s) + log √2, and the narrow range saves
/// two thirds of the work of a general logarithm.
template <Lanes T>
T log_one_plus(const T& u) {
  const T s = (u + (1 - std::numbers::sqrt2)) / (u + (1 + std::numbers::sqrt2));
  const T q = s * s;
  const T r = q * q;
  const T even = 2.0 + r * (2.0 / 5 + r * (2.0 / 9 + r * (2.0 / 13 + r * (2.0 / 17))));
  const T odd = 2.0 / 3 + r * (2.0 / 7 + r * (2.0 / 11 + r * (2.0 / 15 + r * (2.0 / 19))));
  return s * (even + q * odd) + std::numbers::ln2 / 2;
}

}  // namespace detail

/// Successes with a logit link: l(η, y) = log(1 + exp(η)) - yη. y is 0 or 1, or a proportion whose
/// weight is its number of trials.
struct Logistic {
  static constexpr Dispersion dispersion = Dispersion::one_unless_clear;
  static constexpr bool self_concordant = true;

  template <Lanes T>
  static Expansion<T> expand(const T& eta, const T& y) {
    const T odds = exp(-abs(eta));  // of the rarer outcome, so at most 1
    const T likelier = 1.0 / (1.0 + odds);
    const T rarer = odds * likelier;
    const T surprise = if_positive(eta, 1.0 - y, -y);
    return {.value = surprise * eta + detail::log_one_plus(odds),
            .slope = surprise + if_positive(eta, -rarer, rarer),
            .curvature = rarer * likelier};
  }

  static double mean(double eta) { return 1 / (1 + exp(-eta)); }
  static double saturated(double y) { return shows_dispersion(y) ? -y * log(y) - (1 - y) * log(1 - y) : 0; }
  /// A single trial's variance follows from its mean, so only proportions can be over-dispersed.
  static bool shows_dispersion(double y) { return y * (1 - y) > 0; }
  static std::string_view check(double y) { return y >= 0 && y <= 1 ? "" : "Logistic needs values from 0 to 1"; }
};

}  // namespace seam
