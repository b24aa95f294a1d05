#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/fit/directed.hpp"
#include "seam/detail/search/bounded/bounded.hpp"
#include "seam/detail/search/fast/block_costs.hpp"
#include "seam/detail/search/fast/profile.hpp"
#include "seam/detail/search/fast/tuning.hpp"
#include "seam/detail/search/recursion.hpp"

// Where the model fits badly, many segmentations are nearly as good as the best, and they differ in
// several changes at once. No move of one change leads from one to another, so those stretches, called rough, are
// searched again by branch and bound.
namespace seam::detail {

/// A lack-of-fit test: whether separate fits to the first pieces of `length` rows gain more than noise would.
/// `whole` is refitted to the rows of those pieces.
template <Fitter F>
bool pieces_differ(F& fitter, typename F::Fit& whole, Index length, const Rules& rules) {
  whole.rows.end = (std::min)(whole.rows.end, whole.rows.begin + tuning::most_rough_pieces * length);
  fitter.refit(whole, tuning::scan_tolerance * rules.penalty + exact_tolerance);
  const Index pieces = whole.rows.size() / length;
  typename F::Fit piece;
  double left = 0;
  for (Index index = 0; index < pieces; ++index) {
    const Range part = part_of(whole.rows, index, pieces);
    fitter.open(piece, part.begin, whole.theta);
    fitter.grow(piece, part, exact_tolerance);
    left += piece.cost;
  }
  // A high penalty makes the model fit no better, so it counts only up to BIC, in units of the noise.
  const double noise = (std::max)(1.0, 2 * left / to_double(whole.rows.size()));
  const double bic = noise * to_double(whole.theta.size() + 1) * std::log(to_double(rules.series_rows)) / 2;
  return whole.cost - left > tuning::rough_gain * (std::min)(rules.penalty, bic) * to_double(pieces - 1);
}

/// Whether a segment is short, or its pieces differ. A cycle, such as a day of hours, cancels within
/// long pieces, so the shortest are tried too.
template <Fitter F>
bool is_rough(F fitter, Range rows, const Rules& rules, const WarmStarts& guesses) {
  const Index length = (std::max)(tuning::rough_piece, rules.min_segment);
  if (rows.size() < 2 * length) return true;
  typename F::Fit whole;
  whole.rows = rows;
  guesses.suggest({rules.origin + rows.begin, rules.origin + rows.end}, whole.theta);
  if (pieces_differ(fitter, whole, length, rules)) return true;
  const Index shortest = (std::max)(default_min_segment(whole.theta.size()), rules.min_segment);
  return shortest < length && pieces_differ(fitter, whole, shortest, rules);
}

/// The positions of a window that are searched closely: all of them, but for a grid on any very long segment.
inline Positions close_grid(const Positions& changes, const Rules& rules, Index most_starts) {
  Positions grid = merged({changes, {0, rules.rows}});
  for (Index index = 0; index <= size_of(changes); ++index) {
    const Range rows = segment_of(changes, index, rules.rows);
    rules.add_grid(rows, 1 + rows.size() / most_starts, grid);
  }
  sort_unique(grid);
  return grid;
}

/// The best changes of a window, which are optimal if the bounds have covered every position. Where the model has no
/// close bounds, thinning stands in for them, and every start that led is listed.
template <SegmentModel M>
Proof search_closely(const M& model, const Positions& changes, const Rules& rules, bool finely, Progress progress) {
  const auto fitter = quick_fitter(model);
  if constexpr (requires { model.likely_bounds(); }) {
    if (const auto bounds = model.likely_bounds()) {
      const Positions grid = close_grid(changes, rules, finely ? tuning::most_fine_starts : tuning::most_rough_starts);
      const auto potential = [&] { return potential_of(fitter, changes, rules); };
      Proof found = BoundedSearch(*bounds, rules, grid).run(changes, potential, {}, progress);
      found.optimal = found.optimal && grid == rules.grid({0, rules.rows}, 1);
      return found;
    }
  }
  BlockCosts costs(Directed(fitter, rules.window()), rules.min_segment,
                   tuning::scan_tolerance * rules.penalty + exact_tolerance);
  const Positions grid = close_grid(changes, rules, tuning::most_rough_starts);
  return {partition(costs, grid, rules, tuning::rough_thinning, progress).leaders};
}

/// Each rough segment with its neighbours. Where much is rough, the test may have missed the rest.
template <Fitter F>
std::vector<Range> rough_windows(const F& fitter, const Positions& changes, const Rules& rules,
                                 const WarmStarts& guesses) {
  std::vector<Range> rough(changes.size() + 1);
  parallel_for(size_of(rough), rules.threads_for_a_pass(), [&](Index index, Index /*worker*/) {
    const Range rows = segment_of(changes, index, rules.rows);
    if (is_rough(Directed(fitter, rules.window()), rows, rules, guesses)) rough[to_size(index)] = rows;
  });
  Positions middles;
  double share = 0;
  for (const Range rows : rough) {
    if (rows.size() > 0) middles.push_back(rows.begin + rows.size() / 2);
    share += to_double(rows.size()) / to_double(rules.rows);
  }
  return windows_around(middles, changes, share > tuning::rough_share ? rules.rows : 1, rules.rows);
}

}  // namespace seam::detail
