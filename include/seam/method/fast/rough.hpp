#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "seam/core/parallel.hpp"
#include "seam/fit/directed.hpp"
#include "seam/method/fast/block_costs.hpp"
#include "seam/method/fast/tuning.hpp"
#include "seam/search/recursion.hpp"

// Where the model fits badly, many segmentations are nearly as good as the best, and they differ in
// several changes at once. No move of one change leads from one to another, so those stretches are
// searched again, more closely.
namespace seam::detail {

/// Whether the first pieces of `length` rows each pull θ their own way, by more than noise would.
/// `whole` is refitted to the rows of those pieces.
template <Fitter F>
bool pieces_differ(F& fitter, typename F::Fit& whole, Index length, Index most_pieces, const Rules& rules) {
  whole.rows.end = (std::min)(whole.rows.end, whole.rows.begin + most_pieces * length);
  fitter.refit(whole, tuning::scan_tolerance * rules.penalty + exact);
  const Index pieces = whole.rows.size() / length;
  typename F::Fit piece;
  double left = 0;
  for (Index index = 0; index < pieces; ++index) {
    const Range part = part_of(whole.rows, index, pieces);
    fitter.open(piece, part.begin, whole.theta);
    fitter.grow(piece, part, exact);
    left += piece.cost;
  }
  // A high penalty makes the model fit no better, so it counts only up to BIC, in units of the noise.
  const double noise = (std::max)(1.0, 2 * left / real(whole.rows.size()));
  const double bic = noise * real(whole.theta.size() + 1) * std::log(real(rules.series_rows)) / 2;
  return whole.cost - left > tuning::rough_gain * (std::min)(rules.penalty, bic) * real(pieces - 1);
}

/// Whether a segment is short, or its pieces differ. A cycle, such as a day of hours, cancels within
/// long pieces, so the shortest are tried too.
template <Fitter F>
bool is_rough(F fitter, Range rows, const Rules& rules) {
  const Index length = (std::max)(tuning::rough_piece, rules.min_segment);
  if (rows.size() < 2 * length) return true;
  typename F::Fit whole;
  whole.rows = rows;
  if (pieces_differ(fitter, whole, length, tuning::most_rough_pieces, rules)) return true;
  const Index shortest = (std::max)(default_min_segment(whole.theta.size()), rules.min_segment);
  return shortest < length && pieces_differ(fitter, whole, shortest, tuning::most_short_pieces, rules);
}

/// A fine grid over each rough segment and its surroundings. Where much of the series is rough, the
/// test may have missed the rest, and every segment gets the grid.
template <Fitter F>
Positions rough_grid(const F& fitter, const Positions& changes, const Rules& rules) {
  std::vector<Index> rough_rows(changes.size() + 1);
  parallel_for(size_of(rough_rows), rules.threads_for_a_pass(), [&](Index index, Index /*worker*/) {
    const Range rows = segment_of(changes, index, rules.rows);
    rough_rows[at(index)] = is_rough(Directed(fitter, rules.window()), rows, rules) ? rows.size() : 0;
  });
  const bool everywhere =
      real(std::reduce(rough_rows.begin(), rough_rows.end())) > tuning::rough_share * real(rules.rows);
  Positions grid;
  for (Index index = 0; index < size_of(rough_rows); ++index) {
    if (rough_rows[at(index)] == 0 && !everywhere) continue;
    const Range rows = segment_of(changes, index, rules.rows);
    const Index reach = std::clamp(rows.size(), tuning::least_rough_reach, tuning::most_rough_reach);
    const Index stride = 1 + rows.size() / tuning::most_rough_starts;
    rules.add_grid({(rows.begin - reach) / stride * stride, rows.end + reach}, stride, grid);
  }
  sort_unique(grid);
  return grid;
}

/// Runs the recursion forwards and backwards. F(t) + B(t) is the best objective with a change at t,
/// wherever the others fall. Lists each t at which that is near the optimum, with its two neighbours.
template <Fitter F>
Positions second_look(const F& fitter, const Positions& grid, const Rules& rules, Progress progress) {
  const std::array<Positions, 2> grids{grid, mirror(grid, rules.rows)};
  std::array<std::vector<Table>, 2> tables;
  parallel_for(2, rules.threads, [&](Index side, Index worker) {
    BlockCosts costs(Directed(fitter, rules.window(), side == 1), rules.min_segment,
                     tuning::rough_tolerance * rules.penalty + exact);
    tables.at(at(side)) = recurse(costs, grids.at(at(side)), rules, tuning::rough_thinning,
                                  worker == 0 ? progress.part(real(side) / 2, real(side + 1) / 2) : Progress());
  });

  const Table& forward = tables[0].front();
  const Table& backward = tables[1].front();
  const std::size_t last = grid.size() - 1;
  const auto through = [&](std::size_t node) { return forward.best[node] + backward.best[last - node]; };
  const std::size_t span = at(tuning::rough_span);
  // A span may hold no change at all. The ends of the best path's segment then say what is optimal.
  std::vector<double> at_ends(grid.size());
  for (std::size_t end = last; end > 0; end = at(forward.last[end])) {
    const std::size_t begin = at(forward.last[end]);
    std::fill(&at_ends[begin], &at_ends[end], (std::max)(through(begin), through(end)));
  }
  Positions listed;
  for (std::size_t node = 1; node < last; ++node) {
    const double value = through(node);
    if (value > through(node - 1) && value > through(node + 1)) continue;
    double optimum = at_ends[node];
    for (std::size_t other = node - (std::min)(node, span); other <= (std::min)(last, node + span); ++other) {
      optimum = (std::min)(optimum, through(other));
    }
    if (value > optimum + tuning::rough_promising * rules.penalty) continue;
    listed.insert(listed.end(),
                  {grid[at(forward.last[node])], grid[node], grid[last - at(backward.last[last - node])]});
  }
  return listed;
}

}  // namespace seam::detail
