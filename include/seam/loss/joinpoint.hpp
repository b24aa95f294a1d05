#pragma once

#include "seam/loss/linear.hpp"

namespace seam {

/// Least squares for a continuous line whose slope changes. It runs over `Data::set_times`, or else over the rows,
/// and bends at the first row of each new segment.
struct Joinpoint {
  using Squares = Linear;
  static constexpr detail::Continuous continuous{};
};

}  // namespace seam
