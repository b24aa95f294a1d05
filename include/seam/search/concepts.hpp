#pragma once

#include <concepts>

#include "seam/core/numbers.hpp"

namespace seam::detail {

/// The costs of several segments that share their end. They sit in slots, oldest first.
template <class C>
concept SegmentCosts = requires(C costs, Index slot, Index position) {
  /// Adds an empty segment, which may take its first θ from another slot (-1 for none).
  costs.open(position, slot);
  /// Moves the shared end.
  costs.extend(position);
  { costs.cost(slot) } -> std::same_as<double>;
  /// Closes the gaps that dropped segments leave.
  costs.move(slot, slot);
  costs.truncate(slot);
};

}  // namespace seam::detail
