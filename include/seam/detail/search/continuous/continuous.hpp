#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <utility>

#include "seam/detail/model/joinpoint.hpp"
#include "seam/detail/search/continuous/recursion.hpp"
#include "seam/detail/search/exact.hpp"

// The grids on which the recursion for a continuous line runs.
namespace seam::detail {

/// Far above any objective, and far below where its square would overflow.
inline constexpr double no_line_yet = 1e100;
/// Every coarse grid holds at least this many evenly spaced places.
inline constexpr Index coarse_nodes = 64;

inline Positions even_grid(const Rules& rules, Index nodes) {
  return rules.grid({0, rules.rows}, 1 + rules.rows / nodes);
}

/// No line is found only where its cost overflows.
inline Proof require_line(Proof known) {
  require_in_range(known.objective < no_line_yet ? known.objective : infinite_cost);
  return known;
}

/// Replaces `known` by the best answer on a grid, if there is one as good.
template <std::same_as<Points> P>
void improve_line(const P& points, const Rules& rules, const Positions& grid, Progress progress, Proof& known) {
  Proof found = ContinuousRecursion(points, rules, grid, known.objective).run(progress);
  if (found.objective <= known.objective + found.gap) known = std::move(found);
}

/// The best continuous line. A good answer prunes most histories, so one is first found on coarse grids, each finer
/// than the last around its bends.
template <std::same_as<Points> P>
Proof search_continuous(const P& points, const Rules& rules, Progress progress) {
  constexpr Index finer = 4;
  if (rules.changes == 0) return ContinuousRecursion(points, rules, {0, rules.rows}, no_line_yet).run(progress);
  Proof known{.changes = {}, .objective = no_line_yet};
  for (Index stride = rules.rows / coarse_nodes; stride > 0; stride /= finer) {
    Positions grid = even_grid(rules, coarse_nodes + finer * rules.changes.value_or(size_of(known.changes)));
    const Index step = (std::max)(Index{1}, stride / finer);
    for (const Index bend : known.changes) {
      rules.add_grid({(std::max)(Index{0}, bend - 2 * stride), (std::min)(rules.rows, bend + 2 * stride)}, step, grid);
      grid.push_back(bend);
    }
    sort_unique(grid);
    improve_line(points, rules, grid, progress.part(0, 0), known);
  }
  improve_line(points, rules, rules.grid({0, rules.rows}, 1), progress, known);
  return require_line(std::move(known));
}

/// Each of `bends`, and positions on both sides as far as its neighbours, spaced by a share of their distance from it.
inline Positions graded_grid(const Positions& bends, Index share, const Rules& rules) {
  Positions grid = bends;
  for (Index index = 0; index < size_of(bends); ++index) {
    const Index bend = bends[to_size(index)];
    for (const Index side : {0, 1}) {
      const Index reach = segment_of(bends, index + side, rules.rows).size();
      for (Index away = 1; away < reach; away += 1 + away / share) {
        const Index position = side == 0 ? bend - away : bend + away;
        if (rules.allows(position)) grid.push_back(position);
      }
    }
  }
  return grid;
}

/// Nearly always the best bends, in time that is nearly linear. Lines that need not meet propose places. The recursion
/// runs on a grid that is graded around those, and then around its own bends until it gains no more. There is no answer
/// for a series so short that the search of every position is as quick, or for a given number or list of places.
template <std::same_as<Points> P>
std::optional<Positions> search_long_lines(const P& points, Rules rules, Progress& progress) {
  constexpr Index short_series = 2000;
  if (rules.changes || rules.cuts != nullptr || rules.rows <= short_series) return std::nullopt;
  FreeLines free(points);
  const Positions proposed = mirror(
      partition(free, rules.grid({0, rules.rows}, 1), rules, {.keep = 1, .buckets = 4}, progress.next_round()).changes,
      rules.rows);

  rules.roughly = true;
  const Positions even = even_grid(rules, coarse_nodes);
  Proof known{.changes = {}, .objective = no_line_yet};
  improve_line(points, rules, merged({even, proposed}), {}, known);
  const Positions always = merged({even, graded_grid(proposed, 2, rules)});
  const auto gains = [&](const Positions& grid, Progress part) {
    const double last = known.objective;
    improve_line(points, rules, grid, part, known);
    return known.objective < last - known.gap;
  };
  // The time grows with more than the square of a grid's density, so a sparse one first moves the bends what it can.
  do {
    while (gains(merged({even, graded_grid(known.changes, 2, rules)}), {})) {
    }
  } while (gains(merged({always, graded_grid(known.changes, 8, rules)}), progress.next_round()));
  return require_line(std::move(known)).changes;
}

/// A continuous line has one recursion, which serves each method that aims at the optimum.
template <class M>
concept SeeksOptimum = std::same_as<M, Fast> || std::same_as<M, Exact> || std::same_as<M, Pelt>;

template <std::same_as<JoinpointModel> ContinuousModel, SeeksOptimum M>
Positions search(const ContinuousModel& model, const Rules& rules, const M& /*method*/, Progress progress) {
  if constexpr (std::same_as<M, Fast>) {
    if (std::optional<Positions> bends = search_long_lines(model.points(), rules, progress)) return *std::move(bends);
  }
  return search_continuous(model.points(), rules, progress).changes;
}

template <std::same_as<JoinpointModel> ContinuousModel>
Proof prove(const ContinuousModel& model, const Rules& rules, const Exact& /*method*/, Progress progress) {
  return search_continuous(model.points(), rules, progress);
}

}  // namespace seam::detail
