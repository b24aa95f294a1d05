#pragma once

#include <Eigen/Core>
#include <algorithm>

#include "seam/core/context.hpp"
#include "seam/fit/concepts.hpp"
#include "seam/search/levels/nodes.hpp"
#include "seam/search/levels/starts.hpp"
#include "seam/search/rules.hpp"

namespace seam::detail {

/// The recursion for one level, with costs in closed form. Each lane of a pack is one end t.
template <LevelCosts Costs>
class LevelRecursion {
 public:
  LevelRecursion(const Costs& costs, const Rules& rules, const Nodes<Costs>& nodes)
      : costs_(costs), rules_(rules), nodes_(nodes), starts_(costs, tie + costs.rounding(), nodes.size()) {}

  /// Writes F(t) for each node to `best`, and the node of its τ to `last`, with F(τ) from `from`, which may be `best`.
  /// It gives up where pruning fails, as it does on a smooth curve.
  bool run(const Eigen::VectorXd& from, Eigen::VectorXd& best, Eigen::VectorXd& last, Progress progress) {
    starts_.clear();
    next_ = 0;
    Index kept = 0;
    Index leader = 0;
    for (Index first = 1; first < nodes_.size() && kept <= Starts<Costs>::most; first += lane_count) {
      if (first % 8192 == 1) progress.report(real(first) / real(nodes_.size()));
      advance(first, start_at(leader, from), from, best, last);
      leader = static_cast<Index>(last[first + lane_count - 1]);
      if (starts_.size() < kept + starts_between_prunings) continue;
      starts_.prune(real(leader));
      kept = starts_.size();
    }
    return kept <= Starts<Costs>::most;
  }

 private:
  /// A tie goes to the older start, so that rounding error adds no change.
  static constexpr double tie = 1e-9;
  static constexpr Index starts_between_prunings = 2 * lane_count;

  [[nodiscard]] double price(Index node) const { return nodes_.cost(node) + rules_.penalty; }

  [[nodiscard]] Start<double> start_at(Index node, const Eigen::VectorXd& from) const {
    const Totals<double> before = costs_.before(nodes_.last(node));
    return {before.weight, before.sum, from[node] + price(node)};
  }

  SEAM_DETAIL_KERNEL void advance(Index first, const Start<double>& leader, const Eigen::VectorXd& from,
                                  Eigen::VectorXd& best, Eigen::VectorXd& last) {
    const Totals<Pack> ends = nodes_.before_each(first);
    const Pack& weights = ends.weight;
    const Pack& sums = ends.sum;
    const auto cost = [&](const Start<double>& start) { return costs_.cost(weights - start.weight, sums - start.sum); };
    const auto score = [&](const Start<double>& start) -> Pack { return start.before + cost(start); };
    const auto with = [&](auto contends) {
      Pack least = constant<Pack>(never);
      Pack winner = constant<Pack>(0);
      const auto offer = [&](double position, const Pack& own) {
        // The positions rise, so this picks the start wherever it leads. A blend would pass through memory.
        winner = winner.cwiseMax(((least - own - tie) * 1e40).cwiseMin(position));
        least = least.cwiseMin(own);
      };
      for (Index slot = 0; slot < starts_.size(); ++slot) {
        if (contends(starts_[slot])) offer(starts_.position(slot), score(starts_[slot]));
      }
      // A start joins once it is a minimum segment old. Until then it could prune no other.
      const Pack lanes = lane_numbers();
      for (; nodes_.first_end(next_) < (std::min)(first + lane_count, nodes_.size()); ++next_) {
        store(least, best[first]);
        if (from[next_] >= never || (rules_.cuts != nullptr && next_ > 0 && !rules_.allows(next_))) continue;
        const Start<double> start = start_at(next_, from);
        const Pack too_short = (real(nodes_.first_end(next_) - first) - lanes).cwiseMax(0) * (2 * never);
        // F(τ) is added last, since it has only just been found and all else can be ready.
        if (contends(start, too_short)) offer(real(next_), cost(start) + too_short + price(next_) + from[next_]);
        starts_.add(next_, start);
      }
      store(least, best[first]);
      store(winner, last[first]);
    };
    if (costs_.quadratic()) return with([](const auto&...) { return true; });

    // Other costs take a logarithm. A bound without one shows most starts to be behind the leader.
    const auto floor = costs_.floor_around(weights[0] - leader.weight, sums[0] - leader.sum);
    const Pack bar = score(leader) + (tie + costs_.rounding());
    with([&](const Start<double>& start, const auto&... extra) {
      return ((floor(weights - start.weight, sums - start.sum) - bar) + ... + extra).minCoeff() + start.before <= 0;
    });
  }

  const Costs& costs_;
  const Rules& rules_;
  const Nodes<Costs>& nodes_;
  Starts<Costs> starts_;
  Index next_ = 0;
};

}  // namespace seam::detail
