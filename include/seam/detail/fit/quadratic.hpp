#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>

#include "seam/detail/base/numbers.hpp"
#include "seam/detail/base/rows/columns.hpp"
#include "seam/detail/base/simd/register.hpp"

namespace seam::detail {

/// out = a v, without the set-up that Eigen's product spends on large matrices.
inline void multiply(const ByColumns& a, const Eigen::VectorXd& v, Eigen::VectorXd& out) {
  out.setZero(a.rows());
  for (Index j = 0; j < a.cols(); ++j) {
    const double entry = v[j];
    for (Index i = 0; i < a.rows(); ++i) out[i] += a(i, j) * entry;
  }
}

/// The summed loss of some rows, to second order around `centre`.
struct Quadratic {
  Eigen::VectorXd centre;
  double value = 0;
  Eigen::VectorXd gradient;
  ByColumns hessian;
  /// The sum of the rows' curvatures in η or, for a general loss, their number.
  double mass = 0;

  void reset(const Eigen::VectorXd& theta) {
    centre = theta;
    value = mass = 0;
    gradient.setZero(theta.size());
    hessian.setZero(theta.size(), theta.size());
  }

  /// Adds other rows, expanded at the same centre.
  void operator+=(const Quadratic& more) {
    value += more.value;
    gradient += more.gradient;
    hessian += more.hessian;
    mass += more.mass;
  }
};

/// How wrong a quadratic model may be after a move Δ from its centre, where `energy` is Δ'HΔ and
/// `drift` is the move in η. The curvature of the usual losses changes by at most a factor e for
/// each unit of η, which bounds the third-order term. A quadratic loss has no drift, and is left
/// with rounding error.
inline double model_error(double energy, double drift) {
  constexpr double rounding = 1e-12;
  constexpr double longest_drift = 3;
  if (!is_finite(drift) || drift > longest_drift) return infinite_cost;
  return or_infinite(std::abs(energy) * (rounding + drift * (1 + drift) / 6));
}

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
    for (Index i = 0; i < rows.size(); i += lane_count) sum += load(&column[to_size(i)]);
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
      weighted[j] = Register::load(&tile.curvature[to_size(i)]) * entries;
      if constexpr (Diagonal) gradient[j].add_product(Register::load(&tile.slope[to_size(i)]), entries);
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
