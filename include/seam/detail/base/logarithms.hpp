#pragma once

#include <bit>
#include <cstdint>
#include <numbers>

#include "seam/loss/lanes.hpp"

// Logarithms and exponentials over the narrow ranges that the logistic loss needs.
namespace seam::detail {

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

}  // namespace seam::detail
