#pragma once

#include <Eigen/Core>
#include <array>

#include "seam/core/simd/register.hpp"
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
      sums_[j] = gradient[j] - dot(a.row(j), run_of(sums_));
    }
  }

  /// Goes on through `tile`, from its first row or from its last.
  SEAM_DETAIL_KERNEL void add(const Tile& tile, const Columns& x, const Cholesky& a, bool forward, TileColumn& saved) {
    const Index size = whole_packs(tile.rows.size());
    for (Index i = 0; i < size; i += lane_count) store(constant<Pack>(0), saved[at(i)]);
    const double* const first = &solved_(lane_count, 0);
    for (Index j = 0; j < sums_.size(); ++j) {
      double* const own = &solved_(lane_count, j);
      const double* const column = &x(tile.rows.begin, j);
      for (Index i = 0; i < size; i += lane_count) store(load(&tile.slope[at(i)]) * load(column + i), own[i]);
      store(constant<Pack>(0), own[size]);
      combine_columns(own, -1, a.row(j), first, solved_.rows(), size, own);
    }
    for (Index j = 0; j < sums_.size(); ++j)
      add_squares(&solved_(lane_count, j), size, forward, a.inverse_pivot(j) / 2, sums_[j], saved.data());
  }

 private:
  /// Carries `sum` on through some terms, and adds `factor` times its square after each.
  static void add_squares(const double* terms, Index size, bool forward, double factor, double& sum, double* to) {
    const double* const window = forward ? terms + 1 - Register::size : terms;
    const Index step = forward ? Register::size : -Register::size;
    Register sums = Register::all(sum);
    for (Index done = 0, i = forward ? 0 : size + step; done < size; done += Register::size, i += step) {
      // Each lane adds a register's worth of terms up to its own, so no sum waits for its neighbour's.
      Register more = Register::load(window + i);
      unrolled<Register::size - 1>([&](auto k) { more = more + Register::load(window + i + k + 1); });
      sums = sums + more;
      Register total = Register::load(to + i);
      total.add_product(sums * sums, Register::all(factor));
      total.store(to + i);
    }
    std::array<double, Register::size> last;
    sums.store(last.data());
    sum = forward ? last.back() : last.front();
  }

  /// L⁻¹g.
  Eigen::VectorXd sums_;
  /// L⁻¹ of each row's gradient, with a pack of zeros on either side.
  ByColumns solved_;
};

}  // namespace seam::detail
