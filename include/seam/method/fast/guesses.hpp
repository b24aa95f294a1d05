#pragma once

#include <algorithm>
#include <vector>

#include "seam/core/numbers.hpp"

namespace seam::detail {

/// The θ of some segments that have been fitted. A fit of much the same rows converges from there in a step or two.
class Guesses {
 public:
  /// It takes the place of any that it overlaps.
  void add(Range rows, const Eigen::VectorXd& theta) {
    auto last = holding(rows.end - 1);
    const auto first = last;
    while (last != known_.cend() && last->rows.end > rows.begin) ++last;
    known_.insert(known_.erase(first, last), {rows, theta});
  }

  /// Replaces θ by that of the segment that holds the middle of `rows`, if there is one.
  void suggest(Range rows, Eigen::VectorXd& theta) const {
    const Index middle = rows.begin + rows.size() / 2;
    if (const auto found = holding(middle); found != known_.end() && middle < found->rows.end) theta = found->theta;
  }

 private:
  struct Known {
    Range rows;
    Eigen::VectorXd theta;
  };

  /// The segment that holds a row, or else the nearest one before it.
  [[nodiscard]] std::vector<Known>::const_iterator holding(Index row) const {
    return std::partition_point(known_.begin(), known_.end(), [&](const Known& one) { return one.rows.begin > row; });
  }

  /// From the last to the first, as a profile fits them.
  std::vector<Known> known_;
};

}  // namespace seam::detail
