#pragma once

#include <array>

#include "seam/detail/base/simd/spans.hpp"

// For the few loops that keep many values in the processor's registers.
namespace seam::detail {

/// As many numbers as one register holds, where a `Pack` may take several.
struct Register {
  static constexpr Index size = packet_size;
  /// The side of the largest square of sums that fits in the registers, beside its operands.
  static constexpr Index square = size >= 8 ? 5 : 3;

  Packet lanes;

  static Register all(double value) { return {simd::pset1<Packet>(value)}; }
  static Register load(const double* from) { return {simd::ploadu<Packet>(from)}; }
  void store(double* to) const { simd::pstoreu(to, lanes); }

  Register operator+(const Register& other) const { return {simd::padd(lanes, other.lanes)}; }
  Register operator*(const Register& other) const { return {simd::pmul(lanes, other.lanes)}; }
  void add_product(const Register& a, const Register& b) { lanes = simd::pmadd(a.lanes, b.lanes, lanes); }
  [[nodiscard]] double sum() const { return simd::predux(lanes); }
};

/// Calls `each(k)` for k from 0 to `Count` - 1. Each k is a constant, so an array that it indexes can stay in
/// registers.
template <Index Count, class Each>
void unrolled([[maybe_unused]] Each each) {
  [&]<Index... K>(std::integer_sequence<Index, K...>) {
    (each(std::integral_constant<Index, K>{}), ...);
  }(std::make_integer_sequence<Index, Count>{});
}

/// to = from + sign × Σ factors[k] × column k, on `size` rows, which must be whole packs. A null `from` means zeros.
/// Each column starts `stride` numbers after the last. Those whose factor is 0, as most of the lasso's are, are never
/// read.
SEAM_DETAIL_KERNEL inline void combine_columns(const double* from, double sign, Span factors, const double* columns,
                                               Index stride, Index size, double* to) {
  constexpr std::size_t most = 16;
  std::array<double, most> scales;
  std::array<const double*, most> firsts;
  for (std::size_t next = 0; next < factors.size() || from != to; from = to) {
    std::size_t count = 0;
    for (; next < factors.size() && count < most; ++next, columns += stride) {
      scales[count] = sign * factors[next];
      firsts[count] = columns;
      count += factors[next] != 0 ? 1 : 0;
    }
    Index row = 0;
    const auto in_runs_of = [&](auto width) {
      for (; row + width * Register::size <= size; row += width * Register::size) {
        std::array<Register, width> sums;
        const auto each = [&](auto act) { unrolled<width>([&](auto i) { act(sums[i], row + i * Register::size); }); };
        each([&](Register& sum, Index i) { sum = from != nullptr ? Register::load(from + i) : Register::all(0); });
        for (std::size_t k = 0; k < count; ++k)
          each([&](Register& sum, Index i) {
            sum.add_product(Register::all(scales[k]), Register::load(firsts[k] + i));
          });
        each([&](Register& sum, Index i) { sum.store(to + i); });
      }
    };
    // Eight sums at a time hide the latency of each.
    in_runs_of(std::integral_constant<Index, 8>{});
    in_runs_of(std::integral_constant<Index, lane_count / Register::size>{});
  }
}

}  // namespace seam::detail
