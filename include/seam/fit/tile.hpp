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

/// Adds Σ l'' × column j × column k to the Hessian, for `Count` columns from `first`, and if `Own` adds column j's
/// gradient and diagonal too. Several sums at once share each load, and none waits for its own last term.
template <bool Own, Index Count>
void add_products(const Tile& tile, const ByColumns& x, Index j, Index first, Quadratic& to) {
  [&]<Index... K>(std::integer_sequence<Index, K...>) {
    Pack gradient = constant<Pack>(0);
    Pack diagonal = gradient;
    [[maybe_unused]] std::array<Pack, Count> sums{(static_cast<void>(K), gradient)...};
    const Range rows = tile.rows;
    for (Index i = 0; i < rows.size(); i += lane_count) {
      const Pack entries = load(&x(rows.begin + i, j));
      const Pack weighted = load(&tile.curvature[at(i)]) * entries;
      ((sums[K] += weighted * load(&x(rows.begin + i, first + K))), ...);
      if constexpr (Own) {
        gradient += load(&tile.slope[at(i)]) * entries;
        diagonal += weighted * entries;
      }
    }
    ((to.hessian(first + K, j) = to.hessian(j, first + K) += sums[K].sum()), ...);
    if constexpr (Own) {
      to.gradient[j] += gradient.sum();
      to.hessian(j, j) += diagonal.sum();
    }
  }(std::make_integer_sequence<Index, Count>{});
}

/// Adds the tile to the sums: Σ l, Σ l'', Σ l'x and Σ l''xx'.
SEAM_DETAIL_KERNEL inline void accumulate(const Tile& tile, const ByColumns& x, Quadratic& sums) {
  sums.value += tile.total();
  sums.mass += tile.sum_of(tile.curvature);
  for (Index j = 0; j < sums.gradient.size(); ++j) {
    if (j % 4 == 0) add_products<true, 0>(tile, x, j, 0, sums);
    if (j % 4 == 1) add_products<true, 1>(tile, x, j, 0, sums);
    if (j % 4 == 2) add_products<true, 2>(tile, x, j, 0, sums);
    if (j % 4 == 3) add_products<true, 3>(tile, x, j, 0, sums);
    for (Index first = j % 4; first < j; first += 4) add_products<false, 4>(tile, x, j, first, sums);
  }
}

/// Running sums over a tile, from its first row or from its last. Each lane adds the eight rows up to its own, so no
/// sum waits for its neighbour's.
class RunningSums {
 public:
  /// Where row `i` is written. Whole packs must be, with zeros past the last row.
  double& row(Index i) { return padded_[at(lane_count + i)]; }

  /// Calls `each(i, sums)` for the pack of rows from each i, and returns the last sum.
  template <class Each>
  double from(double start, Index size, bool forward, Each each) {
    const Index whole = (size + lane_count - 1) / lane_count * lane_count;
    store(constant<Pack>(0), row(-lane_count));
    store(constant<Pack>(0), row(whole));
    Pack sums = constant<Pack>(start);
    for (Index done = 0; done < whole; done += lane_count) {
      const Index i = forward ? done : whole - lane_count - done;
      const double* const first = &row(forward ? i + 1 - lane_count : i);
      const auto pair = [&](Index k) { return load(first + k) + load(first + k + 1); };
      sums += (pair(0) + pair(2)) + (pair(4) + pair(6));
      each(i, sums);
    }
    return sums[forward ? lane_count - 1 : 0];
  }

 private:
  alignas(Pack) std::array<double, tile_rows + 2 * lane_count> padded_;
};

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
    for (Index i = 0; i < size; i += lane_count) store(constant<Pack>(0), saved[at(i)]);
    RunningSums running;
    for (Index j = 0; j < sums_.size(); ++j) {
      for (Index i = 0; i < size; i += lane_count) {
        Pack entry = load(&tile.slope[at(i)]) * load(&x(tile.rows.begin + i, j));
        for (Index k = 0; k < j; ++k) entry -= a.lower(j, k) * load(&solved_(i, k));
        store(entry, solved_(i, j));
        store(entry, running.row(i));
      }
      const double half_inverse = a.inverse_pivot(j) / 2;
      sums_[j] = running.from(sums_[j], size, forward, [&](Index i, const Pack& sums) {
        store(load(&saved[at(i)]) + sums * sums * half_inverse, saved[at(i)]);
      });
    }
  }

 private:
  Eigen::VectorXd sums_;  // L⁻¹g
  ByColumns solved_;      // L⁻¹ of each row's gradient
};

}  // namespace seam::detail
