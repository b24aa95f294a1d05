#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/base/progress.hpp"
#include "seam/detail/base/simd/spans.hpp"
#include "seam/detail/search/bounded/tighten.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// Prices rectangles of segments by lower bounds, and halves those that could hold a segment of the optimum.
class BoundedSearch {
 public:
  /// `grid` holds the positions at which a change may fall, and both ends.
  BoundedSearch(const Bounds& bounds, const Rules& rules, Positions grid)
      : bounds_(bounds),
        rules_(rules),
        grid_(std::move(grid)),
        bounders_(1, Bounder(bounds, rules)),
        reach_(grid_, rules),
        sweeps_(rules, size_of(grid_)) {}

  /// `known` is a feasible segmentation, used as the upper bound. `potential` estimates F(t), and guides the splitting.
  /// Both affect speed only.
  Proof run(Positions known, const std::function<Eigen::VectorXd()>& potential, Limits limits, Progress progress) {
    const std::vector<double> before = running_objective(known);
    best_ = std::move(known);
    require_in_range(upper_ = before.back());
    if (!rules_.changes && bounds_.splitting_pays) reach_.forbid(worth_splitting(before));
    lower_ = rules_.least_objective();
    spare_ = static_cast<double>(limits.bytes) - sweeps_.bytes();
    cover({0, size_of(grid_)});
    // The guided pass finishes one rectangle after another, so if memory ran out it would leave no useful bound.
    if (size_of(rectangles_) > 1 && spare_ >= 4 * bytes_of({0, size_of(rectangles_)}) && is_open(limits)) {
      Sweeps guide(rules_.with_penalty(rules_.penalty), size_of(grid_));
      guide.assume(potential(), grid_, rectangles_);
      tighten(guide, 0, std::nullopt, progress.part(0, 0.8));
      progress = progress.part(0.8, 1);
    }
    if (spare_ >= 0) narrow(limits, progress);
    const double gap = (std::max)(0.0, upper_ - lower_);
    // Beside a larger rounding error, a segmentation that is clearly better could pass for a tie.
    constexpr double harmless = 1e-4;
    return {best_, upper_ + bounds_.floor, gap + error() + 2 * bounds_.rounding,
            gap <= error() && bounds_.rounding <= harmless};
  }

 private:
  /// Of the fits and of rounding, in an objective.
  [[nodiscard]] double error() const {
    return 4 * exact_tolerance * to_double(size_of(best_) + 1) + 1e-11 * std::abs(upper_);
  }

  [[nodiscard]] bool is_open(Limits limits) const { return upper_ - lower_ > limits.gap + error(); }

  [[nodiscard]] double bytes_of(Range rectangles) const {
    double bytes = 0;
    for (Index i = rectangles.begin; i < rectangles.end; ++i) bytes += rectangles_[to_size(i)].bytes();
    return bytes;
  }

  /// The objective of an answer up to the start, and up to the end of each segment.
  std::vector<double> running_objective(const Positions& changes) {
    std::vector<double> before{-rules_.penalty};
    for (Index index = 0; index <= size_of(changes); ++index) {
      const Range rows = segment_of(changes, index, rules_.rows);
      before.push_back(before.back() + rules_.penalty + bounders_.front()(rows, rows, exact_tolerance).cost +
                       rules_.length_term(rows.size()));
    }
    return before;
  }

  /// Stretches in which the known changes gain more than two penalties. A segment of the optimum holds none whole: it
  /// would do better to split at those changes, and at the two ends of the stretch.
  std::vector<Range> worth_splitting(const std::vector<double>& before) {
    constexpr Index most_segments = 16;
    std::vector<Range> stretches;
    for (Index first = 0; first < size_of(best_); ++first) {
      for (Index last = first + 1; last <= (std::min)(first + most_segments, size_of(best_));
           last += 1 + (last - first) / 2) {
        const Range rows{segment_of(best_, first, rules_.rows).begin, segment_of(best_, last, rules_.rows).end};
        const double whole =
            bounders_.front()(rows, rows, Tightening::tolerance(rules_)).core + rules_.length_term(rows.size());
        if (whole <= before[to_size(last + 1)] - before[to_size(first)] + rules_.penalty + error()) continue;
        stretches.push_back(rows);
        break;
      }
    }
    return stretches;
  }

  /// Covers all pairs (start, end) by recursive bisection, in the topological order that the sweeps need. Halving a
  /// rectangle preserves that order.
  void cover(Range nodes) {  // NOLINT(misc-no-recursion): each call halves the nodes
    if (grid_[to_size(nodes.end - 1)] - grid_[to_size(nodes.begin)] < rules_.min_segment || spare_ < 0) return;
    const std::array halves{part_of(nodes, 0, 2), part_of(nodes, 1, 2)};
    cover(halves[0]);
    if (const auto sides = reach_.trimmed(halves)) {
      rectangles_.push_back({.sides = *sides,
                             .base = rules_.length_term(rules_.min_segment),
                             .wings = std::vector<float>(to_size((*sides)[0].size() + (*sides)[1].size()))});
      spare_ -= rectangles_.back().bytes();
    }
    cover(halves[1]);
  }

  void narrow(Limits limits, Progress progress) {
    const double first_gap = upper_ - lower_;
    while (is_open(limits)) {
      const double least = sweeps_.run(rectangles_);
      lower_ = (std::max)(lower_, (std::min)(least, upper_));
      if (!is_open(limits)) return;
      Positions path = sweeps_.mark_best_path(rectangles_);
      for (Index& node : path) node = grid_[to_size(node)];
      if (const double objective = objective_of_best_path(); objective < infinite_cost) return offer(path, objective);
      const double done = 1 - std::log1p(upper_ - lower_) / std::log1p(first_gap);
      if (!tighten(sweeps_, least, upper_, progress.part(done, done)))
        return offer(path, running_objective(path).back());
    }
  }

  /// Infinite unless the best path consists of single fitted segments. Its lower bound is then attained, so it is
  /// optimal.
  [[nodiscard]] double objective_of_best_path() const {
    double objective = -rules_.penalty;
    for (const Rectangle& each : rectangles_) {
      if (!each.on_best_path) continue;
      if (!each.single() || !each.fitted) return infinite_cost;
      objective += rules_.penalty + each.cost + rules_.length_term(each.core(grid_).size());
    }
    return objective;
  }

  /// A path through loose rectangles may have too short a segment.
  void offer(const Positions& changes, double objective) {
    for (Index index = 0; index <= size_of(changes); ++index) {
      if (segment_of(changes, index, rules_.rows).size() < rules_.min_segment) return;
    }
    if (objective >= upper_) return;
    best_ = changes;
    upper_ = objective;
  }

  /// Whether any rectangle could be improved. The batches depend on the data alone, and so does the answer.
  bool tighten(const Sweeps& sweeps, double least, std::optional<double> upper, Progress progress) {
    const Index count = (std::min)(Index{64}, 1 + size_of(rectangles_) / 16);
    std::vector<Tightening::Batch> batches(to_size(count));

    // Each batch may take a share of the spare memory in proportion to what it holds.
    std::vector<double> bytes(to_size(count));
    for (Index batch = 0; batch < count; ++batch)
      bytes[to_size(batch)] = bytes_of(part_of({0, size_of(rectangles_)}, batch, count));
    const double all_bytes = 1 + sum_of(bytes);
    while (size_of(bounders_) < (std::min)(count, rules_.threads)) bounders_.emplace_back(bounds_, rules_);
    const Tightening round{rules_, grid_, reach_, sweeps, least, upper, error()};
    parallel_for(count, rules_.threads, [&](Index batch, Index worker) {
      if (worker == 0) progress.report(to_double(batch) / to_double(count));
      const Range part = part_of({0, size_of(rectangles_)}, batch, count);
      batches[to_size(batch)].spare = spare_ * bytes[to_size(batch)] / all_bytes;
      batches[to_size(batch)].kept.reserve(to_size(part.size()) * 5 / 4);
      for (Index i = part.begin; i < part.end; ++i)
        round(std::move(rectangles_[to_size(i)]), bounders_[to_size(worker)], batches[to_size(batch)]);
    });
    rectangles_.clear();
    spare_ = 0;
    for (Tightening::Batch& batch : batches) {
      std::move(batch.kept.begin(), batch.kept.end(), std::back_inserter(rectangles_));
      spare_ += batch.spare;
    }
    return std::any_of(batches.begin(), batches.end(), [](const Tightening::Batch& batch) { return batch.changed; });
  }

  const Bounds& bounds_;
  const Rules& rules_;
  Positions grid_;
  std::vector<Bounder> bounders_;
  FeasibleEnds reach_;
  Sweeps sweeps_;
  std::vector<Rectangle> rectangles_;
  /// In bytes.
  double spare_ = 0;
  Positions best_;
  double upper_ = infinite_cost;
  double lower_ = -infinite_cost;
};

}  // namespace seam::detail
