#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "seam/detail/base/simd/register.hpp"
#include "seam/detail/fit/cholesky.hpp"
#include "seam/detail/fit/quadratic.hpp"
#include "seam/detail/fit/smooth/newton.hpp"

namespace seam::detail {

/// What refitting saves after each row of a tile: g'A⁻¹g / 2, where g is the gradient of the rows so far.
class RefitGains {
 public:
  void reset(Index size) {
    sums_.setZero(size);
    if (solved_.cols() != size) solved_ = zeros(tile_rows + 2 * lane_count, size);
  }

  /// Starts from a gradient, not from 0.
  void reset(const Eigen::VectorXd& gradient, const Cholesky& a) {
    reset(gradient.size());
    for (Index j = 0; j < gradient.size(); ++j) {
      sums_[j] = gradient[j] - dot(a.row(j), span_of(sums_));
    }
  }

  /// Goes on through `tile`, from its first row or from its last.
  SEAM_DETAIL_KERNEL void add(const Tile& tile, const Columns& x, const Cholesky& a, bool forward, TileColumn& saved) {
    const Index size = whole_packs(tile.rows.size());
    for (Index i = 0; i < size; i += lane_count) store(constant<Pack>(0), saved[to_size(i)]);
    const double* const first = &solved_(lane_count, 0);
    for (Index j = 0; j < sums_.size(); ++j) {
      double* const own = &solved_(lane_count, j);
      const double* const column = &x(tile.rows.begin, j);
      for (Index i = 0; i < size; i += lane_count) store(load(&tile.slope[to_size(i)]) * load(column + i), own[i]);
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

/// The `Fitter` of smooth losses. It grows a fit as SeN does, but by a block of rows at a time: the
/// block's expansion joins the fit's quadratic model, and θ moves to the new minimum.
template <Terms T>
class NewtonFitter {
 public:
  using Fit = NewtonFit;

  explicit NewtonFitter(const T& terms) : terms_(&terms), newton_(terms) {}

  [[nodiscard]] bool quadratic() const { return terms_->quadratic(); }

  void open(Fit& fit, Index position, const Eigen::VectorXd& theta) const {
    fit.rows = {position, position};
    fit.theta = theta;
    fit.hessian.setZero(theta.size(), theta.size());
    fit.mass = fit.cost = 0;
    fit.set_anchor();
  }

  /// If the quadratic model has failed, θ is unreliable, and the fit starts from the last point of expansion.
  void refit(Fit& fit, double tolerance) {
    if (fit.error_estimate >= infinite_cost && fit.theta.size() > 0) fit.theta = fit.anchor;
    newton_.minimise(fit, tolerance);
  }

  /// Fits that take in the same block at nearly the same θ share one pass over it, if the error
  /// that this adds is well within `tolerance`.
  void grow(Fit& fit, Range rows, double tolerance) {
    if (rows != shared_rows_ || !share(fit, tolerance)) {
      terms_->expand(rows, fit.theta, block_);
      step_ = -block_.gradient;
      fit.cost += block_.value;
      shared_rows_ = rows;
    }
    absorb(fit, rows);
  }

  void trace(Fit& fit, Range rows, double tolerance, double* costs) {
    const bool forward = rows.begin == fit.rows.end;
    if constexpr (requires(Tile tile) { terms_->evaluate(rows, fit.theta, tile); }) {
      trace_tiles(fit, rows, forward, tolerance, costs);
    } else {
      for (Index done = 0; done < rows.size(); ++done) {
        const Index row = forward ? rows.begin + done : rows.end - 1 - done;
        grow(fit, {row, row + 1}, 0);
        costs[row - rows.begin] = fit.cost;
      }
    }
  }

 private:
  /// Moves the last block's expansion to the fit's θ, unless that is too far.
  bool share(Fit& fit, double tolerance) {
    if (tolerance <= exact_tolerance) return false;
    move_ = fit.theta - block_.centre;
    multiply(block_.hessian, move_, step_);
    const double energy = dot(move_, step_);
    const double share = to_double(shared_rows_.size()) / to_double(fit.rows.size() + shared_rows_.size());
    // Unless |l‴| ≤ l″, rows with no curvature at one θ may have it at the next, as beyond Huber's threshold. So they
    // count as having their share of the fit's.
    double likely = energy;
    if constexpr (requires { terms_->loss(); }) {
      if (!terms_->loss().self_concordant()) likely = (std::max)(energy, share * fit.mass * dot(move_, move_));
    }
    const double error = error_of_move(shared_rows_, block_.centre, likely, block_.mass);
    // A block may spend its rows' share of the tolerance, and never less than this.
    constexpr double least_share = 1e-3;
    if (error > tolerance * (std::max)(share, least_share) / 2) return false;
    fit.cost += block_.value + dot(block_.gradient, move_) + energy / 2;
    fit.inherited_error += error;
    step_ = -block_.gradient - step_;
    return true;
  }

  /// Takes the Newton step, with minus the block's gradient in `step_`.
  void absorb(Fit& fit, Range rows) {
    fit.include(rows);
    fit.hessian += block_.hessian;
    fit.mass += block_.mass;
    cholesky_.factor(fit.hessian);
    move_ = step_;
    const double step_energy = cholesky_.solve(step_);
    fit.energy += 2 * dot(step_, fit.pull) + step_energy;
    fit.pull += move_;
    fit.cost = or_infinite(fit.cost - step_energy / 2);
    fit.inherited_error += terms_->outlying_error(rows, fit.theta, step_, step_energy);
    fit.theta += step_;
    move_ = fit.theta - fit.anchor;
    const double error_estimate = fit.inherited_error + error_of_move(fit.rows, fit.anchor, fit.energy, fit.mass);
    // A model that has broken down stays broken, even if later rows bring θ back to the anchor.
    fit.error_estimate =
        fit.cost < infinite_cost && fit.error_estimate < infinite_cost ? or_infinite(error_estimate) : infinite_cost;
  }

  /// Of a quadratic model of `rows` around `centre`, at `move_` from it.
  [[nodiscard]] double error_of_move(Range rows, const Eigen::VectorXd& centre, double energy, double mass) const {
    return model_error(energy, terms_->drift(move_, energy, mass)) +
           terms_->outlying_error(rows, centre, move_, energy);
  }

  /// One factorisation, with all of `rows` in it, stands in for that of each row on the way. A saving that is well
  /// within the tolerance is spread evenly over the rows.
  void trace_tiles(Fit& fit, Range rows, bool forward, double tolerance, double* costs) {
    block_.reset(fit.theta);
    Index count = 0;
    for (Range part = tile_at(rows.begin, rows); part.size() > 0; part = tile_at(part.end, rows)) {
      if (size_of(tiles_) == count) tiles_.emplace_back();
      Tile& tile = tiles_[to_size(count++)];
      terms_->evaluate(part, fit.theta, tile);
      accumulate(tile, terms_->rows().x, block_);
    }
    const double before = fit.cost;
    step_ = -block_.gradient;
    fit.cost += block_.value;
    shared_rows_ = rows;
    absorb(fit, rows);

    const double saving = before + block_.value - fit.cost;
    const bool evenly = std::abs(saving) < tolerance / 2;
    const double each = evenly ? saving / to_double(rows.size()) : 0;
    double unfitted = before;
    TileColumn saved{};
    savings_.reset(fit.theta.size());
    for (Index i = 0; i < count; ++i) {
      const Tile& tile = tiles_[to_size(forward ? i : count - 1 - i)];
      if (!evenly && fit.error_estimate < infinite_cost)
        savings_.add(tile, terms_->rows().x, cholesky_, forward, saved);
      double* const own = costs + (tile.rows.begin - rows.begin);
      const Index size = tile.rows.size();
      if (forward) {
        for (Index row = 0; row < size; ++row)
          own[row] = (unfitted += tile.value[to_size(row)] - each) - saved[to_size(row)];
      } else {
        for (Index row = size - 1; row >= 0; --row)
          own[row] = (unfitted += tile.value[to_size(row)] - each) - saved[to_size(row)];
      }
      // An overflow is rare, and shows in the sum.
      if (or_infinite(std::abs(sum_of({own, to_size(size)}))) >= infinite_cost)
        std::transform(own, own + size, own, or_infinite);
    }
  }

  const T* terms_;
  Newton<T> newton_;
  Range shared_rows_;
  Quadratic block_;
  Cholesky cholesky_;
  Eigen::VectorXd step_;
  Eigen::VectorXd move_;
  std::vector<Tile> tiles_;
  RefitGains savings_;
};

}  // namespace seam::detail
