#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>

#include "seam/core/data.hpp"
#include "seam/core/simd/register.hpp"
#include "seam/fit/quadratic.hpp"

namespace seam::detail {

/// Few enough rows that their columns stay in the first-level cache while every pair is multiplied.
inline constexpr Index tile_rows = 128;
using TileColumn = std::array<double, tile_rows>;

/// The weighted loss of a few rows, with its derivatives in η. Lanes past the last row hold zeros.
struct Tile {
  Range rows;
  alignas(Pack) TileColumn value;
  alignas(Pack) TileColumn slope;
  alignas(Pack) TileColumn curvature;

  [[nodiscard]] double total() const { return sum_of(value); }

  [[nodiscard]] double sum_of(const TileColumn& column) const {
    Pack sum = constant<Pack>(0);
    for (Index i = 0; i < rows.size(); i += lane_count) sum += load(&column[at(i)]);
    return sum.sum();
  }
};

/// The tile of `rows` that starts at `begin`. It is cut short so that the next starts on a whole pack, whose loads then
/// cross no cache line.
inline Range tile_at(Index begin, Range rows) {
  return {begin, rows.end <= begin + tile_rows ? rows.end : (begin + tile_rows) & -lane_count};
}

/// Adds Σ l''xx' to a block of the Hessian: `Width` columns from `left`, against `Register::square` from `top`. A block
/// on the diagonal is a triangle, and adds its columns' gradient too. All the sums share each load.
template <Index Width, bool Diagonal>
void add_block(const Tile& tile, const Columns& x, Index left, Index top, Quadratic& to) {
  constexpr Index height = Diagonal ? Width : Register::square;
  const auto each_sum = [](auto each) {
    unrolled<Width>([&](auto j) { unrolled<Diagonal ? j + 1 : height>([&](auto k) { each(j, k); }); });
  };
  std::array<std::array<Register, height>, Width> sums;
  std::array<Register, Width> gradient;
  unrolled<Width>([&](auto j) { gradient[j] = Register::all(0); });
  each_sum([&](auto j, auto k) { sums[j][k] = gradient[j]; });
  const Index stride = x.stride();
  const double* const lefts = &x(tile.rows.begin, left);
  const double* const tops = Diagonal ? lefts : &x(tile.rows.begin, top);
  for (Index i = 0, size = tile.rows.size(); i < size; i += Register::size) {
    std::array<Register, Width> weighted;
    unrolled<Width>([&](auto j) {
      const Register entries = Register::load(lefts + j * stride + i);
      weighted[j] = Register::load(&tile.curvature[at(i)]) * entries;
      if constexpr (Diagonal) gradient[j].add_product(Register::load(&tile.slope[at(i)]), entries);
    });
    each_sum([&](auto j, auto k) { sums[j][k].add_product(weighted[j], Register::load(tops + k * stride + i)); });
  }
  each_sum([&](auto j, auto k) { to.hessian(top + k, left + j) = to.hessian(left + j, top + k) += sums[j][k].sum(); });
  if constexpr (Diagonal) unrolled<Width>([&](auto j) { to.gradient[left + j] += gradient[j].sum(); });
}

/// Adds the tile to the sums: Σ l, Σ l'', Σ l'x and Σ l''xx'.
SEAM_DETAIL_KERNEL inline void accumulate(const Tile& tile, const Columns& x, Quadratic& sums) {
  sums.value += tile.total();
  sums.mass += tile.sum_of(tile.curvature);
  for (Index left = 0, size = sums.gradient.size(); left < size; left += Register::square) {
    unrolled<Register::square>([&](auto last) {
      if (last + 1 != (std::min)(Register::square, size - left)) return;
      add_block<last + 1, true>(tile, x, left, left, sums);
      for (Index top = 0; top < left; top += Register::square) add_block<last + 1, false>(tile, x, left, top, sums);
    });
  }
}

}  // namespace seam::detail
