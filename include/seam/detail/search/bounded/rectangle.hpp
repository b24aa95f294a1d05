#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/fit/bounds/bounds.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// The segments whose start is among some nodes of a grid, and whose end among some later ones. They share a core of
/// rows, from the last start to the first end.
struct Rectangle {
  /// The starts and the ends.
  std::array<Range, 2> sides;
  /// A segment's cost is at least `base`, plus the wing of its start, plus that of its end.
  double base = 0;
  /// The starts' and then the ends'. They are most of the search's memory, so they are floats, rounded down.
  std::vector<float> wings;
  /// As in `Bound`.
  std::array<double, 2> shortfall{infinite_cost, infinite_cost};
  /// Whether the bound is from a fit of this very core, which then costs `cost`.
  bool fitted = false;
  double cost = infinite_cost;
  Hint hint{};
  /// The least objective of a segmentation that has one of these segments.
  double through = 0;
  bool on_best_path = false;

  [[nodiscard]] bool single() const { return sides[0].size() == 1 && sides[1].size() == 1; }
  [[nodiscard]] const float* wing(std::size_t side) const { return wings.data() + (side == 0 ? 0 : sides[0].size()); }
  [[nodiscard]] Range core(const Positions& grid) const {
    return {grid[to_size(sides[0].end - 1)], grid[to_size(sides[1].begin)]};
  }
  [[nodiscard]] Range outer(const Positions& grid) const {
    return {grid[to_size(sides[0].begin)], grid[to_size(sides[1].end - 1)]};
  }
  [[nodiscard]] double looseness() const { return shortfall[0] + shortfall[1]; }
  /// The side to halve. The shortfall is only an estimate, so a term in the width ensures that each side is halved
  /// eventually.
  [[nodiscard]] std::size_t looser_side() const {
    const auto need = [&](std::size_t side) {
      return sides[side].size() > 1 ? (std::max)(0.0, shortfall[side]) + to_double(sides[side].size()) / 16 : 0;
    };
    return need(0) >= need(1) ? 0 : 1;
  }
  /// A round holds the list twice, and the allocator adds a little to each array.
  [[nodiscard]] double bytes() const {
    return static_cast<double>(2 * sizeof(Rectangle) + 32 + sizeof(float) * wings.size() +
                               sizeof(double) * to_size(hint.theta.size()));
  }

  /// Some of the segments, with the same bound.
  [[nodiscard]] Rectangle part(std::array<Range, 2> kept) const {
    Rectangle smaller{.sides = kept, .base = base, .wings = {}, .hint = hint};
    // A single segment is fitted afresh, to full precision.
    smaller.fitted = fitted && !smaller.single() && kept[0].end == sides[0].end && kept[1].begin == sides[1].begin;
    smaller.wings.reserve(to_size(kept[0].size() + kept[1].size()));
    for (const std::size_t side : {0U, 1U}) {
      const float* first = wing(side) + (kept[side].begin - sides[side].begin);
      smaller.wings.insert(smaller.wings.end(), first, first + kept[side].size());
      const Index reach = side == 0 ? sides[0].end - kept[0].begin : kept[1].end - sides[1].begin;
      smaller.shortfall[side] = shortfall[side] * to_double(reach) / to_double(sides[side].size());
    }
    return smaller;
  }

  void take(const Bound& bound, const Positions& grid) {
    const Range rows = core(grid);
    float* next = wings.data();
    const auto add = [&](double value) { *next++ = static_cast<float>((std::min)(value * (1 - 2e-7), 1e38)); };
    for (Index node = sides[0].begin; node < sides[0].end; ++node)
      add(bound.wings[0][to_size(rows.begin - grid[to_size(node)])]);
    for (Index node = sides[1].begin; node < sides[1].end; ++node)
      add(bound.wings[1][to_size(grid[to_size(node)] - rows.end)]);
    base = bound.core;
    cost = bound.cost;
    shortfall = bound.shortfall;
    hint = bound.hint;
    fitted = true;
  }
};

/// The ends that each start of a grid can have.
class FeasibleEnds {
 public:
  FeasibleEnds(const Positions& grid, const Rules& rules) : grid_(grid), rules_(rules), ends_(grid.size()) {
    Index first = 0;
    for (std::size_t node = 0; node < grid.size(); ++node) {
      while (first < size_of(grid) && grid[to_size(first)] - grid[node] < rules.min_segment) ++first;
      ends_[node] = {first, size_of(grid)};
    }
  }

  /// Rules out every segment that holds any of `stretches`, with room for a segment on each side or an end of the rows.
  void forbid(const std::vector<Range>& stretches) {
    for (const Range rows : stretches) {
      const Index starts = node_from((std::max)(rows.begin - rules_.min_segment, Index{0}) + 1);
      Index& beyond = ends_[to_size(starts - 1)].end;
      beyond = (std::min)(beyond, node_from((std::min)(rows.end + rules_.min_segment, rules_.rows)));
    }
    for (std::size_t node = ends_.size() - 1; node > 0; --node)
      ends_[node - 1].end = (std::min)(ends_[node - 1].end, ends_[node].end);
  }

  /// The least rectangle that holds all the possible segments of this one, if it has any.
  [[nodiscard]] std::optional<std::array<Range, 2>> trimmed(std::array<Range, 2> sides) const {
    auto& [starts, ends] = sides;
    while (starts.size() > 0 && ends_[to_size(starts.end - 1)].begin >= ends.end) --starts.end;
    while (starts.size() > 0 && ends_[to_size(starts.begin)].end <= ends.begin) ++starts.begin;
    if (starts.size() <= 0) return std::nullopt;
    ends = {(std::max)(ends.begin, ends_[to_size(starts.begin)].begin),
            (std::min)(ends.end, ends_[to_size(starts.end - 1)].end)};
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
