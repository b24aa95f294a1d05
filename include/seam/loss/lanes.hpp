#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <type_traits>

#include "seam/detail/base/simd/pack.hpp"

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
T abs(const T& value) {
  return detail::abs_of(value);
}

template <std::same_as<detail::Pack> T>
T exp(const T& value) {
  return detail::through_array(value, [](const auto& lanes) { return lanes.exp(); });
}

template <std::same_as<detail::Pack> T>
T log(const T& value) {
  return detail::through_array(value, [](const auto& lanes) { return lanes.log(); });
}

template <std::same_as<detail::Pack> T>
T sqrt(const T& value) {
  return detail::through_array(value, [](const auto& lanes) { return lanes.sqrt(); });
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
    return detail::blend(test, yes, no);
  }
}

/// A scalar function of each lane, for what has no SIMD form.
template <Lanes T, std::regular_invocable<double> Function>
T each_lane(const T& value, Function function) {
  if constexpr (std::same_as<T, double>) {
    return function(value);
  } else {
    T each = value;
    for (Index lane = 0; lane < detail::lane_count; ++lane) each[lane] = function(value[lane]);
    return each;
  }
}

}  // namespace seam
