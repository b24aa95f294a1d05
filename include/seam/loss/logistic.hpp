#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>
#include <string_view>

#include "seam/loss/concepts.hpp"

namespace seam {
namespace detail {

/// log((1 + s) / (1 - s)), to within 1e-15 of itself where that ratio is within a factor √2 of 1. The narrow range
/// saves two thirds of the work of a general logarithm.
template <Lanes T>
T twice_atanh(const T& s) {
  const T q = s * s;
  const T r = q * q;
  const T even = 2.0 + r * (2.0 / 5 + r * (2.0 / 9 + r * (2.0 / 13 + r * (2.0 / 17))));
  const T odd = 2.0 / 3 + r * (2.0 / 7 + r * (2.0 / 11 + r * (2.0 / 15 + r * (2.0 / 19))));
  return s * (even + q * odd);
}

/// log(1 + u) for u from 0 to 1, to within 1e-15. It is log √2 plus the logarithm of (1 + u) / √2.
template <Lanes T>
T log_one_plus(const T& u) {
  return twice_atanh<T>((u + (1 - std::numbers::sqrt2)) / (u + (1 + std::numbers::sqrt2))) + std::numbers::ln2 / 2;
}

/// exp(-a) for a from 0 to 80, to seven digits. It is 2⁻ᵏ times Taylor's series of the remainder.
inline float exp_of_minus(float a) {
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): either neighbour serves, and lround has no SIMD form
  const auto k = static_cast<std::int32_t>(a * std::numbers::log2e_v<float> + 0.5F);
  const float r = static_cast<float>(k) * std::numbers::ln2_v<float> - a;
  const float q = r * r;
  const float even = 1 + q * (1.0F / 2 + q * (1.0F / 24 + q * (1.0F / 720)));
  const float odd = 1 + q * (1.0F / 6 + q * (1.0F / 120));
  return (even + r * odd) * std::bit_cast<float>((127 - k) << 23);
}

/// log(1 + u) for u from 0 to 1, to seven digits however small u is.
inline float log_one_plus(float u) {
  const float s = u / (2 + u);
  const float q = s * s;
  return s * (2 + q * (2.0F / 3 + q * (2.0F / 5 + q * (2.0F / 7 + q * (2.0F / 9 + q * (2.0F / 11))))));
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

  /// The same in single precision, for `size` rows and the rest of their last pack. Calls `each(i, expansion)` for the
  /// pack at each i. In one loop, each step would wait for the last.
  template <std::size_t Most, class Each>
  static void expand(detail::Internal /*quick*/, const std::array<double, Most>& etas, const double* ys, Index size,
                     Each each) {
    using namespace detail;
    std::array<float, Most> tails;
    std::array<float, Most> rarers;
    for (Index i = 0; i < size; i += lane_count) {
      // Farther out, the odds' square would be subnormal, which is slow.
      const Pack distance = abs(load(&etas[at(i)])).at_most(40);
      for (Index lane = 0; lane < lane_count; ++lane)
        rarers[at(i + lane)] = exp_of_minus(static_cast<float>(distance[lane]));
    }
    for (Index i = 0; i < size; i += lane_count) {
      for (Index lane = 0; lane < lane_count; ++lane) {
        const float odds = rarers[at(i + lane)];
        tails[at(i + lane)] = log_one_plus(odds);
        rarers[at(i + lane)] = odds / (1 + odds);
      }
    }
    for (Index i = 0; i < size; i += lane_count) {
      const Pack eta = load(&etas[at(i)]);
      const Pack rarer = widen(&rarers[at(i)]);
      const Pack surprise = if_positive(eta, 1.0 - load(ys + i), -load(ys + i));
      each(i, Expansion<Pack>{.value = surprise * eta + widen(&tails[at(i)]),
                              .slope = surprise + if_positive(eta, -rarer, rarer),
                              .curvature = rarer * (1.0 - rarer)});
    }
  }

  static double mean(double eta) { return 1 / (1 + exp(-eta)); }
  static double saturated(double y) { return shows_dispersion(y) ? -y * log(y) - (1 - y) * log(1 - y) : 0; }
  /// A single trial's variance follows from its mean, so only proportions can be over-dispersed.
  static bool shows_dispersion(double y) { return y * (1 - y) > 0; }
  static std::string_view check(double y) { return y >= 0 && y <= 1 ? "" : "Logistic needs values from 0 to 1"; }
};

}  // namespace seam
