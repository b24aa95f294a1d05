#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/search/candidates.hpp"

namespace seam::detail {

/// What a search finds.
struct Partition {
  Positions changes;
  /// By the search's own costs.
  double objective = infinite_cost;
  /// The penalty, or with a given number of changes, the highest at which no fewer would do better.
  double margin = 0;
  /// Every start that was the best at some t.
  Positions leaders;
};

/// F(t) at each node of a grid, and the node of the τ that gives it.
struct Table {
  std::vector<double> best;
  std::vector<Index> last;

  explicit Table(const Positions& grid) : best(grid.size(), infinite_cost), last(grid.size(), 0) {}
};

/// Writes F(t) and its τ to the table of each set. Returns the slot of the best start of the last set that has one,
/// or -1.
template <SegmentCosts Costs>
Index minimise(std::span<Candidates<Costs>> sets, Costs& costs, Index t, Index node, const Rules& rules,
               std::span<Table> tables) {
  Index leader = -1;
  double bar = infinite_cost;
  for (std::size_t layer = sets.size(); layer-- > 0; bar += rules.margin.value_or(0) - rules.penalty) {
    const Index best = sets[layer].advance(costs, t, bar);
    if (best < 0) continue;
    tables[layer].best[to_size(node)] = sets[layer][best].score;
    tables[layer].last[to_size(node)] = sets[layer][best].node;
    if (leader < 0) leader = best;
    // A path with fewer changes so far can make them later, and gain about the margin by each. One that is further
    // behind than that, and by two margins more, needs no precise costs.
    if (rules.margin) bar = (std::min)(bar, sets[layer][best].score + 2 * *rules.margin);
  }
  return leader;
}

/// The recursion, for each t of the grid:
///
///     F(t) = min over τ in R of { F(τ) + C(τ, t) + β },    R ← { τ in R ∪ {t} : F(τ) + C(τ, t) ≤ F(t) }
///
/// A penalised search has one table. A search for K changes has one for each number of segments from 0
/// to K + 1, and the F on the right is that of the table before. Each has its own R, and all share C.
template <SegmentCosts Costs>
std::vector<Table> recurse(Costs& costs, const Positions& grid, const Rules& rules, Thinning thinning,
                           Progress progress) {
  const std::size_t lag = rules.changes ? 1 : 0;
  std::vector<Candidates<Costs>> sets(to_size(rules.changes.value_or(0) + 1), Candidates<Costs>(rules));
  std::vector<Table> tables(sets.size() + lag, Table(grid));
  // The first segment is no change, and pays no penalty.
  tables.front().best.front() = -rules.penalty;
  for (Index node = 0; node < size_of(grid); ++node) {
    const Index t = grid[to_size(node)];
    Candidates<Costs>::drop_expired(sets, costs, t);
    if (node > 0) costs.extend(t);
    const Index leader = minimise<Costs>(sets, costs, t, node, rules, std::span(tables).subspan(lag));
    const bool reached = std::any_of(tables.begin(), tables.begin() + size_of(sets),
                                     [&](const Table& table) { return table.best[to_size(node)] < infinite_cost; });
    const bool opens = reached && grid.back() - t >= rules.min_segment;
    if (opens) costs.open(t, leader);
    for (std::size_t layer = 0; layer < sets.size(); ++layer) {
      const double start = tables[layer].best[to_size(node)] + rules.penalty;
      if (opens && start < infinite_cost) sets[layer].prune(costs, start);
      if (opens) sets[layer].add(t, node, start);
      sets[layer].thin(thinning);
    }
    progress.report(to_double(node) / to_double(size_of(grid)));
  }
  return tables;
}

/// Adds the starts that led at some t.
inline void add_leaders(const Table& table, const Positions& grid, Positions& leaders) {
  for (const Index node : table.last) {
    if (node > 0 && (leaders.empty() || leaders.back() != grid[to_size(node)])) leaders.push_back(grid[to_size(node)]);
  }
  sort_unique(leaders);
}

/// The least that the last table gains for each change that it has more than an earlier one. A short
/// segment takes two changes, so the very last may gain much more.
inline double highest_penalty(const std::vector<Table>& tables, double penalty) {
  double least = infinite_cost;
  for (std::size_t fewer = 1; fewer + 1 < tables.size(); ++fewer) {
    const double gain = tables[tables.size() - 1 - fewer].best.back() - tables.back().best.back();
    least = (std::min)(least, penalty + gain / static_cast<double>(fewer));
  }
  return (std::max)(0.0, least);
}

/// The best partition whose changes lie on `grid`, which holds both ends of the rows too.
template <SegmentCosts Costs>
Partition partition(Costs& costs, const Positions& grid, const Rules& rules, Thinning thinning = {},
                    Progress progress = {}) {
  const std::vector<Table> tables = recurse(costs, grid, rules, thinning, progress);
  Partition found{.changes = {}, .objective = tables.back().best.back(), .margin = rules.penalty, .leaders = {}};
  require_in_range(found.objective);
  if (rules.changes > 0) found.margin = highest_penalty(tables, rules.penalty);
  Index layer = size_of(tables) - 1;
  for (Index node = tables.back().last.back(); node > 0; node = tables[to_size(layer)].last[to_size(node)]) {
    found.changes.push_back(grid[to_size(node)]);
    if (layer > 0) --layer;
  }
  std::reverse(found.changes.begin(), found.changes.end());
  for (const Table& table : tables) add_leaders(table, grid, found.leaders);
  return found;
}

}  // namespace seam::detail
