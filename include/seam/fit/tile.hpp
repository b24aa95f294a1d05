#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <utility>

#include "seam/core/data.hpp"
#include "seam/fit/cholesky.hpp"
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

/// The tile of `rows` that starts at `begin`.
inline Range tile_at(Index begin, Range rows) { return {begin, (std::min)(begin + tile_rows, rows.end)}; }

/// Adds Σ weighted × column k to entry (j, k) of `hessian` and to its mirror, for `Count` columns from
/// `first`. Several at once share each load, and none waits for its own last sum.
template <Index Count>
void add_products(const TileColumn& weighted, const ByColumns& x, Range rows, Index j, Index first,
                  ByColumns& hessian) {
  [&]<Index... K>(std::integer_sequence<Index, K...>) {
    std::array<Pack, Count> sums{(static_cast<void>(K), constant<Pack>(0))...};
    for (Index i = 0; i < rows.size(); i += lane_count) {
      const Pack shared = load(&weighted[at(i)]);
      ((sums[K] += shared * load(&x(rows.begin + i, first + K))), ...);
    }
    ((hessian(first + K, j) = hessian(j, first + K) += sums[K].sum()), ...);
  }(std::make_integer_sequence<Index, Count>{});
}

/// Adds the tile to the sums: Σ l, Σ l'', Σ l'x and Σ l''xx'.
SEAM_DETAIL_KERNEL inline void accumulate(const Tile& tile, const ByColumns& x, Quadratic& sums) {
  const Index size = tile.rows.size();
  sums.value += tile.total();
  sums.mass += tile.sum_of(tile.curvature);
  alignas(Pack) TileColumn weighted;
  for (Index j = 0; j < sums.gradient.size(); ++j) {
    const double* column = &x(tile.rows.begin, j);
    Pack gradient = constant<Pack>(0);
    Pack diagonal = constant<Pack>(0);
    for (Index i = 0; i < size; i += lane_count) {
      const Pack entries = load(column + i);
      const Pack product = load(&tile.curvature[at(i)]) * entries;
      store(product, weighted[at(i)]);
      gradient += load(&tile.slope[at(i)]) * entries;
      diagonal += product * entries;
    }
    sums.gradient[j] += gradient.sum();
    sums.hessian(j, j) += diagonal.sum();
    Index k = 0;
    for (; k + 4 <= j; k += 4) add_products<4>(weighted, x, tile.rows, j, k, sums.hessian);
    for (; k + 2 <= j; k += 2) add_products<2>(weighted, x, tile.rows, j, k, sums.hessian);
    if (k < j) add_products<1>(weighted, x, tile.rows, j, k, sums.hessian);
  }
}

/// What refitting saves after each row of a tile: g'A⁻¹g / 2, where g is the gradient of the rows so far.
class Savings {
 public:
  void reset(Index size) {
    sums_.setZero(size);
    solved_.resize(tile_rows, size);
  }

  /// Starts from a gradient, not from 0.
  void reset(const Eigen::VectorXd& gradient, const Cholesky& a) {
    reset(gradient.size());
    for (Index j = 0; j < gradient.size(); ++j) {
      sums_[j] = gradient[j];
      for (Index k = 0; k < j; ++k) sums_[j] -= a.lower(j, k) * sums_[k];
    }
  }

  /// Goes on through `tile`, from its first row or from its last.
  SEAM_DETAIL_KERNEL void add(const Tile& tile, const ByColumns& x, const Cholesky& a, bool forward,
                              TileColumn& saved) {
    const Index size = tile.rows.size();
    saved.fill(0);
    for (Index j = 0; j < sums_.size(); ++j) {
      for (Index i = 0; i < size; i += lane_count) {
        Pack entry = load(&tile.slope[at(i)]) * load(&x(tile.rows.begin + i, j));
        for (Index k = 0; k < j; ++k) entry -= a.lower(j, k) * load(&solved_(i, k));
        store(entry, solved_(i, j));
      }
      const double half_inverse = a.inverse_pivot(j) / 2;
      const Index step = forward ? 1 : -1;
      double sum = sums_[j];
      for (Index i = forward ? 0 : size - 1; i >= 0 && i < size; i += step) {
        sum += solved_(i, j);
        saved[at(i)] += sum * sum * half_inverse;
      }
      sums_[j] = sum;
    }
  }

 private:
  Eigen::VectorXd sums_;  // L⁻¹g
  ByColumns solved_;      // L⁻¹ of each row's gradient
};

}  // namespace seam::detail
