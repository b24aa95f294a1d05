#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "seam/core/context.hpp"
#include "seam/fit/concepts.hpp"
#include "seam/search/levels/starts.hpp"
#include "seam/search/proof.hpp"
#include "seam/search/rules.hpp"

namespace seam::detail {

/// The recursion for one level, with costs in closed form. Each lane of a pack is one end t.
template <LevelCosts Costs>
class LevelRecursion {
 public:
  LevelRecursion(const Costs& costs, const Rules& rules)
      : costs_(costs), rules_(rules), starts_(costs, tie + costs.rounding()) {}

  /// Writes F(t) to `best` and its τ to `last`, with F(τ) from `from`, which may be `best`. It gives up where pruning
  /// fails, as it does on a smooth curve.
  bool run(const Eigen::VectorXd& from, Eigen::VectorXd& best, Eigen::VectorXd& last, Progress progress) {
    starts_.clear();
    next_ = 0;
    Index kept = 0;
    Index leader = 0;
    for (Index first = 1; first <= rules_.rows && kept <= Starts<Costs>::most; first += lane_count) {
      if (first % 8192 == 1) progress.report(real(first) / real(rules_.rows));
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

  [[nodiscard]] Start<double> start_at(Index position, const Eigen::VectorXd& from) const {
    return {costs_.weights()[position], costs_.sums()[position], from[position] + rules_.penalty};
  }

  SEAM_DETAIL_KERNEL void advance(Index first, const Start<double>& leader, const Eigen::VectorXd& from,
                                  Eigen::VectorXd& best, Eigen::VectorXd& last) {
    const Pack weights = load(&costs_.weights()[first]);
    const Pack sums = load(&costs_.sums()[first]);
    const auto score = [&](const Start<double>& start) -> Pack {
      return start.before + costs_.cost(weights - start.weight, sums - start.sum);
    };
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
      for (; next_ + rules_.min_segment < (std::min)(first + lane_count, rules_.rows + 1); ++next_) {
        store(least, best[first]);
        if (from[next_] >= never || (next_ > 0 && !rules_.allows(next_))) continue;
        const Start<double> start = start_at(next_, from);
        const Pack too_short = (real(next_ + rules_.min_segment - first) - lanes).cwiseMax(0) * (2 * never);
        if (contends(start, too_short)) offer(real(next_), score(start) + too_short);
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
  Starts<Costs> starts_;
  Index next_ = 0;
};

/// The optimum for one level, unless the sums are too coarse for it, or it would take too much memory or time.
template <LevelCosts Costs>
std::optional<Proof> search_levels(const Costs& costs, const Rules& rules, Limits limits, Progress progress) {
  const Index layers = rules.changes.value_or(0) + 1;
  const Index size = costs.weights().size();
  if (costs.rounding() > limits.rounding || rules.length_weight != 0) return std::nullopt;
  if (layers > 1 && sizeof(double) * at(layers) * at(size) > limits.bytes) return std::nullopt;

  // As in `recurse`, each number of segments has a table of its own if the changes are given.
  Eigen::VectorXd best(size);
  Eigen::VectorXd from;
  if (rules.changes) best.setConstant(never);
  best[0] = -rules.penalty;
  std::vector<Eigen::VectorXd> last(at(layers));
  LevelRecursion recursion(costs, rules);
  for (Index layer = 0; layer < layers; ++layer) {
    if (rules.changes) from = std::exchange(best, filled(size, never));
    last[at(layer)].resize(size);
    const Progress part = progress.part(real(layer) / real(layers), real(layer + 1) / real(layers));
    if (!recursion.run(rules.changes ? from : best, best, last[at(layer)], part)) return std::nullopt;
  }

  Proof proof{.changes = {}, .optimal = true};
  for (Index end = rules.rows, layer = layers - 1; (end = static_cast<Index>(last[at(layer)][end])) > 0;
       layer -= layer > 0 ? 1 : 0)
    proof.changes.push_back(end);
  std::reverse(proof.changes.begin(), proof.changes.end());
  proof.gap = (costs.rounding() + exact) * real(size_of(proof.changes) + 1);
  return proof;
}

/// That search, for a model that offers its costs in closed form. It takes half of `progress`, so that another
/// can follow.
template <class M>
std::optional<Proof> search_by_sums(const M& model, const Rules& rules, Limits limits, Progress& progress) {
  if constexpr (requires { model.level_sums(); }) {
    if (const auto sums = model.level_sums()) return search_levels(*sums, rules, limits, progress.next_round());
  }
  return std::nullopt;
}

}  // namespace seam::detail
