#pragma once

#include <concepts>

#include "seam/core/simd/runs.hpp"
#include "seam/fit/concepts.hpp"

namespace seam::detail {

/// The costs of several segments that share their end. They sit in slots, oldest first.
template <class C>
concept SlotCosts = requires(C costs, Index slot) {
  { costs.cost(slot) } -> std::same_as<double>;
  /// Closes the gaps that dropped segments leave.
  costs.move(slot, slot);
  costs.truncate(slot);
};

/// Such costs over rows that are all at hand.
template <class C>
concept SegmentCosts = SlotCosts<C> && requires(C costs, Index slot, Index position) {
  /// Adds an empty segment, which may take its first θ from another slot (-1 for none).
  costs.open(position, slot);
  /// Moves the shared end.
  costs.extend(position);
};

/// The costs of one level η: rows whose weights sum to W, and whose weighted responses to S, have the loss W A(η) - Sη.
template <class C>
concept LevelCosts = requires(const C& costs, const Pack& pack) {
  { costs.before(Index{}) } -> std::same_as<Totals<double>>;
  { costs.before_each(Index{}) } -> std::same_as<Totals<Pack>>;
  /// That loss at its least, and at a given η.
  { costs.cost(pack, pack) } -> std::same_as<Pack>;
  { costs.parabola()(pack, pack) } -> std::same_as<Pack>;
  costs.at_level(pack, pack, pack);
  { costs.floor_around(1.0, 1.0)(pack, pack) } -> std::same_as<Pack>;
  { costs.quadratic() } -> std::same_as<bool>;
  { costs.rounding() } -> std::same_as<double>;
};

}  // namespace seam::detail
