#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <concepts>
#include <cstring>
#include <type_traits>

#include "seam/config.hpp"

// Packs stay in registers only once their operations are inlined and unrolled, and -O2 stops short of that.
#if defined(__GNUC__)
#define SEAM_DETAIL_KERNEL [[gnu::flatten]]
#define SEAM_DETAIL_UNROLL _Pragma("GCC unroll 8")
#else
#define SEAM_DETAIL_KERNEL
#define SEAM_DETAIL_UNROLL
#endif

namespace seam::detail {

/// The same on every processor, so sums are taken in the same order. With AVX2 it fills two
/// registers, whose independent chains hide the latency of exp and log.
inline constexpr Index lane_count = 8;

/// `count`, rounded up to whole packs.
inline Index whole_packs(Index count) { return (count + lane_count - 1) & -lane_count; }

/// As many numbers as one register holds, and Eigen's instructions on them.
namespace simd = Eigen::internal;
using Packet = simd::packet_traits<double>::type;
inline constexpr Index packet_size = simd::packet_traits<double>::size;

// The body of a function that gives a pack, whose packet k is this expression. Eigen's arrays, or a lambda for each
// operation, would add a tenth to the time that a user's program takes to compile.
#define SEAM_DETAIL_EACH_PACKET(packet)                                                 \
  Pack made;                                                                            \
  SEAM_DETAIL_UNROLL for (Index k = 0; k < Pack::size; ++k) made.packets[k] = (packet); \
  return made

/// Numbers that are computed at once.
struct Pack {
  static constexpr Index size = lane_count / packet_size;
  Packet packets[size];  // NOLINT(*-c-arrays): as a template's argument, a packet would lose its alignment

  [[nodiscard]] static Pack all(double value) { SEAM_DETAIL_EACH_PACKET(simd::pset1<Packet>(value)); }
  [[nodiscard]] const double* data() const { return static_cast<const double*>(static_cast<const void*>(packets)); }
  [[nodiscard]] double operator[](Index lane) const { return data()[lane]; }
  double& operator[](Index lane) { return static_cast<double*>(static_cast<void*>(packets))[lane]; }

  [[nodiscard]] double sum() const { return simd::predux(folded(simd::padd<Packet>)); }
  [[nodiscard]] double least() const { return simd::predux_min(folded(simd::pmin<Packet>)); }
  [[nodiscard]] double greatest() const { return simd::predux_max(folded(simd::pmax<Packet>)); }
  [[nodiscard]] Pack at_most(const Pack& other) const {
    SEAM_DETAIL_EACH_PACKET(simd::pmin(packets[k], other.packets[k]));
  }
  [[nodiscard]] Pack at_least(const Pack& other) const {
    SEAM_DETAIL_EACH_PACKET(simd::pmax(packets[k], other.packets[k]));
  }
  [[nodiscard]] Pack at_most(double other) const { return at_most(all(other)); }
  [[nodiscard]] Pack at_least(double other) const { return at_least(all(other)); }
  [[nodiscard]] Pack square() const { return times(*this); }

  [[nodiscard]] Pack plus(const Pack& other) const {
    SEAM_DETAIL_EACH_PACKET(simd::padd(packets[k], other.packets[k]));
  }
  [[nodiscard]] Pack minus(const Pack& other) const {
    SEAM_DETAIL_EACH_PACKET(simd::psub(packets[k], other.packets[k]));
  }
  [[nodiscard]] Pack times(const Pack& other) const {
    SEAM_DETAIL_EACH_PACKET(simd::pmul(packets[k], other.packets[k]));
  }
  [[nodiscard]] Pack over(const Pack& other) const {
    SEAM_DETAIL_EACH_PACKET(simd::pdiv(packets[k], other.packets[k]));
  }
  [[nodiscard]] Pack operator-() const { SEAM_DETAIL_EACH_PACKET(simd::pnegate(packets[k])); }

  Pack& operator+=(const auto& other) { return *this = *this + other; }
  Pack& operator-=(const auto& other) { return *this = *this - other; }
  Pack& operator*=(const auto& other) { return *this = *this * other; }
  Pack& operator/=(const auto& other) { return *this = *this / other; }

 private:
  [[nodiscard]] [[gnu::always_inline]] Packet folded(Packet (*join)(const Packet&, const Packet&)) const {
    Packet whole = packets[0];
    SEAM_DETAIL_UNROLL for (Index k = 1; k < size; ++k) whole = join(whole, packets[k]);
    return whole;
  }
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

inline Pack load(const double* from) { SEAM_DETAIL_EACH_PACKET(simd::ploadu<Packet>(from + k * packet_size)); }
inline void store(const Pack& pack, double& first) {
  SEAM_DETAIL_UNROLL for (Index k = 0; k < Pack::size; ++k) simd::pstoreu(&first + k * packet_size, pack.packets[k]);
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

inline Pack abs_of(const Pack& x) { SEAM_DETAIL_EACH_PACKET(simd::pabs(x.packets[k])); }

/// `test > 0 ? yes : no`, lane by lane.
inline Pack blend(const Pack& test, const Pack& yes, const Pack& no) {
  SEAM_DETAIL_EACH_PACKET(
      simd::pselect(simd::pcmp_lt(simd::pset1<Packet>(0), test.packets[k]), yes.packets[k], no.packets[k]));
}

/// One of Eigen's array functions of each lane. They fall back on scalar code where a processor has no other.
template <class Function>
SEAM_DETAIL_KERNEL Pack through_array(const Pack& x, Function function) {
  using Array = Eigen::Array<double, lane_count, 1>;
  const Array values = function(Eigen::Map<const Array>(x.data()));
  return load(values.data());
}

#undef SEAM_DETAIL_EACH_PACKET

}  // namespace seam::detail
