#pragma once

#include <Eigen/Core>
#include <array>
#include <functional>
#include <vector>

#include "seam/core/numbers.hpp"

namespace seam::detail {

/// What the fit of one core tells that of a longer one.
struct Hint {
  /// It may be empty.
  Eigen::VectorXd theta;
  /// Whether θ is likely to be close enough for a bound of a longer core, with no new fit.
  bool close = false;
};

/// A lower bound on every segment that holds a core of rows, and reaches i rows before it and j after it:
///
///     C ≥ core + wings[0][i] + wings[1][j]
struct Bound {
  double core = 0;
  std::array<std::vector<double>, 2> wings;
  /// What the core's fit does cost. It is no proof of a minimum.
  double cost = 0;
  /// About how far short the bound may fall at the tip of each wing.
  std::array<double, 2> shortfall{};
  /// Read by the fit of this core, and then written.
  Hint hint;

  /// Makes both wings 0.
  void reset(Range rows, Range outer) {
    wings[0].assign(at(rows.begin - outer.begin + 1), 0);
    wings[1].assign(at(outer.end - rows.end + 1), 0);
  }
};

/// How a model bounds its costs, none of which may be negative.
struct Bounds {
  /// Of the segments from `core` to `outer`. It holds scratch space, so each thread takes a copy.
  std::function<void(Range core, Range outer, double tolerance, Bound&)> find;
  /// What the costs of all the rows have been lowered by, to make that so.
  double floor = 0;
  /// Whether splitting a segment never raises its cost.
  bool splitting_pays = true;
  /// The most that rounding can move the costs of all the rows, beyond the fits' tolerance.
  double rounding = 0;
};

}  // namespace seam::detail
