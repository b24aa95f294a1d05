#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <concepts>
#include <cstring>
#include <type_traits>

#include "seam/core/numbers.hpp"

// Eigen's expressions become SIMD instructions only once inlined, and -O2 stops short of that.
#if defined(__GNUC__)
#define SEAM_DETAIL_KERNEL [[gnu::flatten]]
#else
#define SEAM_DETAIL_KERNEL
#endif

namespace seam::detail {

/// The same on every processor, so sums are taken in the same order. With AVX2 it fills two
/// registers, whose independent chains hide the latency of exp and log.
inline constexpr Index lane_count = 8;

/// `count`, rounded up to whole packs.
inline Index whole_packs(Index count) { return (count + lane_count - 1) & -lane_count; }

using LaneArray = Eigen::Array<double, lane_count, 1>;

/// Numbers that are computed at once. Each operation gives a pack, and no expression, which spares the compiler a new
/// type for every formula.
struct Pack {
  LaneArray lanes;

  [[nodiscard]] SEAM_DETAIL_KERNEL static Pack all(double value) { return {LaneArray::Constant(value)}; }

  [[nodiscard]] double operator[](Index lane) const { return lanes.coeff(lane); }
  double& operator[](Index lane) { return lanes.coeffRef(lane); }
  [[nodiscard]] SEAM_DETAIL_KERNEL double sum() const { return lanes.sum(); }
  [[nodiscard]] SEAM_DETAIL_KERNEL double least() const { return lanes.minCoeff(); }
  [[nodiscard]] SEAM_DETAIL_KERNEL double greatest() const { return lanes.maxCoeff(); }

  [[nodiscard]] SEAM_DETAIL_KERNEL Pack at_most(const Pack& other) const { return {lanes.cwiseMin(other.lanes)}; }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack at_least(const Pack& other) const { return {lanes.cwiseMax(other.lanes)}; }
  [[nodiscard]] Pack at_most(double other) const { return at_most(all(other)); }
  [[nodiscard]] Pack at_least(double other) const { return at_least(all(other)); }
  [[nodiscard]] Pack square() const { return times(*this); }

  [[nodiscard]] SEAM_DETAIL_KERNEL Pack plus(const Pack& other) const { return {lanes + other.lanes}; }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack minus(const Pack& other) const { return {lanes - other.lanes}; }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack times(const Pack& other) const { return {lanes * other.lanes}; }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack over(const Pack& other) const { return {lanes / other.lanes}; }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack operator-() const { return {-lanes}; }

  Pack& operator+=(const auto& other) { return *this = *this + other; }
  Pack& operator-=(const auto& other) { return *this = *this - other; }
  Pack& operator*=(const auto& other) { return *this = *this * other; }
  Pack& operator/=(const auto& other) { return *this = *this / other; }
};

inline const Pack& as_pack(const Pack& pack) { return pack; }
template <class Number>
  requires std::is_arithmetic_v<Number>
Pack as_pack(Number value) {
  return Pack::all(static_cast<double>(value));
}

/// Two packs, or a pack and a number.
template <class A, class B>
concept Operands = (std::same_as<A, Pack> && (std::same_as<B, Pack> || std::is_arithmetic_v<B>)) ||
                   (std::is_arithmetic_v<A> && std::same_as<B, Pack>);

template <class A, class B>
  requires Operands<A, B>
Pack operator+(const A& a, const B& b) {
  return as_pack(a).plus(as_pack(b));
}

template <class A, class B>
  requires Operands<A, B>
Pack operator-(const A& a, const B& b) {
  return as_pack(a).minus(as_pack(b));
}

template <class A, class B>
  requires Operands<A, B>
Pack operator*(const A& a, const B& b) {
  return as_pack(a).times(as_pack(b));
}

template <class A, class B>
  requires Operands<A, B>
Pack operator/(const A& a, const B& b) {
  return as_pack(a).over(as_pack(b));
}

inline Pack load(const double* from) { return {Eigen::Map<const LaneArray>(from)}; }
inline void store(const Pack& pack, double& first) {
  Eigen::Map<LaneArray> to(&first);
  to = pack.lanes;
}

inline Pack widen(const float* from) {
  std::array<double, lane_count> wide;
#if defined(__GNUC__)
  // At -O2, GCC converts the loop below in halves, and the load then waits for both stores.
  using Floats [[gnu::vector_size(sizeof(float) * lane_count)]] = float;
  using Doubles [[gnu::vector_size(sizeof wide)]] = double;
  Floats floats;
  std::memcpy(&floats, from, sizeof floats);
  const Doubles doubles = __builtin_convertvector(floats, Doubles);
  std::memcpy(wide.data(), &doubles, sizeof wide);
#else
  std::copy_n(from, lane_count, wide.begin());
#endif
  return load(wide.data());
}

/// 0, 1, 2 and so on.
inline Pack lane_numbers() {
  static constexpr std::array<double, lane_count> numbers{0, 1, 2, 3, 4, 5, 6, 7};
  return load(numbers.data());
}

}  // namespace seam::detail
