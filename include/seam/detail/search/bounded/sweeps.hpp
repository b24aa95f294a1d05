#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "seam/detail/search/bounded/rectangle.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// The least of values[i] + wing[i].
SEAM_DETAIL_KERNEL inline double least_sum(const double* values, const float* wing, Index count) {
  double least = infinite_cost;
  if (count < lane_count) {
    for (Index i = 0; i < count; ++i) least = (std::min)(least, values[i] + double{wing[i]});
    return least;
  }
  const Index last = count - lane_count;
  Pack lanes = load(values + last) + widen(wing + last);
  for (Index i = 0; i < last; i += lane_count) lanes = lanes.at_most(load(values + i) + widen(wing + i));
  return lanes.least();
}

/// Lowers values[i] to base + wing[i], where that is less.
SEAM_DETAIL_KERNEL inline void lower_to(double* values, double base, const float* wing, Index count) {
  Index i = 0;
  for (; i + lane_count <= count; i += lane_count) store(load(values + i).at_most(base + widen(wing + i)), values[i]);
  for (; i < count; ++i) values[i] = (std::min)(values[i], base + double{wing[i]});
}

/// The recursion, forwards and backwards, with bounds for costs. A bound is a term in the start plus a term in the end,
/// so a rectangle takes the time of its sides, not of its area. No rectangle may end where an earlier one starts.
class Sweeps {
 public:
  Sweeps(const Rules& rules, Index nodes)
      : penalty_(rules.penalty), lag_(rules.changes ? 1 : 0), layers_(rules.changes.value_or(0) + 1), nodes_(nodes) {}

  [[nodiscard]] double bytes() const { return 2 * sizeof(double) * to_double(nodes_) * to_double(layers_ + lag_); }

  /// Sets each rectangle's `through`, and returns a lower bound on the objective.
  double run(std::vector<Rectangle>& rectangles) {
    for (ByColumns& table : tables_) table.setConstant(nodes_, layers_ + lag_, infinite_cost);
    tables_[0](0, 0) = -penalty_;
    tables_[1](nodes_ - 1, layers_ - 1 + lag_) = 0;
    entries_.resize(rectangles.size());
    for (std::size_t i = 0; i < rectangles.size(); ++i) {
      for (Index layer = 0; layer < layers_; ++layer)
        relax(rectangles[i], 1, layer, entries_[i] = reach(rectangles[i], 0, layer));
    }
    for (std::size_t i = rectangles.size(); i-- > 0;) {
      Rectangle& each = rectangles[i];
      each.through = infinite_cost;
      each.on_best_path = false;
      for (Index layer = 0; layer < layers_; ++layer) {
        const double exit = reach(each, 1, layer);
        if (exit >= infinite_cost) continue;
        relax(each, 0, layer, exit);
        const double entry = lag_ == 0 ? entries_[i] : reach(each, 0, layer);
        each.through = (std::min)(each.through, entry + step(each) + exit);
      }
    }
    return tables_[0](nodes_ - 1, layers_ - 1 + lag_);
  }

  /// In place of a run, takes φ for F and -φ for B. A rectangle's `through` is then how far its bounds, with the
  /// penalty, lie above the rise of φ.
  void assume(const Eigen::VectorXd& potential, const Positions& grid, std::vector<Rectangle>& rectangles) {
    for (ByColumns& table : tables_) table.resize(nodes_, 1);
    for (Index node = 0; node < nodes_; ++node) {
      const double own = tables_[0](node, 0) = potential[grid[to_size(node)]];
      tables_[1](node, 0) = own < infinite_cost ? -own : infinite_cost;
    }
    for (Rectangle& each : rectangles) each.through = through(each);
  }

  /// For a rectangle that was no part of the last run.
  [[nodiscard]] double through(const Rectangle& rectangle) const {
    double least = infinite_cost;
    for (Index layer = 0; layer < layers_; ++layer)
      least = (std::min)(least, reach(rectangle, 0, layer) + step(rectangle) + reach(rectangle, 1, layer));
    return least;
  }

  /// Marks the rectangles of the path that has the least bound, and returns its nodes, but for the two ends.
  Positions mark_best_path(std::vector<Rectangle>& rectangles) const {
    Positions nodes;
    Index end = nodes_ - 1;
    Index layer = layers_ - 1;
    for (std::size_t i = rectangles.size(); i-- > 0 && end > 0;) {
      Rectangle& each = rectangles[i];
      if (end < each.sides[1].begin || end >= each.sides[1].end) continue;
      const double base = reach(each, 0, layer) + step(each);
      if (base + double{each.wing(1)[end - each.sides[1].begin]} > tables_[0](end, layer + lag_)) continue;
      each.on_best_path = true;
      const Range starts = each.sides[0];
      const auto entry = [&](Index node) {
        return tables_[0](node, layer) + double{each.wing(0)[node - starts.begin]};
      };
      end = starts.begin;
      for (Index node = starts.begin + 1; node < starts.end; ++node) end = entry(node) < entry(end) ? node : end;
      if (end > 0) nodes.push_back(end);
      layer -= lag_;
    }
    std::reverse(nodes.begin(), nodes.end());
    return nodes;
  }

 private:
  [[nodiscard]] double step(const Rectangle& rectangle) const { return rectangle.base + penalty_; }
  [[nodiscard]] Index column(std::size_t side, Index layer) const { return side == 0 ? layer : layer + lag_; }

  /// The least bound from the first row to the core, or from the core to the last row.
  [[nodiscard]] double reach(const Rectangle& rectangle, std::size_t side, Index layer) const {
    const Range nodes = rectangle.sides[side];
    return least_sum(&tables_[side](nodes.begin, column(side, layer)), rectangle.wing(side), nodes.size());
  }

  /// Carries the bound of one side across the core to the other, `side`.
  void relax(const Rectangle& rectangle, std::size_t side, Index layer, double reached) {
    if (reached >= infinite_cost) return;
    const Range nodes = rectangle.sides[side];
    lower_to(&tables_[1 - side](nodes.begin, column(side, layer)), reached + step(rectangle), rectangle.wing(side),
             nodes.size());
  }

  double penalty_;
  Index lag_;
  Index layers_;
  Index nodes_;
  /// F, the best before each node, and B, the best after it. With K changes, column k has k segments before the node.
  std::array<ByColumns, 2> tables_;
  std::vector<double> entries_;
};

}  // namespace seam::detail
