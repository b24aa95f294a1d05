#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "seam/core/positions.hpp"
#include "seam/fit/bound.hpp"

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
  std::array<double, 2> shortfall{never, never};
  /// Whether the bound is from a fit of this very core, which then costs `cost`.
  bool fitted = false;
  double cost = never;
  Hint hint{};
  /// The least objective of a segmentation that has one of these segments.
  double through = 0;
  bool on_best_path = false;

  [[nodiscard]] bool single() const { return sides[0].size() == 1 && sides[1].size() == 1; }
  [[nodiscard]] const float* wing(std::size_t side) const { return wings.data() + (side == 0 ? 0 : sides[0].size()); }
  [[nodiscard]] Range core(const Positions& grid) const {
    return {grid[at(sides[0].end - 1)], grid[at(sides[1].begin)]};
  }
  [[nodiscard]] Range outer(const Positions& grid) const {
    return {grid[at(sides[0].begin)], grid[at(sides[1].end - 1)]};
  }
  [[nodiscard]] double looseness() const { return shortfall[0] + shortfall[1]; }
  /// The side to halve. A shortfall is a guess, so the width counts a little too, and no side is left long for ever.
  [[nodiscard]] std::size_t looser_side() const {
    const auto need = [&](std::size_t side) {
      return sides[side].size() > 1 ? (std::max)(0.0, shortfall[side]) + real(sides[side].size()) / 16 : 0;
    };
    return need(0) >= need(1) ? 0 : 1;
  }
  /// A round holds the list twice, and the allocator adds a little to each array.
  [[nodiscard]] double bytes() const {
    return static_cast<double>(2 * sizeof(Rectangle) + 32 + sizeof(float) * wings.size() +
                               sizeof(double) * at(hint.theta.size()));
  }

  /// Some of the segments, with the same bound.
  [[nodiscard]] Rectangle part(std::array<Range, 2> kept) const {
    Rectangle smaller{.sides = kept, .base = base, .wings = {}, .hint = hint};
    // A single segment is fitted afresh, to full precision.
    smaller.fitted = fitted && !smaller.single() && kept[0].end == sides[0].end && kept[1].begin == sides[1].begin;
    smaller.wings.reserve(at(kept[0].size() + kept[1].size()));
    for (const std::size_t side : {0U, 1U}) {
      const float* first = wing(side) + (kept[side].begin - sides[side].begin);
      smaller.wings.insert(smaller.wings.end(), first, first + kept[side].size());
      const Index reach = side == 0 ? sides[0].end - kept[0].begin : kept[1].end - sides[1].begin;
      smaller.shortfall[side] = shortfall[side] * real(reach) / real(sides[side].size());
    }
    return smaller;
  }

  void take(const Bound& bound, const Positions& grid) {
    const Range rows = core(grid);
    float* next = wings.data();
    const auto add = [&](double value) { *next++ = static_cast<float>((std::min)(value * (1 - 2e-7), 1e38)); };
    for (Index node = sides[0].begin; node < sides[0].end; ++node) add(bound.wings[0][at(rows.begin - grid[at(node)])]);
    for (Index node = sides[1].begin; node < sides[1].end; ++node) add(bound.wings[1][at(grid[at(node)] - rows.end)]);
    base = bound.core;
    cost = bound.cost;
    shortfall = bound.shortfall;
    hint = bound.hint;
    fitted = true;
  }
};

}  // namespace seam::detail
