#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "seam/search/bounded/rectangle.hpp"
#include "seam/search/rules.hpp"

namespace seam::detail {

/// The ends that each start of a grid can have.
class Reach {
 public:
  Reach(const Positions& grid, const Rules& rules) : grid_(grid), rules_(rules), ends_(grid.size()) {
    Index first = 0;
    for (std::size_t node = 0; node < grid.size(); ++node) {
      while (first < size_of(grid) && grid[at(first)] - grid[node] < rules.min_segment) ++first;
      ends_[node] = {first, size_of(grid)};
    }
  }

  /// Rules out every segment that holds any of `stretches`, with room for a segment on each side or an end of the rows.
  void forbid(const std::vector<Range>& stretches) {
    for (const Range rows : stretches) {
      const Index starts = node_from((std::max)(rows.begin - rules_.min_segment, Index{0}) + 1);
      Index& beyond = ends_[at(starts - 1)].end;
      beyond = (std::min)(beyond, node_from((std::min)(rows.end + rules_.min_segment, rules_.rows)));
    }
    for (std::size_t node = ends_.size() - 1; node > 0; --node)
      ends_[node - 1].end = (std::min)(ends_[node - 1].end, ends_[node].end);
  }

  /// The least rectangle that holds all the possible segments of this one, if it has any.
  [[nodiscard]] std::optional<std::array<Range, 2>> trimmed(std::array<Range, 2> sides) const {
    auto& [starts, ends] = sides;
    while (starts.size() > 0 && ends_[at(starts.end - 1)].begin >= ends.end) --starts.end;
    while (starts.size() > 0 && ends_[at(starts.begin)].end <= ends.begin) ++starts.begin;
    if (starts.size() <= 0) return std::nullopt;
    ends = {(std::max)(ends.begin, ends_[at(starts.begin)].begin), (std::min)(ends.end, ends_[at(starts.end - 1)].end)};
    return ends.size() > 0 ? std::optional(sides) : std::nullopt;
  }

 private:
  [[nodiscard]] Index node_from(Index position) const {
    return static_cast<Index>(std::lower_bound(grid_.begin(), grid_.end(), position) - grid_.begin());
  }

  const Positions& grid_;
  const Rules& rules_;
  std::vector<Range> ends_;
};

}  // namespace seam::detail
