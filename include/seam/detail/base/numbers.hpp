#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <limits>
#include <type_traits>

#include "seam/config.hpp"

namespace seam::detail {

/// The kernels walk down columns, and EIGEN_DEFAULT_TO_ROW_MAJOR would turn a MatrixXd round.
using ByColumns = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;

/// The cost of an infeasible segment, and the bound of any range. It is finite, because -ffast-math assumes infinity
/// away.
inline constexpr double infinite_cost = 1e300;

/// A cell that has no value. Test for it with `is_nan`.
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// The bits of |value|. The checks read these, because -ffast-math folds std::isfinite to true. It also lets
/// Clang assume that a double passed by value is finite, so whatever checks a number takes it by reference.
inline std::uint64_t magnitude_bits(const double& value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
  const volatile std::uint64_t opaque = bits;  // or Clang would recognise the test, and fold it too
  bits = opaque;
#endif
  return bits & 0x7fffffffffffffff;
}

inline constexpr std::uint64_t infinity_bits = 0x7ff0000000000000;
inline bool is_finite(const double& value) { return magnitude_bits(value) < infinity_bits; }
inline bool is_nan(const double& value) { return magnitude_bits(value) > infinity_bits; }

/// A cost that can be compared: `infinite_cost` in place of an overflow or a NaN.
inline double or_infinite(const double& cost) { return is_finite(cost) && cost < infinite_cost ? cost : infinite_cost; }

/// Dividing by it loses no digit. It is 0 for 0.
inline double power_of_two_below(double size) { return size > 0 ? std::ldexp(1.0, std::ilogb(size)) : 0; }

/// `T`, named so that a template that uses it is compiled only when `On` is known.
template <class T, class On>
using DependsOn = std::conditional_t<sizeof(On) != 0, T, void>;

inline double to_double(Index count) { return static_cast<double>(count); }
inline std::size_t to_size(Index index) { return static_cast<std::size_t>(index); }

/// As an `Index`, which EIGEN_DEFAULT_DENSE_INDEX_TYPE can make another type than that of std::ssize.
template <class Container>
Index size_of(const Container& items) {
  return static_cast<Index>(std::size(items));
}

/// whole × part / parts, whose product may not fit an `Index`.
inline Index share_of(Index whole, Index part, Index parts) {
  return static_cast<Index>(std::int64_t{whole} * part / parts);
}

/// The rows [begin, end).
struct Range {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] Index size() const { return end - begin; }
  friend bool operator==(const Range&, const Range&) = default;
};

/// Part `part` of `parts` nearly equal ones.
inline Range part_of(Range whole, Index part, Index parts) {
  return {whole.begin + share_of(whole.size(), part, parts), whole.begin + share_of(whole.size(), part + 1, parts)};
}

}  // namespace seam::detail
