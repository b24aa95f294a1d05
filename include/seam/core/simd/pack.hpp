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

/// An Eigen array whose usual operations give packs, not expressions. The machine code is the same, and the compiler
/// is spared a new type for every formula, which would be a third of its time.
struct Pack : LaneArray {
  Pack() = default;
  template <class Expression>
  Pack(const Eigen::EigenBase<Expression>& lanes) : LaneArray(lanes.derived()) {}
  using LaneArray::operator=;

  [[nodiscard]] SEAM_DETAIL_KERNEL static Pack all(double value) { return LaneArray::Constant(value); }
  [[nodiscard]] const LaneArray& lanes() const { return *this; }

  // NOLINTBEGIN(readability-identifier-naming): Eigen's names
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack cwiseMin(const Pack& other) const { return lanes().min(other.lanes()); }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack cwiseMax(const Pack& other) const { return lanes().max(other.lanes()); }
  [[nodiscard]] Pack cwiseMin(double other) const { return cwiseMin(all(other)); }
  [[nodiscard]] Pack cwiseMax(double other) const { return cwiseMax(all(other)); }
  // NOLINTEND(readability-identifier-naming)
  [[nodiscard]] Pack square() const { return times(*this); }

  [[nodiscard]] SEAM_DETAIL_KERNEL Pack plus(const Pack& other) const { return lanes() + other.lanes(); }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack minus(const Pack& other) const { return lanes() - other.lanes(); }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack times(const Pack& other) const { return lanes() * other.lanes(); }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack over(const Pack& other) const { return lanes() / other.lanes(); }
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack operator-() const { return -lanes(); }
};

inline const Pack& as_pack(const Pack& pack) { return pack; }
template <class Number>
  requires std::is_arithmetic_v<Number>
Pack as_pack(Number value) {
  return Pack::all(static_cast<double>(value));
}

/// Two packs, or a pack and a number. All else is left to Eigen.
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

inline Pack load(const double* from) { return Eigen::Map<const LaneArray>(from); }
inline void store(const Pack& pack, double& first) {
  Eigen::Map<LaneArray> to(&first);
  to = pack.lanes();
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
