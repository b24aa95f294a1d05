#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "seam/core/simd/runs.hpp"

namespace seam::detail {

/// A complex number in each lane.
struct ComplexPack {
  Pack real;
  Pack imaginary;

  /// exp(-2πi turns).
  static ComplexPack root(const Pack& turns) {
    ComplexPack made;
    for (Index lane = 0; lane < lane_count; ++lane) {
      made.real[lane] = std::cos(2 * std::numbers::pi * turns[lane]);
      made.imaginary[lane] = -std::sin(2 * std::numbers::pi * turns[lane]);
    }
    return made;
  }

  /// That of one lane, in all.
  [[nodiscard]] ComplexPack spread(Index lane) const {
    return {constant<Pack>(real[lane]), constant<Pack>(imaginary[lane])};
  }

  ComplexPack operator+(const ComplexPack& other) const { return {real + other.real, imaginary + other.imaginary}; }
  ComplexPack operator-(const ComplexPack& other) const { return {real - other.real, imaginary - other.imaginary}; }
  ComplexPack operator*(const ComplexPack& other) const {
    return {real * other.real - imaginary * other.imaginary, real * other.imaginary + imaginary * other.real};
  }
};

/// Replaces a power of two of values, which stand in bit-reversed order, by their discrete Fourier transform.
SEAM_DETAIL_KERNEL inline void fourier_transform(std::vector<ComplexPack>& values) {
  for (std::size_t half = 1; half < values.size(); half *= 2) {
    const ComplexPack turn = ComplexPack::root(constant<Pack>(0.5 / static_cast<double>(half)));
    for (std::size_t begin = 0; begin < values.size(); begin += 2 * half) {
      ComplexPack root{constant<Pack>(1), constant<Pack>(0)};
      for (std::size_t k = begin; k < begin + half; ++k, root = root * turn) {
        const ComplexPack turned = root * values[k + half];
        values[k + half] = values[k] - turned;
        values[k] = values[k] + turned;
      }
    }
  }
}

/// The squared sizes of the transform, from frequency 0 to a half, of values that zeros pad to `size`. That is a power
/// of two from 16 up. The values are dealt out to 16 strands, which are transformed side by side as the real and the
/// imaginary parts of the lanes. With m values in a strand, and Yₗ the transform of strand l,
///
///     X(k + q m) = Σₗ exp(-2πi l q / 16) exp(-2πi l k / size) Yₗ(k)
SEAM_DETAIL_KERNEL inline std::vector<double> periodogram(Run values, std::size_t size) {
  constexpr std::size_t strands = 2 * lane_count;
  const std::size_t length = size / strands;
  std::vector<ComplexPack> waves(length, {constant<Pack>(0), constant<Pack>(0)});
  for (std::size_t first = 0, place = 0; first < values.size(); first += strands) {
    std::array<double, strands> dealt{};
    std::copy_n(&values[first], (std::min)(strands, values.size() - first), dealt.begin());
    waves[place] = {load(dealt.data()), load(&dealt[lane_count])};
    // The place counts up from its highest bit.
    for (std::size_t bit = length / 2; bit > 0 && ((place ^= bit) & bit) == 0;) bit /= 2;
  }
  fourier_transform(waves);

  std::array<ComplexPack, strands> across;
  for (std::size_t l = 0; l < strands; ++l)
    across[l] = ComplexPack::root(lane_numbers() * (static_cast<double>(l) / strands));
  std::array<ComplexPack, 2> roots{across[0], across[0]};
  const std::array turns{ComplexPack::root(lane_numbers() / size),
                         ComplexPack::root((lane_numbers() + lane_count) / size)};
  std::vector<double> power(size / 2 + 1);
  for (std::size_t k = 0; k < length; ++k) {
    // A real strand's transform is its own mirrored conjugate, which tells the two in a lane apart. Each comes out
    // twice.
    const ComplexPack& own = waves[k];
    const ComplexPack& mirrored = waves[(length - k) & (length - 1)];
    const std::array parts{ComplexPack{own.real + mirrored.real, own.imaginary - mirrored.imaginary},
                           ComplexPack{own.imaginary + mirrored.imaginary, mirrored.real - own.real}};
    ComplexPack sum{constant<Pack>(0), constant<Pack>(0)};
    for (std::size_t part = 0; part < 2; ++part) {
      const ComplexPack turned = parts[part] * roots[part];
      for (Index l = 0; l < lane_count; ++l) sum = sum + turned.spread(l) * across[part * lane_count + at(l)];
      roots[part] = roots[part] * turns[part];
    }
    const Pack sizes = (sum.real.square() + sum.imaginary.square()) / 4;
    for (Index q = 0; q < lane_count; ++q) power[k + at(q) * length] = sizes[q];
  }
  // At a frequency of a half, the strands' sums count with alternate signs.
  const Pack sums = waves[0].real + waves[0].imaginary;
  power.back() = std::pow((sums * across[lane_count].real).sum(), 2);
  return power;
}

}  // namespace seam::detail
