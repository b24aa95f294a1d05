#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/search/costs.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// The places at which the recursion for one level may put a change. A node is one position, or a block of them.
///
/// A change in a block ends one segment at the block's first position and starts the next at its last. The rows between
/// cost the least that they could, with levels of their own. So the optimum over the nodes is a lower bound, and where
/// it uses no block, it is the optimum over all positions.
template <LevelCosts Costs>
class Nodes {
 public:
  /// Every position is a node.
  Nodes(const Costs& costs, const Rules& rules) : costs_(costs), rules_(rules) {}

  [[nodiscard]] Index size() const { return listed_.empty() ? rules_.rows + 1 : size_of(listed_); }
  [[nodiscard]] Index first(Index node) const { return listed_.empty() ? node : listed_[to_size(node)].first; }
  [[nodiscard]] Index last(Index node) const {
    return listed_.empty() || pinned_ || node + 1 == size() ? first(node) : first(node + 1) - 1;
  }
  [[nodiscard]] bool is_block(Index node) const { return first(node) < last(node); }
  /// The least cost of the rows inside.
  [[nodiscard]] double cost(Index node) const { return listed_.empty() ? 0 : listed_[to_size(node)].cost; }

  /// The first node that could end a segment that starts at this one.
  [[nodiscard]] Index first_end(Index node) const {
    return listed_.empty() ? node + rules_.min_segment : listed_[to_size(node)].first_end;
  }

  /// Before each of a pack of nodes, which may reach past the last.
  [[nodiscard]] Totals<Pack> before_each(Index node) const {
    if (listed_.empty()) return costs_.before_each(node);
    Totals<Pack> all;
    for (Index lane = 0; lane < lane_count; ++lane) {
      const Totals<double> one = costs_.before(first((std::min)(node + lane, size() - 1)));
      all.weight[lane] = one.weight;
      all.sum[lane] = one.sum;
    }
    return all;
  }

  /// Joins the positions into blocks, and says whether that leaves at most `most` nodes.
  bool join(Index most) {
    listed_.reserve(to_size(most + lane_count + 1));
    listed_.push_back({0});
    for (Index position = 1; position <= rules_.rows && size() <= most;) {
      const Range rows = unprofitable_rows(position);
      if (rows.size() > 0) listed_.push_back({position, least_cost(rows)});
      const Index next = rows.size() > 0 ? rows.end + 1 : (std::min)(position + lane_count, rules_.rows + 1);
      if (rows.size() == 0) add_singly({position, next});
      position = next;
    }
    link();
    return size() <= most;
  }

  /// Gives each position a node of its own, in each block that `path` uses and in those that could take its place.
  /// It refuses if that would leave over `most` nodes.
  bool split(const Positions& path, double caution, Index most) {
    std::vector<bool> splits(listed_.size());
    Index count = size();
    const auto mark = [&](Index node) {
      if (!splits[to_size(node)]) count += last(node) - first(node);
      splits[to_size(node)] = true;
    };
    for (Index index = 0; index < size_of(path) && count <= most; ++index) {
      const Index node = path[to_size(index)];
      if (!is_block(node)) continue;
      const Range around{segment_of(path, index, size() - 1).begin, segment_of(path, index + 1, size() - 1).end};
      const double reach = caution * rivals_within(first(around.begin), node, first(around.end));
      for (Index other = node; other > around.begin && to_double(first(node) - last(other)) <= reach; --other)
        mark(other);
      for (Index other = node; other < around.end && to_double(first(other) - last(node)) <= reach; ++other)
        mark(other);
    }
    if (count > most) return false;
    const std::vector<Node> old = std::exchange(listed_, {});
    listed_.reserve(to_size(count));
    for (std::size_t node = 0; node + 1 < old.size(); ++node) {
      splits[node] ? add_singly({old[node].first, old[node + 1].first}) : listed_.push_back(old[node]);
    }
    listed_.push_back(old.back());
    link();
    return true;
  }

  /// Makes each block its first position alone. The optimum over the nodes is then an answer, and no bound.
  void pin() {
    pinned_ = true;
    for (Node& node : listed_) node.cost = 0;
    link();
  }

 private:
  struct Node {
    Index first = 0;
    double cost = 0;
    Index first_end = 0;
  };

  /// Splitting a block must stay cheap.
  static constexpr Index longest_block = 256;

  /// The longest run of whole packs that could not gain a penalty even with a level for each row. No two changes among
  /// them then cost less than one.
  [[nodiscard]] SEAM_DETAIL_KERNEL Range unprofitable_rows(Index begin) const {
    const Index limit = (std::min)(begin + longest_block, rules_.rows - 1);
    const Totals<double> start = costs_.before(begin);
    double singly = -costs_.rounding();
    Index end = begin;
    for (; end + lane_count <= limit; end += lane_count) {
      const Totals<Pack> from = costs_.before_each(end);
      const Totals<Pack> to = costs_.before_each(end + 1);
      singly += costs_.cost(to.weight - from.weight, to.sum - from.sum).sum();
      if (costs_.cost(to.weight - start.weight, to.sum - start.sum)[lane_count - 1] > singly + rules_.penalty) break;
    }
    return {begin, end};
  }

  /// Of whole packs of rows, with one change anywhere among them.
  [[nodiscard]] SEAM_DETAIL_KERNEL double least_cost(Range rows) const {
    const Totals<double> start = costs_.before(rows.begin);
    const Totals<double> end = costs_.before(rows.end);
    Pack least = constant<Pack>(infinite_cost);
    for (Index position = rows.begin; position < rows.end; position += lane_count) {
      const Totals<Pack> cut = costs_.before_each(position);
      least = least.at_most(costs_.cost(cut.weight - start.weight, cut.sum - start.sum) +
                            costs_.cost(end.weight - cut.weight, end.sum - cut.sum));
    }
    return least.least() - 2 * costs_.rounding();
  }

  [[nodiscard]] double cost_between(Index begin, Index end) const {
    const Totals<double> from = costs_.before(begin);
    const Totals<double> to = costs_.before(end);
    return costs_.cost(constant<Pack>(to.weight - from.weight), constant<Pack>(to.sum - from.sum))[0];
  }

  /// How many rows a change can move before its loss exceeds the slack in the block's bound. The loss for each row is
  /// half the step's square, which follows from the change's gain between `begin` and `end`.
  [[nodiscard]] double rivals_within(Index begin, Index node, Index end) const {
    const Index middle = (first(node) + last(node)) / 2;
    const double gain = cost_between(begin, end) - cost_between(begin, middle) - cost_between(middle, end);
    const double own_gain = std::abs(cost_between(first(node), last(node)) - cost(node));
    // A change that pays only by the block's own levels is chance or a burst, which no farther block would share.
    if (gain <= (std::max)(own_gain, rules_.penalty)) return 1;
    return 1 + own_gain / (gain * (1 / to_double(middle - begin) + 1 / to_double(end - middle)));
  }

  void add_singly(Range positions) {
    for (Index position = positions.begin; position < positions.end; ++position) listed_.push_back({position});
  }

  void link() {
    for (Index node = 0, end = 0; node < size(); ++node) {
      while (end < size() && (end <= node || last(end) - first(node) < rules_.min_segment)) ++end;
      listed_[to_size(node)].first_end = end;
    }
  }

  const Costs& costs_;
  const Rules& rules_;
  /// Empty while every position is a node.
  std::vector<Node> listed_;
  bool pinned_ = false;
};

}  // namespace seam::detail
