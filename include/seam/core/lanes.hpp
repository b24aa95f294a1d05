#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>

#include "seam/core/simd/pack.hpp"

namespace seam {

/// A number, or a pack of them that is computed at once. Arithmetic, `exp`, `log`, `sqrt`, `abs`
/// and the functions below work on both.
template <class T>
concept Lanes = std::same_as<T, double> || std::same_as<T, detail::Pack>;

using std::abs;
using std::exp;
using std::log;
using std::sqrt;

template <std::same_as<detail::Pack> T>
SEAM_DETAIL_KERNEL T abs(const T& value) {
  return {value.lanes.abs()};
}

template <std::same_as<detail::Pack> T>
SEAM_DETAIL_KERNEL T exp(const T& value) {
  return {value.lanes.exp()};
}

template <std::same_as<detail::Pack> T>
SEAM_DETAIL_KERNEL T log(const T& value) {
  return {value.lanes.log()};
}

template <std::same_as<detail::Pack> T>
SEAM_DETAIL_KERNEL T sqrt(const T& value) {
  return {value.lanes.sqrt()};
}

/// `value` in every lane.
template <Lanes T>
T constant(double value) {
  if constexpr (std::same_as<T, double>) {
    return value;
  } else {
    return detail::Pack::all(value);
  }
}

/// `value`, held between two bounds.
template <Lanes T>
T clamp(const T& value, double low, double high) {
  if constexpr (std::same_as<T, double>) {
    // std::fmin and std::fmax would each be a call. As with them, NaN gives `low`.
    return value > low ? (std::min)(value, high) : low;
  } else {
    return value.at_least(low).at_most(high);
  }
}

/// `test > 0 ? yes : no`, lane by lane.
template <Lanes T>
T if_positive(const T& test, const std::type_identity_t<T>& yes, const std::type_identity_t<T>& no) {
  if constexpr (std::same_as<T, double>) {
    return test > 0 ? yes : no;
  } else {
    // Eigen 3.4 runs select() as scalar code; compilers turn this loop into a compare and a blend.
    alignas(T) std::array<double, detail::lane_count> chosen;
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC unroll 1
#endif
    for (Index lane = 0; lane < detail::lane_count; ++lane) {
      const double if_yes = yes[lane];
      const double if_no = no[lane];
      chosen[detail::at(lane)] = test[lane] > 0 ? if_yes : if_no;
    }
    // GCC would copy a pack in halves, and the next load would stall on them.
    return detail::load(chosen.data());
  }
}

/// A scalar function of each lane, for what has no SIMD form.
template <Lanes T, std::regular_invocable<double> Function>
T each_lane(const T& value, Function function) {
  if constexpr (std::same_as<T, double>) {
    return function(value);
  } else {
    return {value.lanes.unaryExpr(function)};
  }
}

}  // namespace seam
