#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <vector>

#include "seam/fit/smooth/newton.hpp"
#include "seam/fit/smooth/savings.hpp"
#include "seam/fit/tile.hpp"

namespace seam::detail {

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

  /// A model that has broken down may have thrown θ anywhere, so its fit starts from where the rows were last read.
  void refit(Fit& fit, double tolerance) {
    if (fit.doubt >= never && fit.theta.size() > 0) fit.theta = fit.anchor;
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

  void trace(Fit& fit, Range rows, double* costs) {
    const bool forward = rows.begin == fit.rows.end;
    if constexpr (requires(Tile tile) { terms_->evaluate(rows, fit.theta, tile); }) {
      trace_tiles(fit, rows, forward, costs);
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
    if (tolerance <= exact) return false;
    move_ = fit.theta - block_.centre;
    multiply(block_.hessian, move_, step_);
    const double energy = dot(move_, step_);
    const double share = real(shared_rows_.size()) / real(fit.rows.size() + shared_rows_.size());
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
    fit.inherited_doubt += error;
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
    fit.cost = or_never(fit.cost - step_energy / 2);
    fit.inherited_doubt += terms_->outlying_error(rows, fit.theta, step_, step_energy);
    fit.theta += step_;
    move_ = fit.theta - fit.anchor;
    const double doubt = fit.inherited_doubt + error_of_move(fit.rows, fit.anchor, fit.energy, fit.mass);
    // A model that has broken down stays broken, even if later rows bring θ back to the anchor.
    fit.doubt = fit.cost < never && fit.doubt < never ? or_never(doubt) : never;
  }

  /// Of a quadratic model of `rows` around `centre`, at `move_` from it.
  [[nodiscard]] double error_of_move(Range rows, const Eigen::VectorXd& centre, double energy, double mass) const {
    return model_error(energy, terms_->drift(move_, energy, mass)) +
           terms_->outlying_error(rows, centre, move_, energy);
  }

  /// One factorisation, with all of `rows` in it, stands in for that of each row on the way.
  void trace_tiles(Fit& fit, Range rows, bool forward, double* costs) {
    block_.reset(fit.theta);
    Index count = 0;
    for (Range part = tile_at(rows.begin, rows); part.size() > 0; part = tile_at(part.end, rows)) {
      if (size_of(tiles_) == count) tiles_.emplace_back();
      Tile& tile = tiles_[at(count++)];
      terms_->evaluate(part, fit.theta, tile);
      accumulate(tile, terms_->rows().x, block_);
    }
    const double before = fit.cost;
    step_ = -block_.gradient;
    fit.cost += block_.value;
    shared_rows_ = rows;
    absorb(fit, rows);

    double unfitted = before;
    TileColumn saved{};
    savings_.reset(fit.theta.size());
    for (Index i = 0; i < count; ++i) {
      const Tile& tile = tiles_[at(forward ? i : count - 1 - i)];
      if (fit.doubt < never) savings_.add(tile, terms_->rows().x, cholesky_, forward, saved);
      double* const own = costs + (tile.rows.begin - rows.begin);
      const Index size = tile.rows.size();
      if (forward) {
        for (Index row = 0; row < size; ++row) own[row] = (unfitted += tile.value[at(row)]) - saved[at(row)];
      } else {
        for (Index row = size - 1; row >= 0; --row) own[row] = (unfitted += tile.value[at(row)]) - saved[at(row)];
      }
      // An overflow is rare, and shows in the sum.
      if (or_never(std::abs(sum_of({own, at(size)}))) >= never) std::transform(own, own + size, own, or_never);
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
  Savings savings_;
};

}  // namespace seam::detail
