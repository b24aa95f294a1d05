#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace seam {

/// Rows, columns and change points are counted in Eigen's signed index.
using Index = Eigen::Index;

namespace detail {

/// The cost of what cannot be done. It is finite, because -ffast-math assumes infinity away.
inline constexpr double never = 1e300;

/// Reads the exponent's bits, because -ffast-math folds std::isfinite to true.
inline bool is_finite(const double& value) {
  constexpr std::uint64_t exponent = 0x7ff0000000000000;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return (bits & exponent) != exponent;
}

/// A cost that can be compared: `never` in place of an overflow or a NaN.
inline double or_never(double cost) { return is_finite(cost) && cost < never ? cost : never; }

inline double real(Index count) { return static_cast<double>(count); }
inline std::size_t at(Index index) { return static_cast<std::size_t>(index); }

/// The rows [begin, end).
struct Range {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] Index size() const { return end - begin; }
  friend bool operator==(const Range&, const Range&) = default;
};

/// Part `part` of `parts` nearly equal ones.
inline Range part_of(Range whole, Index part, Index parts) {
  return {whole.begin + whole.size() * part / parts, whole.begin + whole.size() * (part + 1) / parts};
}

}  // namespace detail
}  // namespace seam
