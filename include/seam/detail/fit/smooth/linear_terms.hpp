#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/fit/cholesky.hpp"
#include "seam/detail/fit/concepts.hpp"
#include "seam/detail/fit/loss/any_loss.hpp"

namespace seam::detail {

/// The rows of highest leverage, as a slipped decimal point or a code for "missing" puts them. A step
/// that hardly moves the other rows' η can take theirs anywhere. The columns must have unit scale.
inline std::vector<Index> outlying_rows(const Rows& rows) {
  // Each is checked at every step. The more there are, the less each stands out from the scale that they set.
  constexpr Index most = 32;
  // Normal predictors reach this squared length less than once in 10⁹ rows.
  const double remote = 40 + 4 * to_double(rows.x.cols());
  std::vector<std::pair<double, Index>> found;
  for (Index row = 0; row < rows.count; row += lane_count) {
    Pack squares = constant<Pack>(0);
    for (Index j = 0; j < rows.x.cols(); ++j) squares += load(&rows.x(row, j)).square();
    if (squares.greatest() <= remote) continue;
    for (Index lane = 0; lane < lane_count; ++lane) {
      if (squares[lane] > remote) found.emplace_back(-squares[lane], row + lane);
    }
  }
  std::sort(found.begin(), found.end());
  std::vector<Index> farthest(to_size((std::min)(most, size_of(found))));
  for (std::size_t index = 0; index < farthest.size(); ++index) farthest[index] = found[index].second;
  return farthest;
}

/// The least tolerance that sums of seven digits can meet.
inline constexpr double quick_tolerance = 1e-3;

/// The rows and their loss: the terms that a segment's cost sums. Each is weighted, measured from the
/// saturated model, and multiplied by `scale`.
class LinearTerms {
 public:
  /// `rows` must outlive the terms.
  LinearTerms(const Rows& rows, AnyLoss loss, double scale = 1, Index threads = 1)
      : rows_(&rows),
        loss_(std::move(loss)),
        saturated_(std::make_shared<const Eigen::VectorXd>(loss_.saturated(rows.y))),
        outlying_(quadratic() ? std::vector<Index>() : outlying_rows(rows)),
        scale_(scale),
        threads_(threads),
        noise_variance_(loss_.in_noise_units() ? 1 / (scale * rows.mean_weight()) : 1) {
    for (Index row = 0; row < rows.count && saturated_->size() > 0; ++row)
      cancellation_ += 4 * std::numeric_limits<double>::epsilon() * weight(row) * std::abs(saturated(row));
  }

  [[nodiscard]] const Rows& rows() const { return *rows_; }
  [[nodiscard]] const AnyLoss& loss() const { return loss_; }
  [[nodiscard]] bool quadratic() const { return loss_.quadratic(); }
  [[nodiscard]] bool never_negative() const { return loss_.self_concordant(); }
  [[nodiscard]] Index size() const { return rows_->x.cols(); }
  [[nodiscard]] double scale() const { return scale_; }
  /// That of a typical measurement, in the units of y as the rows hold it. It is 1 under a link.
  [[nodiscard]] double noise_variance() const { return noise_variance_; }
  [[nodiscard]] double weight(Index row) const { return scale_ * rows_->weight(row); }
  [[nodiscard]] double saturated(Index row) const { return saturated_->size() > 0 ? (*saturated_)[row] : 0; }

  /// The most that rounding can move the cost of all the rows, from subtracting their saturated losses. `Poisson`
  /// subtracts only where a row is a hundredth from its fit, and its cost is then large beside the error.
  [[nodiscard]] double cancellation() const { return loss_.keeps_digits() ? 0 : cancellation_; }

  /// The same terms, for a search that proves nothing. Each row is good to seven digits and their errors add as
  /// squares, so a cost keeps three decimals unless the weights are large, as numbers of trials can be.
  [[nodiscard]] LinearTerms quick() const {
    LinearTerms other = *this;
    const double length =
        !rows_->weights.empty() ? norm_of(rows_->weights.column()) : std::sqrt(to_double(rows_->count));
    if (scale_ * length < 1e4) other.usual_ = Evaluation::quick;
    return other;
  }

  /// The typical change in η that a step makes. The columns have unit scale, so it is the step's length,
  /// less the part that falls on the outlying rows. The rows that hold the curvature may move more.
  [[nodiscard]] double drift(const Eigen::VectorXd& step, double energy, double mass) const {
    if (quadratic()) return 0;
    const double whole = dot(step, step);
    double typical = whole;
    for (const Index row : outlying_) typical -= std::pow(product(row, step), 2) / to_double(rows_->count);
    const double rounding = 1e-14 * whole;
    return std::sqrt((std::max)({typical, rounding, mass > 0 ? energy / mass : 0}));
  }

  /// The error that the drift overlooks: how far the outlying rows depart from their parabolas in a step
  /// from θ. Where that is much of both `energy` and the row's own, the model says nothing of what is left to gain.
  [[nodiscard]] double outlying_error(Range rows, const Eigen::VectorXd& theta, const Eigen::VectorXd& step,
                                      double energy) const {
    double error = 0;
    each_outlying(rows, theta, step, [&](double move, double own_energy, auto rise_in_slope) {
      const double departure = or_infinite(std::abs(rise_in_slope(1) * move - own_energy));
      error = departure > (std::max)(energy, or_infinite(own_energy)) / 4 + 1e-12 ? infinite_cost
                                                                                  : or_infinite(error + departure);
    });
    return error;
  }

  /// The share of a Newton step that is best if the outlying rows have their true losses, and the others their
  /// parabolas. An outlying row's loss is nearly a hinge, and halving the step would take many passes to find its
  /// corner.
  [[nodiscard]] double length_for_outlying(Range rows, const Eigen::VectorXd& theta, const Eigen::VectorXd& step,
                                           double energy) const {
    const auto slope_at = [&](double length) {
      double slope = (length - 1) * energy;
      each_outlying(rows, theta, step, [&](double move, double own_energy, auto rise_in_slope) {
        slope += rise_in_slope(length) * move - length * own_energy;
      });
      return or_infinite(slope);
    };
    if (slope_at(1) <= 0) return 1;
    double low = 0;
    double high = 1;
    for (int halving = 0; halving < 16; ++halving) (slope_at((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
    return high;
  }

  [[nodiscard]] double eta(Index row, const Eigen::VectorXd& theta) const {
    return rows_->shift(row) + product(row, theta);
  }

  void evaluate(Range rows, const Eigen::VectorXd& theta, Tile& tile,
                Evaluation evaluation = Evaluation::observed) const {
    Heartbeat::pulse(rows.size());
    tile.rows = rows;
    predict(rows, theta, tile.slope);
    loss_.fill(evaluation == Evaluation::observed ? usual_ : evaluation,
               {*rows_, *saturated_, scale_, cancellation_ > exact_tolerance}, tile);
    for (Index i = rows.size(); i % lane_count != 0; ++i) {
      tile.value[to_size(i)] = tile.slope[to_size(i)] = tile.curvature[to_size(i)] = 0;
    }
  }

  void expand(Range rows, const Eigen::VectorXd& theta, Quadratic& sums,
              Evaluation evaluation = Evaluation::observed) const {
    sums.reset(theta);
    constexpr Index part_rows = 8192;
    const Pass pass(rows, threads_, part_rows);
    if (pass.parts() == 1) return add_tiles(rows, evaluation, sums);
    std::vector<Quadratic> partial(to_size(pass.parts()));
    pass.run([&](Range part, Index index) {
      Quadratic own = sums;  // allocated by its thread, so that no two write to one cache line
      add_tiles(part, evaluation, own);
      partial[to_size(index)] = std::move(own);
    });
    for (const Quadratic& part : partial) sums += part;
  }

  [[nodiscard]] double value(Range rows, const Eigen::VectorXd& theta) const {
    double sum = 0;
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
      evaluate(tile_at(begin, rows), theta, tile);
      sum += tile.total();
    }
    return sum;
  }

  /// A θ from which to fit `rows`. The last two arguments are scratch space.
  void start(Range rows, Eigen::VectorXd& theta, Quadratic& sums, Cholesky& cholesky) const {
    theta.setZero(size());
    expand(rows, theta, sums, Evaluation::start);
    cholesky.factor(sums.hessian);
    theta -= sums.gradient;
    cholesky.solve(theta);
  }

 private:
  /// Calls `each(δ, l″δ², rise)` for each outlying row among `rows`, where δ is its move in η. `rise(s)` is how much
  /// its slope rises over a share s of the step.
  template <class Each>
  void each_outlying(Range rows, const Eigen::VectorXd& theta, const Eigen::VectorXd& step, Each each) const {
    for (const Index row : outlying_) {
      if (row < rows.begin || row >= rows.end || weight(row) == 0) continue;
      const double from = eta(row, theta);
      const double move = product(row, step);
      const Expansion<double> before = loss_.expand(from, rows_->y[row]);
      each(move, weight(row) * before.curvature * move * move, [&](double share) {
        return weight(row) * (loss_.expand(from + share * move, rows_->y[row]).slope - before.slope);
      });
    }
  }

  [[nodiscard]] double product(Index row, const Eigen::VectorXd& theta) const {
    double sum = 0;
    for (Index j = 0; j < theta.size(); ++j) sum += rows_->x(row, j) * theta[j];
    return sum;
  }

  void add_tiles(Range rows, Evaluation evaluation, Quadratic& sums) const {
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
      evaluate(tile_at(begin, rows), sums.centre, tile, evaluation);
      accumulate(tile, rows_->x, sums);
    }
  }

  SEAM_DETAIL_KERNEL void predict(Range rows, const Eigen::VectorXd& theta, TileColumn& eta) const {
    combine_columns(rows_->offset.part(rows).data(), 1, span_of(theta), &rows_->x[rows.begin], rows_->x.stride(),
                    whole_packs(rows.size()), eta.data());
  }

  const Rows* rows_;
  AnyLoss loss_;
  std::shared_ptr<const Eigen::VectorXd> saturated_;
  std::vector<Index> outlying_;
  double scale_;
  Index threads_;
  double noise_variance_;
  double cancellation_ = 0;
  Evaluation usual_ = Evaluation::observed;
};

}  // namespace seam::detail
