#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/core/parallel.hpp"
#include "seam/cost/outlying.hpp"
#include "seam/cost/tile.hpp"
#include "seam/loss/traits.hpp"

namespace seam::detail {

/// The rows and their loss: the terms that a segment's cost sums. Each is weighted, measured from the
/// saturated model, and multiplied by `scale`.
template <LinearPredictorLoss L>
class LinearTerms {
 public:
  static constexpr bool quadratic = is_quadratic<L>;

  /// `rows` must outlive the terms.
  LinearTerms(const Rows& rows, L loss, double scale = 1, Index threads = 1)
      : rows_(&rows),
        loss_(std::move(loss)),
        saturated_(saturated_losses(loss_, rows.y)),
        outlying_(quadratic ? std::vector<Index>() : outlying_rows(rows)),
        scale_(scale),
        threads_(threads) {}

  [[nodiscard]] const Rows& rows() const { return *rows_; }
  [[nodiscard]] const L& loss() const { return loss_; }
  [[nodiscard]] Index size() const { return rows_->x.cols(); }
  [[nodiscard]] double weight(Index row) const { return scale_ * rows_->weight(row); }
  [[nodiscard]] double saturated(Index row) const { return saturated_.size() > 0 ? saturated_[row] : 0; }

  /// The typical change in η that a step makes. The columns have unit scale, so it is the step's length,
  /// less the part that falls on the outlying rows. The rows that hold the curvature may move more.
  [[nodiscard]] double drift(const Eigen::VectorXd& step, double energy, double mass) const {
    if (quadratic) return 0;
    const double whole = step.squaredNorm();
    double typical = whole;
    for (const Index row : outlying_) typical -= std::pow(product(row, step), 2) / real(rows_->count);
    const double rounding = 1e-14 * whole;
    return std::sqrt((std::max)({typical, rounding, mass > 0 ? energy / mass : 0}));
  }

  /// The error that the drift overlooks: how far the outlying rows depart from their parabolas in a step
  /// from θ. Where that is much of both `energy` and the row's own, the model says nothing of what is left to gain.
  [[nodiscard]] double outlying_error(Range rows, const Eigen::VectorXd& theta, const Eigen::VectorXd& step,
                                      double energy) const {
    double error = 0;
    for (const Index row : outlying_) {
      if (row < rows.begin || row >= rows.end || weight(row) == 0) continue;
      const double from = eta(row, theta);
      const double move = product(row, step);
      const Expansion<double> before = loss_.expand(from, rows_->y[row]);
      const double slope = loss_.expand(from + move, rows_->y[row]).slope;
      const double own_energy = weight(row) * before.curvature * move * move;
      const double departure = or_never(std::abs(weight(row) * (slope - before.slope) * move - own_energy));
      if (departure > (std::max)(energy, or_never(own_energy)) / 4 + 1e-12) return never;
      error += departure;
    }
    return error;
  }

  [[nodiscard]] double eta(Index row, const Eigen::VectorXd& theta) const {
    return rows_->shift(row) + product(row, theta);
  }

  void evaluate(Range rows, const Eigen::VectorXd& theta, Tile& tile) const {
    fill(rows, theta, tile, [this](const Pack& eta, const Pack& y) { return loss_.expand(eta, y); });
  }

  /// With Fisher's information for the curvature.
  void evaluate_expected(Range rows, const Eigen::VectorXd& theta, Tile& tile) const {
    if constexpr (requires { loss_.information(0.0); }) {
      fill(rows, theta, tile, [this](const Pack& eta, const Pack& y) { return expected_expansion(loss_, eta, y); });
    } else {
      evaluate(rows, theta, tile);
    }
  }

  /// With each row's loss replaced by its parabola around an η that suits y. Minimising those is the
  /// usual first step of iteratively reweighted least squares.
  void evaluate_start(Range rows, const Eigen::VectorXd& theta, Tile& tile) const {
    fill(rows, theta, tile, [this](const Pack& eta, const Pack& y) {
      const Pack start = starting_eta(loss_, y);
      Expansion<Pack> local = loss_.expand(start, y);
      local.slope += local.curvature * (eta - start);
      return local;
    });
  }

  using Evaluation = void (LinearTerms::*)(Range, const Eigen::VectorXd&, Tile&) const;

  void expand(Range rows, const Eigen::VectorXd& theta, Quadratic& sums,
              Evaluation evaluation = &LinearTerms::evaluate) const {
    sums.reset(theta);
    // The parts depend on the rows alone, so the sum is the same on any number of threads.
    constexpr Index part_rows = 8192;
    const Index parts = (std::min)(rows.size() / part_rows, Index{32}) / 2 * 2;
    if (parts == 0) return add_tiles(rows, evaluation, sums);
    std::vector<Quadratic> partial(at(parts));
    parallel_for(parts, threads_, [&](Index part, Index /*worker*/) {
      Quadratic own = sums;  // allocated by its thread, so that no two write to one cache line
      add_tiles(part_of(rows, part, parts), evaluation, own);
      partial[at(part)] = std::move(own);
    });
    for (const Quadratic& part : partial) sums += part;
  }

  [[nodiscard]] double value(Range rows, const Eigen::VectorXd& theta) const {
    double sum = 0;
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin += tile_rows) {
      evaluate(tile_at(begin, rows), theta, tile);
      sum += tile.total();
    }
    return sum;
  }

  /// A θ from which to fit `rows`. The last two arguments are scratch space.
  void start(Range rows, Eigen::VectorXd& theta, Quadratic& sums, Cholesky& cholesky) const {
    theta.setZero(size());
    expand(rows, theta, sums, &LinearTerms::evaluate_start);
    cholesky.factor(sums.hessian);
    theta -= sums.gradient;
    cholesky.solve(theta);
  }

 private:
  [[nodiscard]] double product(Index row, const Eigen::VectorXd& theta) const {
    double sum = 0;
    for (Index j = 0; j < theta.size(); ++j) sum += rows_->x(row, j) * theta[j];
    return sum;
  }

  void add_tiles(Range rows, Evaluation evaluation, Quadratic& sums) const {
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin += tile_rows) {
      (this->*evaluation)(tile_at(begin, rows), sums.centre, tile);
      accumulate(tile, rows_->x, sums);
    }
  }

  template <class Expand>
  SEAM_DETAIL_KERNEL void fill(Range rows, const Eigen::VectorXd& theta, Tile& tile, Expand expand_pack) const {
    const Rows& data = *rows_;
    tile.rows = rows;
    // η waits in the slopes' place.
    for (Index i = 0; i < rows.size(); i += lane_count) {
      store(data.offset.size() > 0 ? load(&data.offset[rows.begin + i]) : constant<Pack>(0), tile.slope[at(i)]);
    }
    for (Index j = 0; j < theta.size(); ++j) {
      const double coefficient = theta[j];
      if (coefficient == 0) continue;
      const double* column = &data.x(rows.begin, j);
      for (Index i = 0; i < rows.size(); i += lane_count) {
        store(load(&tile.slope[at(i)]) + coefficient * load(column + i), tile.slope[at(i)]);
      }
    }
    for (Index row = rows.begin; row < rows.end; row += lane_count) {
      const std::size_t i = at(row - rows.begin);
      Pack eta = load(&tile.slope[i]);
      Pack weight = constant<Pack>(scale_);
      if (data.weights.size() > 0) {
        weight *= load(&data.weights[row]);
        eta = if_positive(weight, eta, constant<Pack>(0));  // An overflow times 0 would be NaN.
      }
      Expansion<Pack> local = expand_pack(eta, load(&data.y[row]));
      if (saturated_.size() > 0) local.value -= load(&saturated_[row]);
      store(weight * local.value, tile.value[i]);
      store(weight * local.slope, tile.slope[i]);
      store(weight * local.curvature, tile.curvature[i]);
    }
    for (Index i = rows.size(); i % lane_count != 0; ++i) {
      tile.value[at(i)] = tile.slope[at(i)] = tile.curvature[at(i)] = 0;
    }
  }

  const Rows* rows_;
  L loss_;
  Eigen::VectorXd saturated_;
  std::vector<Index> outlying_;
  double scale_;
  Index threads_;
};

}  // namespace seam::detail
