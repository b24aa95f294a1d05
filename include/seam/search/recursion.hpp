#pragma once

#include <algorithm>
#include <vector>

#include "seam/core/progress.hpp"
#include "seam/search/candidates.hpp"

namespace seam::detail {

/// What a search finds.
struct Partition {
  Positions changes;
  /// By the search's own costs.
  double objective = never;
  /// The penalty, or with a given number of changes, what the last of them gained.
  double margin = 0;
  /// Every start that was the best at some t.
  Positions leaders;
};

/// F(t) at each node of a grid, and the node of the τ that gives it.
struct Table {
  std::vector<double> best;
  std::vector<Index> last;

  explicit Table(const Positions& grid) : best(grid.size(), never), last(grid.size(), 0) {}
};

/// The recursion, for each t of the grid:
///
///     F(t) = min over τ in R of { F(τ) + C(τ, t) + β },    R ← { τ in R ∪ {t} : F(τ) + C(τ, t) ≤ F(t) }
///
/// The F on the right is `before`. A penalised search passes the table that it is filling, and a
/// search for K changes passes the one for K - 1.
template <SegmentCosts Costs>
void recurse(Costs& costs, const Positions& grid, const Rules& rules, Thinning thinning, const Table& before,
             Table& table, Progress progress) {
  Candidates<Costs> candidates(costs, rules);
  Index best = -1;
  for (Index node = 0; node < std::ssize(grid); ++node) {
    const Index t = grid[at(node)];
    if (node > 0) best = candidates.advance(t);
    if (best >= 0) {
      table.best[at(node)] = candidates[best].score;
      table.last[at(node)] = candidates[best].node;
    }
    if (before.best[at(node)] < never && grid.back() - t >= rules.min_segment) {
      const double start = before.best[at(node)] + rules.penalty;
      candidates.prune(start);
      candidates.add(t, node, start, best);
    }
    candidates.thin(thinning);
    progress.report(real(node) / real(std::ssize(grid)));
  }
}

/// Adds the starts that led at some t.
inline void add_leaders(const Table& table, const Positions& grid, Positions& leaders) {
  for (const Index node : table.last) {
    if (node > 0 && (leaders.empty() || leaders.back() != grid[at(node)])) leaders.push_back(grid[at(node)]);
  }
  sort_unique(leaders);
}

/// The best partition whose changes lie on `grid`, which holds both ends of the rows too.
template <SegmentCosts Costs>
Partition partition(Costs& costs, const Positions& grid, const Rules& rules, Thinning thinning = {},
                    Progress progress = {}) {
  const Index layers = rules.changes ? *rules.changes + 1 : 0;
  std::vector<Table> tables(at(layers + 1), Table(grid));
  // The first segment is no change, and pays no penalty.
  tables.front().best.front() = -rules.penalty;
  if (layers == 0) recurse(costs, grid, rules, thinning, tables.front(), tables.front(), progress);
  for (Index layer = 1; layer <= layers; ++layer) {
    recurse(costs, grid, rules, thinning, tables[at(layer - 1)], tables[at(layer)],
            progress.part(real(layer - 1) / real(layers), real(layer) / real(layers)));
  }

  Partition found{.changes = {}, .objective = tables.back().best.back(), .margin = rules.penalty, .leaders = {}};
  require_in_range(found.objective);
  if (layers > 1) found.margin = (std::max)(0.0, tables[at(layers - 1)].best.back() + rules.penalty - found.objective);
  Index layer = layers;
  for (Index node = tables.back().last.back(); node > 0; node = tables[at(layer)].last[at(node)]) {
    found.changes.push_back(grid[at(node)]);
    if (layer > 0) --layer;
  }
  std::reverse(found.changes.begin(), found.changes.end());
  for (const Table& table : tables) add_leaders(table, grid, found.leaders);
  return found;
}

}  // namespace seam::detail
