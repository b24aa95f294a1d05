#pragma once

#include <cstddef>

#include "seam/core/positions.hpp"

namespace seam::detail {

/// An answer, and how far above the optimum it may lie.
struct Proof {
  Positions changes;
  /// By the search's own fits, if it knows.
  double objective = never;
  double gap = never;
  /// The gap is no more than the error of those fits.
  bool optimal = false;
};

/// When a search stops short of the optimum.
struct Limits {
  double gap = 0;
  std::size_t bytes = std::size_t{1} << 30;
  /// The rounding error in a cost, beyond which running sums are not used. A proof needs one that tells nothing.
  double rounding = 1e-5;
};

}  // namespace seam::detail
