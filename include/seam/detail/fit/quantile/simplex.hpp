#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/base/rows/rows.hpp"

namespace seam::detail {

/// The exact fit of a quantile, by descent along edges (Barrodale and Roberts, 1973). Each of d slots pins one row to
/// the fit. A step frees one slot, goes as far as the loss falls, and pins the row that stops it. The slots start
/// empty, holding one coefficient each, so any θ is a warm start.
class Simplex {
 public:
  /// `rows` must outlive the solver. Its columns and its noise must have about unit scale.
  Simplex(const Rows& rows, double level) : data_(&rows), level_(level), size_(rows.x.cols()) {}

  /// Returns whether θ has reached the minimum.
  bool minimise(Range rows, Eigen::VectorXd& theta) {
    start(rows, theta);
    Index steps_left = 100 * size_ + rows.size();
    while (steps_left > 0 && step(theta)) --steps_left;
    for (Index slot = 0; slot < size_; ++slot) {
      if (pinned_[to_size(slot)] >= 0) move(theta, slot, -jitter(pinned_[to_size(slot)]));
    }
    return steps_left > 0;
  }

 private:
  /// Where a row lies from the fit. It is kept apart from the residual, whose sign rounding could turn.
  enum class Side : char { above, below, pinned };

  /// A perturbation that breaks ties, so that degenerate pivots cannot cycle.
  static double jitter(Index i) {
    const auto scattered = static_cast<std::uint32_t>(i + 1) * 2654435761U;
    return 1e-9 * (static_cast<double>(scattered ^ (scattered >> 15U)) / 4294967296.0 - 0.5);
  }

  [[nodiscard]] double x(Index i, Index j) const { return data_->x(rows_.begin + i, j); }
  [[nodiscard]] double weight(Index i) const { return i < 0 ? 0 : data_->weight(rows_.begin + i); }
  /// The move in θ that raises η by 1 at one slot's row, and by 0 at the others'.
  double& edge(Index slot, Index j) { return edges_[to_size(slot * size_ + j)]; }

  [[nodiscard]] double slope(Side side) const {
    if (side == Side::pinned) return 0;
    return side == Side::above ? -level_ : 1 - level_;
  }

  void put(Index i, Side side) {
    const double change = weight(i) * (slope(side) - slope(std::exchange(sides_[to_size(i)], side)));
    for (Index j = 0; j < size_; ++j) gradient_[to_size(j)] += change * x(i, j);
  }

  void move(Eigen::VectorXd& theta, Index slot, double length) {
    for (Index j = 0; j < size_; ++j) theta[j] += length * edge(slot, j);
  }

  void start(Range rows, const Eigen::VectorXd& theta) {
    rows_ = rows;
    pinned_.assign(to_size(size_), -1);
    gradient_.assign(to_size(size_), 0);
    edges_.assign(to_size(size_ * size_), 0);
    for (Index j = 0; j < size_; ++j) edge(j, j) = 1;
    sides_.assign(to_size(rows.size()), Side::pinned);
    residuals_.resize(sides_.size());
    total_weight_ = 0;
    for (Index i = 0; i < rows.size(); ++i) {
      double residual = data_->y[rows.begin + i] - data_->shift(rows.begin + i);
      for (Index j = 0; j < size_; ++j) residual -= x(i, j) * theta[j];
      residuals_[to_size(i)] = residual + jitter(i);
      put(i, residuals_[to_size(i)] > 0 ? Side::above : Side::below);
      total_weight_ += weight(i);
    }
  }

  /// A way to leave the present θ, and the loss's slope that way.
  struct Descent {
    Index slot = -1;
    double sign = 0;
    double slope = 0;
  };

  Descent steepest() {
    Descent best;
    // A slope that rounding could make is none.
    double steepness = -1e-12 * total_weight_;
    for (Index slot = 0; slot < size_; ++slot) {
      double along = 0;
      double length = 0;
      for (Index j = 0; j < size_; ++j) {
        along += gradient_[to_size(j)] * edge(slot, j);
        length += edge(slot, j) * edge(slot, j);
      }
      const double sign = along < 0 ? 1 : -1;
      const double rate = sign * (along + weight(pinned_[to_size(slot)]) * slope(sign > 0 ? Side::below : Side::above));
      if (rate / std::sqrt(length) >= steepness) continue;
      steepness = rate / std::sqrt(length);
      best = {slot, sign, rate};
    }
    return best;
  }

  /// Lists the rows that the fit would cross, with the nearest on top.
  void find_crossings(const Descent& way) {
    rises_.assign(sides_.size(), 0);
    for (Index j = 0; j < size_; ++j) {
      const double share = way.sign * edge(way.slot, j);
      for (Index i = 0; i < rows_.size(); ++i) rises_[to_size(i)] += share * x(i, j);
    }
    crossings_.clear();
    for (Index i = 0; i < rows_.size(); ++i) {
      if (weight(i) * slope(sides_[to_size(i)]) * rises_[to_size(i)] < 0)
        crossings_.emplace_back(-residuals_[to_size(i)] / rises_[to_size(i)], i);
    }
    std::make_heap(crossings_.begin(), crossings_.end());
  }

  bool step(Eigen::VectorXd& theta) {
    Heartbeat::pulse(rows_.size());
    Descent way = steepest();
    if (way.slot < 0) return false;
    find_crossings(way);
    if (crossings_.empty()) return false;
    for (;; crossings_.pop_back()) {
      std::pop_heap(crossings_.begin(), crossings_.end());
      const Index i = crossings_.back().second;
      way.slope += weight(i) * std::abs(rises_[to_size(i)]);
      if (way.slope >= -1e-13 * total_weight_ || crossings_.size() == 1) break;
      put(i, sides_[to_size(i)] == Side::above ? Side::below : Side::above);
    }
    const double length = -crossings_.back().first;
    move(theta, way.slot, way.sign * length);
    for (std::size_t i = 0; i < residuals_.size(); ++i) residuals_[i] -= length * rises_[i];
    if (const Index freed = pinned_[to_size(way.slot)]; freed >= 0)
      put(freed, way.sign > 0 ? Side::below : Side::above);
    pin(way.slot, crossings_.back().second);
    return true;
  }

  void pin(Index slot, Index i) {
    put(pinned_[to_size(slot)] = i, Side::pinned);
    const auto rise = [&](Index along) {
      double sum = 0;
      for (Index j = 0; j < size_; ++j) sum += x(i, j) * edge(along, j);
      return sum;
    };
    const double own = rise(slot);
    for (Index j = 0; j < size_; ++j) edge(slot, j) /= own;
    for (Index other = 0; other < size_; ++other) {
      const double share = other == slot ? 0 : rise(other);
      for (Index j = 0; j < size_; ++j) edge(other, j) -= share * edge(slot, j);
    }
  }

  const Rows* data_;
  double level_;
  Index size_;
  Range rows_;
  double total_weight_ = 0;
  /// Each slot's row, counted from the first of `rows_`, or -1.
  std::vector<Index> pinned_;
  std::vector<double> edges_;
  /// Of the rows that are not pinned.
  std::vector<double> gradient_;
  std::vector<Side> sides_;
  std::vector<double> residuals_;
  std::vector<double> rises_;
  /// Minus the length of step at which a row is crossed, and the row.
  std::vector<std::pair<double, Index>> crossings_;
};

}  // namespace seam::detail
