#pragma once

#include <Eigen/Core>

#include "seam/core/simd/runs.hpp"
#include "seam/fit/cholesky.hpp"
#include "seam/fit/tile.hpp"

namespace seam::detail {

/// What refitting saves after each row of a tile: g'A⁻¹g / 2, where g is the gradient of the rows so far.
class Savings {
 public:
  void reset(Index size) {
    sums_.setZero(size);
    if (solved_.cols() != size) solved_ = zeros(tile_rows + 2 * lane_count, size);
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
  SEAM_DETAIL_KERNEL void add(const Tile& tile, const Columns& x, const Cholesky& a, bool forward, TileColumn& saved) {
    const Index whole = (tile.rows.size() + lane_count - 1) / lane_count * lane_count;
    for (Index i = 0; i < whole; i += lane_count) store(constant<Pack>(0), saved[at(i)]);
    solve(tile, x, a, whole);
    for (Index j = 0; j < sums_.size(); ++j) {
      const double half_inverse = a.inverse_pivot(j) / 2;
      const double* const rows = &solved_(forward ? 1 : lane_count, j);
      Pack sums = constant<Pack>(sums_[j]);
      for (Index done = 0; done < whole; done += lane_count) {
        const Index i = forward ? done : whole - lane_count - done;
        // Each lane adds the eight rows up to its own, so no sum waits for its neighbour's.
        const auto pair = [&](Index k) { return load(rows + i + k) + load(rows + i + k + 1); };
        sums += (pair(0) + pair(2)) + (pair(4) + pair(6));
        store(load(&saved[at(i)]) + sums * sums * half_inverse, saved[at(i)]);
      }
      sums_[j] = sums[forward ? lane_count - 1 : 0];
    }
  }

 private:
  void solve(const Tile& tile, const Columns& x, const Cholesky& a, Index whole) {
    const Index stride = solved_.rows();
    double* const first = &solved_(lane_count, 0);
    for (Index j = 0; j < sums_.size(); ++j) {
      const double* const column = &x(tile.rows.begin, j);
      for (Index i = 0; i < whole; i += lane_count) {
        Pack entry = load(&tile.slope[at(i)]) * load(column + i);
        for (Index k = 0; k < j; ++k) entry -= a.lower(j, k) * load(first + k * stride + i);
        store(entry, first[j * stride + i]);
      }
      store(constant<Pack>(0), first[j * stride + whole]);
    }
  }

  /// L⁻¹g.
  Eigen::VectorXd sums_;
  /// L⁻¹ of each row's gradient, with a pack of zeros on either side.
  ByColumns solved_;
};

}  // namespace seam::detail
