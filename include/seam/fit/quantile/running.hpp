#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "seam/core/numbers.hpp"

namespace seam::detail {

/// The exact cost of one quantile level as values arrive, from a heap of those on each side of it.
class RunningQuantile {
 public:
  explicit RunningQuantile(double level) : level_(level) {}

  /// Returns the cost of all the values so far.
  double add(double value, double weight) {
    if (weight == 0) return cost_;
    if (below_.empty()) quantile_ = value;
    cost_ += weight * (value - quantile_) * (value > quantile_ ? level_ : level_ - 1);
    slope_ += weight * (value > quantile_ ? -level_ : 1 - level_);
    value > quantile_ ? push(above_, -value, weight) : push(below_, value, weight);
    while (slope_ < 0 && !above_.empty()) {
      move_to(-above_.front().first);
      slope_ += pass(above_, below_);
    }
    while (below_.size() > 1 && slope_ > below_.front().second) {
      slope_ -= pass(below_, above_);
      move_to(below_.front().first);
    }
    return cost_;
  }

 private:
  /// Values with their weights, the largest on top.
  using Heap = std::vector<std::pair<double, double>>;

  static void push(Heap& heap, double value, double weight) {
    heap.emplace_back(value, weight);
    std::push_heap(heap.begin(), heap.end());
  }

  /// Moves the top value across, and returns its weight.
  static double pass(Heap& from, Heap& to) {
    std::pop_heap(from.begin(), from.end());
    const auto [value, weight] = from.back();
    from.pop_back();
    push(to, -value, weight);
    return weight;
  }

  void move_to(double value) { cost_ += slope_ * (value - std::exchange(quantile_, value)); }

  double level_;
  /// The quantile is the top of `below_`, and `above_` holds its values negated.
  Heap below_;
  Heap above_;
  double quantile_ = 0;
  double cost_ = 0;
  /// Of the cost, just above the quantile.
  double slope_ = 0;
};

}  // namespace seam::detail
