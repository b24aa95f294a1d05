#pragma once

#include <Eigen/Core>
#include <algorithm>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/fit/concepts.hpp"
#include "seam/detail/search/levels/nodes.hpp"
#include "seam/detail/search/levels/starts.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// The recursion for one level, with costs in closed form. Each lane of a pack is one end t.
template <LevelCosts Costs>
class LevelRecursion {
 public:
  LevelRecursion(const Costs& costs, const Rules& rules, const Nodes<Costs>& nodes)
      : costs_(costs), rules_(rules), nodes_(nodes), starts_(costs, tie + costs.rounding()) {}

  /// Writes F(t) for each node to `best`, and the node of its τ to `last`, with F(τ) from `from`, which may be `best`.
  /// It gives up where pruning fails, as it does on a smooth curve.
  bool run(const Eigen::VectorXd& from, Eigen::VectorXd& best, Eigen::VectorXd& last, Progress progress) {
    starts_.clear();
    next_ = 0;
    Index kept = 0;
    Index leader = 0;
    for (Index first = 0; first < nodes_.size() && kept <= Starts<Costs>::most; first += lane_count) {
      if (first % 8192 == 0) progress.report(to_double(first) / to_double(nodes_.size()));
      starts_.reserve(first + lane_count - next_);
      advance(first, start_at(leader, from), from, best, last);
      leader = static_cast<Index>(last[first + lane_count - 1]);
      if (starts_.size() < kept + starts_between_prunings) continue;
      starts_.prune_by_youngest();
      if (starts_.size() > few_starts || !costs_.quadratic()) starts_.prune(to_double(leader));
      kept = starts_.size();
    }
    return kept <= Starts<Costs>::most;
  }

 private:
  /// A tie goes to the older start, so that rounding error adds no change.
  static constexpr double tie = 1e-9;
  static constexpr Index starts_between_prunings = 2 * lane_count;
  /// Pricing so many parabolas costs less than the functional test would.
  static constexpr Index few_starts = 3 * lane_count;

  [[nodiscard]] double price(Index node) const { return nodes_.cost(node) + rules_.penalty; }

  [[nodiscard]] Start<double> start_at(Index node, const Eigen::VectorXd& from) const {
    const Totals<double> before = costs_.before(nodes_.last(node));
    return {before.weight, before.sum, from[node] + price(node)};
  }

  SEAM_DETAIL_KERNEL void advance(Index first, const Start<double>& leader, const Eigen::VectorXd& from,
                                  Eigen::VectorXd& best, Eigen::VectorXd& last) {
    const Totals<Pack> ends = nodes_.before_each(first);
    // `cost` prices the segments from a start. `contends` may show that none of them can lead.
    const auto with = [&](auto cost, auto contends) {
      Pack least = constant<Pack>(infinite_cost);
      if (first == 0) least = if_positive(lane_numbers(), least, constant<Pack>(best[0]));
      Pack winner = constant<Pack>(0);
      const auto offer = [&](double position, const Pack& own) {
        // The positions rise, so this picks the start wherever it leads. A blend would pass through memory.
        winner = winner.at_least(((least - own) * 1e40 - tie * 1e40).at_most(position));
        least = least.at_most(own);
      };
      for (Index slot = 0; slot < starts_.size(); ++slot) {
        const Start<double> start = starts_[slot];
        if (contends(start))
          offer(starts_.position(slot), start.before + cost(ends.weight - start.weight, ends.sum - start.sum));
      }

      // A start joins once it is a minimum segment old. Until then it could prune no other.
      const Pack lanes = to_double(first) + lane_numbers();
      double* const found = &best[first];
      const double* const earlier = from.data();
      const Index end = (std::min)(first + lane_count, nodes_.size());
      Index node = next_;
      for (; nodes_.first_end(node) < end; ++node) {
        store(least, *found);
        if (earlier[node] >= infinite_cost || (rules_.cuts != nullptr && node > 0 && !rules_.allows(node))) continue;
        const Start<double> start = start_at(node, from);
        const Pack too_short = (to_double(nodes_.first_end(node)) - lanes).at_least(0) * (2 * infinite_cost);
        // F(τ) is added last, since it has only just been found and all else can be ready.
        if (contends(start, too_short))
          offer(to_double(node),
                cost(ends.weight - start.weight, ends.sum - start.sum) + (too_short + price(node)) + earlier[node]);
        starts_.add(node, start);
      }
      next_ = node;
      store(least, *found);
      store(winner, last[first]);
    };
    if (costs_.quadratic()) return with(costs_.parabola(), [](const auto&...) { return true; });

    // Other costs take a logarithm. A bound without one shows most starts to be behind the leader.
    const auto cost = [&](const Pack& weight, const Pack& sum) { return costs_.cost(weight, sum); };
    const auto floor = costs_.floor_around(ends.weight[0] - leader.weight, ends.sum[0] - leader.sum);
    const Pack bar =
        leader.before + cost(ends.weight - leader.weight, ends.sum - leader.sum) + (tie + costs_.rounding());
    with(cost, [&](const Start<double>& start, const auto&... extra) {
      return ((floor(ends.weight - start.weight, ends.sum - start.sum) - bar) + ... + extra).least() + start.before <=
             0;
    });
  }

  const Costs& costs_;
  const Rules& rules_;
  const Nodes<Costs>& nodes_;
  Starts<Costs> starts_;
  Index next_ = 0;
};

}  // namespace seam::detail
