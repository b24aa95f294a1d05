#pragma once

#include <Eigen/Core>
#include <utility>

#include "seam/core/positions.hpp"

// For the few loops that keep many values in the processor's registers.
namespace seam::detail {

/// As many numbers as one register holds, where a `Pack` may take several.
struct Register {
  using Traits = Eigen::internal::packet_traits<double>;
  static constexpr Index size = Traits::size;
  /// The side of the largest square of sums that fits in the registers, beside its operands.
  static constexpr Index square = size >= 8 ? 5 : 3;

  Traits::type lanes;

  static Register zero() { return {Eigen::internal::pset1<Traits::type>(0)}; }
  static Register load(const double* from) { return {Eigen::internal::ploadu<Traits::type>(from)}; }

  Register operator*(const Register& other) const { return {Eigen::internal::pmul(lanes, other.lanes)}; }
  void add_product(const Register& a, const Register& b) { lanes = Eigen::internal::pmadd(a.lanes, b.lanes, lanes); }
  [[nodiscard]] double sum() const { return Eigen::internal::predux(lanes); }
};

/// Calls `each(k)` for k from 0 to `Count` - 1. Each k is a constant, so an array that it indexes can stay in
/// registers.
template <Index Count, class Each>
void unrolled([[maybe_unused]] Each each) {
  [&]<Index... K>(std::integer_sequence<Index, K...>) {
    (each(std::integral_constant<Index, K>{}), ...);
  }(std::make_integer_sequence<Index, Count>{});
}

}  // namespace seam::detail
