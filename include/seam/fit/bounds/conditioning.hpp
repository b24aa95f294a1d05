#pragma once

#include <algorithm>
#include <cmath>

#include "seam/core/rows/rows.hpp"

namespace seam::detail {

/// Whether the columns are nearly, but not exactly, dependent on these rows. The fits add a ridge to X'X, which holds
/// such a direction back, so their costs may be too high. Gram-Schmidt sees it, since it does not square X.
inline bool is_nearly_singular(const Rows& rows, Range window, ByColumns& basis) {
  // As shares of the longest column. Less than the first is rounding error. The square of the second is a hundred
  // times the ridge.
  constexpr double dependent = 1e-12;
  constexpr double clear = 3e-6;
  basis.resize(window.size(), rows.x.cols());
  double longest = 0;
  for (Index j = 0; j < basis.cols(); ++j) {
    for (Index i = 0; i < window.size(); ++i)
      basis(i, j) = rows.weight(window.begin + i) > 0 ? rows.x(window.begin + i, j) : 0;
    longest = (std::max)(longest, norm_of(column_of(basis, j)));
  }
  for (Index j = 0, rank = 0; j < basis.cols() && rank < window.size(); ++j) {
    for (Index k = 0; k < 2 * rank; ++k) {
      const Run earlier = column_of(basis, k % rank);
      add_multiple(-dot(earlier, column_of(basis, j)), earlier, &basis(0, j));
    }
    const double length = norm_of(column_of(basis, j));
    if (length <= dependent * longest) continue;
    if (length < clear * longest) return true;
    divide(column_of(basis, j), length, &basis(0, rank++));
  }
  return false;
}

/// Whether the fit of any segment, or of a bound's core, could lean on the ridge. It then holds a window that does, of
/// the fewest rows that leave a residual.
inline bool may_lean_on_ridge(const Rows& rows, Index min_segment) {
  const Index length = std::clamp<Index>(min_segment, 2, rows.x.cols() + 1);
  ByColumns basis;
  for (Index begin = 0; begin + length <= rows.count && rows.x.cols() > 1; ++begin) {
    if (is_nearly_singular(rows, {begin, begin + length}, basis)) return true;
  }
  return false;
}

}  // namespace seam::detail
