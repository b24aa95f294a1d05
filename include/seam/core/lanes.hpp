#pragma once

#include <Eigen/Core>
#include <cmath>
#include <concepts>

#include "seam/core/numbers.hpp"

// Eigen's expressions become SIMD instructions only once inlined, and -O2 stops short of that.
#if defined(__GNUC__)
#define SEAM_DETAIL_KERNEL [[gnu::flatten]]
#else
#define SEAM_DETAIL_KERNEL
#endif

namespace seam {
namespace detail {

/// The same on every processor, so sums are taken in the same order. With AVX2 it fills two
/// registers, whose independent chains hide the latency of exp and log.
inline constexpr Index lane_count = 8;
using Pack = Eigen::Array<double, lane_count, 1>;

inline Pack load(const double* from) { return Eigen::Map<const Pack>(from); }
inline void store(const Pack& pack, double& first) {
  Eigen::Map<Pack> to(&first);
  to = pack;
}

}  // namespace detail

/// A number, or a pack of them that is computed at once. Arithmetic, `exp`, `log`, `sqrt`, `abs`
/// and the functions below work on both.
template <class T>
concept Lanes = std::same_as<T, double> || std::same_as<T, detail::Pack>;

using Eigen::abs;
using Eigen::exp;
using Eigen::log;
using Eigen::sqrt;
using std::abs;
using std::exp;
using std::log;
using std::sqrt;

/// `value` in every lane.
template <Lanes T>
T constant(double value) {
  if constexpr (std::same_as<T, double>) {
    return value;
  } else {
    return T::Constant(value);
  }
}

/// `value`, held between two bounds.
template <Lanes T>
T clamp(const T& value, double low, double high) {
  if constexpr (std::same_as<T, double>) {
    return std::fmin(std::fmax(value, low), high);
  } else {
    return value.cwiseMax(low).cwiseMin(high);
  }
}

/// `test > 0 ? yes : no`, lane by lane.
template <Lanes T>
T if_positive(const T& test, const std::type_identity_t<T>& yes, const std::type_identity_t<T>& no) {
  if constexpr (std::same_as<T, double>) {
    return test > 0 ? yes : no;
  } else {
    // Eigen 3.4 runs select() as scalar code; compilers turn this loop into a compare and a blend.
    T chosen;
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC unroll 1
#endif
    for (Index lane = 0; lane < detail::lane_count; ++lane) {
      const double if_yes = yes.coeff(lane);
      const double if_no = no.coeff(lane);
      chosen.coeffRef(lane) = test.coeff(lane) > 0 ? if_yes : if_no;
    }
    return chosen;
  }
}

/// A scalar function of each lane, for what has no SIMD form.
template <Lanes T, std::regular_invocable<double> Function>
T each_lane(const T& value, Function function) {
  if constexpr (std::same_as<T, double>) {
    return function(value);
  } else {
    return value.unaryExpr(function);
  }
}

}  // namespace seam
