#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <utility>
#include <vector>

#include "seam/core/data.hpp"

namespace seam::detail {

/// The rows that lie farthest out, as a slipped decimal point or a code for "missing" puts them. A step
/// that hardly moves the other rows' η can take theirs anywhere. The columns must have unit scale.
inline std::vector<Index> outlying_rows(const Rows& rows) {
  // Each is checked at every step. The more there are, the less each stands out from the scale that they set.
  constexpr Index most = 32;
  // Normal predictors reach this squared length less than once in 10⁹ rows.
  const double remote = 40 + 4 * real(rows.x.cols());
  std::vector<std::pair<double, Index>> found;
  for (Index row = 0; row < rows.count; row += lane_count) {
    Pack squares = constant<Pack>(0);
    for (Index j = 0; j < rows.x.cols(); ++j) squares += load(&rows.x(row, j)).square();
    if (squares.greatest() <= remote) continue;
    for (Index lane = 0; lane < lane_count; ++lane) {
      if (squares[lane] > remote) found.emplace_back(-squares[lane], row + lane);
    }
  }
  std::sort(found.begin(), found.end());
  std::vector<Index> farthest(at((std::min)(most, size_of(found))));
  for (std::size_t index = 0; index < farthest.size(); ++index) farthest[index] = found[index].second;
  return farthest;
}

}  // namespace seam::detail
