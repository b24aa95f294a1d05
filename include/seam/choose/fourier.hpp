#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "seam/core/simd/runs.hpp"

namespace seam::detail {

using Complex = std::complex<double>;

/// The operator would check for infinities, which takes most of a transform's time.
inline Complex times(const Complex& a, const Complex& b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Entry h + k is exp(-iπk / h), for each power of two h up to `most` and each k below it.
inline std::vector<Complex> roots_of_unity(std::size_t most) {
  std::vector<Complex> roots(2 * most, 1);
  for (std::size_t h = 2; h <= most; h *= 2) {
    const Complex turn = std::polar(1.0, -std::numbers::pi / static_cast<double>(h));
    for (std::size_t k = h; k < 2 * h; k += 2) {
      roots[k] = roots[k / 2];
      roots[k + 1] = times(roots[k], turn);
    }
  }
  return roots;
}

/// The discrete Fourier transform of a power of two of values, `stride` apart. Each half is finished while it is still
/// in the cache.
// NOLINTNEXTLINE(misc-no-recursion): each call halves the size
inline void fourier_transform(const Complex* values, std::size_t stride, std::size_t size, const Complex* roots,
                              Complex* out) {
  const std::size_t half = size / 2;
  if (half == 1) {
    out[0] = values[0] + values[stride];
    out[1] = values[0] - values[stride];
    return;
  }
  fourier_transform(values, 2 * stride, half, roots, out);
  fourier_transform(values + stride, 2 * stride, half, roots, out + half);
  for (std::size_t k = 0; k < half; ++k) {
    const Complex turned = times(roots[half + k], out[half + k]);
    out[half + k] = out[k] - turned;
    out[k] += turned;
  }
}

/// The squared sizes of the transform, from frequency 0 to a half, of values that zeros pad to `size`. That is a power
/// of two from 4 up. The even and the odd values go through one complex transform of half the size.
inline std::vector<double> periodogram(Run values, std::size_t size) {
  const std::size_t half = size / 2;
  std::vector<Complex> pairs(half);
  for (std::size_t i = 0; i < values.size(); i += 2)
    pairs[i / 2] = {values[i], i + 1 < values.size() ? values[i + 1] : 0};
  const std::vector<Complex> roots = roots_of_unity(half);
  std::vector<Complex> waves(half);
  fourier_transform(pairs.data(), 1, half, roots.data(), waves.data());
  std::vector<double> power(half + 1);
  for (std::size_t k = 0; k <= half; ++k) {
    const Complex own = waves[k & (half - 1)];
    const Complex mirrored = std::conj(waves[(half - k) & (half - 1)]);
    const Complex odd = times(own - mirrored, {0, -1});
    power[k] = std::norm(own + mirrored + (k < half ? times(roots[half + k], odd) : -odd)) / 4;
  }
  return power;
}

}  // namespace seam::detail
