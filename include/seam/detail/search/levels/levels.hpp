#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/search/levels/recursion.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// The nodes at which the best answer has its changes, unless pruning fails.
template <LevelCosts Costs>
std::optional<Positions> best_nodes(const Costs& costs, const Rules& rules, const Nodes<Costs>& nodes,
                                    Progress progress) {
  const Index layers = rules.changes.value_or(0) + 1;
  const Index size = nodes.size() + lane_count;
  // As in `recurse`, each number of segments has a table of its own if the changes are given.
  Eigen::VectorXd best(size);
  Eigen::VectorXd from;
  if (rules.changes) best.setConstant(infinite_cost);
  best[0] = -rules.penalty;
  std::vector<Eigen::VectorXd> last(to_size(layers));
  LevelRecursion recursion(costs, rules, nodes);
  for (Index layer = 0; layer < layers; ++layer) {
    if (rules.changes) from = std::exchange(best, filled(size, infinite_cost));
    last[to_size(layer)].resize(size);
    const Progress part = progress.share(layer, layers);
    if (!recursion.run(rules.changes ? from : best, best, last[to_size(layer)], part)) return std::nullopt;
  }

  Positions path;
  for (Index end = nodes.size() - 1, layer = layers - 1; (end = static_cast<Index>(last[to_size(layer)][end])) > 0;
       layer -= layer > 0 ? 1 : 0)
    path.push_back(end);
  std::reverse(path.begin(), path.end());
  return path;
}

/// The optimum from a search over blocks, which splits those that its answer uses until it uses none. It gives up
/// before it has cost as much as a search of every position or, if a rough answer will do, keeps to the blocks' first
/// positions.
template <LevelCosts Costs>
std::optional<Positions> search_blocks(const Costs& costs, const Rules& rules, Progress progress) {
  Nodes nodes(costs, rules);
  if (rules.changes || rules.cuts != nullptr || !nodes.join(rules.rows / 10)) return std::nullopt;
  // Pinning a change costs at most about a penalty, which is little beside the noise of a segment this long.
  constexpr Index long_segment = 1000;
  double caution = 4;
  for (Index spent = nodes.size();; caution *= 4) {
    std::optional<Positions> path = best_nodes(costs, rules, nodes, progress.next_round());
    if (!path) return std::nullopt;
    if (std::none_of(path->begin(), path->end(), [&](Index node) { return nodes.is_block(node); })) {
      for (Index& change : *path) change = nodes.first(change);
      return path;
    }
    if (nodes.split(*path, caution, (std::min)(rules.rows / 4, rules.rows - spent))) {
      spent += nodes.size();
    } else if (rules.roughly && long_segment * size_of(*path) < rules.rows) {
      nodes.split(*path, 0, rules.rows + 1);
      nodes.pin();
    } else {
      return std::nullopt;
    }
  }
}

/// The optimum for one level, unless the sums are too coarse for it, or it would take too much memory or time.
template <LevelCosts Costs>
std::optional<Proof> search_levels(const Costs& costs, const Rules& rules, Limits limits, Progress progress) {
  if (costs.rounding() > limits.rounding || rules.length_weight != 0) return std::nullopt;
  if (rules.changes > 0 && sizeof(double) * to_size(*rules.changes + 1) * to_size(rules.rows) > limits.bytes)
    return std::nullopt;
  std::optional<Positions> changes = search_blocks(costs, rules, progress.next_round());
  if (!changes) changes = best_nodes(costs, rules, Nodes(costs, rules), progress);
  if (!changes) return std::nullopt;
  const double gap = (costs.rounding() + exact_tolerance) * to_double(size_of(*changes) + 1);
  return Proof{.changes = *std::move(changes), .gap = gap, .optimal = !rules.roughly};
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
