#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "seam/core/error.hpp"

namespace seam {
namespace detail {

inline void require_change_points(const std::vector<Index>& changes, Index rows) {
  Index last = 0;
  for (const Index change : changes) {
    require(change > last && change < rows, "change point ", change, " follows ", last,
            "; they must rise, from 1 to at most ", rows - 1);
    last = change;
  }
}

/// The pairs of rows that share a segment.
inline double pairs_together(const std::vector<Index>& changes, Index rows) {
  const auto pairs = [](Index length) { return real(length) * real(length - 1) / 2; };
  double total = 0;
  Index last = 0;
  for (const Index change : changes) {
    total += pairs(change - last);
    last = change;
  }
  return total + pairs(rows - last);
}

inline Index farthest(const std::vector<Index>& from, const std::vector<Index>& to, Index rows) {
  Index distance = 0;
  for (const Index change : from) {
    const auto next = std::lower_bound(to.begin(), to.end(), change);
    const Index after = next == to.end() ? rows : *next - change;
    const Index before = next == to.begin() ? rows : change - *std::prev(next);
    distance = (std::max)(distance, (std::min)(before, after));
  }
  return distance;
}

}  // namespace detail

/// The share of pairs of rows on which two segmentations agree: together in both, or apart in both.
inline double rand_index(const std::vector<Index>& first, const std::vector<Index>& second, Index rows) {
  detail::require_change_points(first, rows);
  detail::require_change_points(second, rows);
  if (rows < 2) return 1;
  std::vector<Index> both;
  std::set_union(first.begin(), first.end(), second.begin(), second.end(), std::back_inserter(both));
  const double disagreements = detail::pairs_together(first, rows) + detail::pairs_together(second, rows) -
                               2 * detail::pairs_together(both, rows);
  return 1 - disagreements / detail::pairs_together({}, rows);
}

/// The farthest that a change of either segmentation lies from the other's nearest. It is `rows` if
/// just one of them has no change.
inline Index hausdorff_distance(const std::vector<Index>& first, const std::vector<Index>& second, Index rows) {
  detail::require_change_points(first, rows);
  detail::require_change_points(second, rows);
  return (std::max)(detail::farthest(first, second, rows), detail::farthest(second, first, rows));
}

}  // namespace seam
