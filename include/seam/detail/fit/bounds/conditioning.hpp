#pragma once

#include <algorithm>
#include <vector>

#include "seam/detail/base/rows/rows.hpp"

namespace seam::detail {

/// Above 0 in each lane where the columns are nearly, but not exactly, dependent on `length` rows. Lane k takes those
/// from `begin` + k. The fits add a ridge to X'X, which holds such a direction back, so their costs may be too high.
/// Gram-Schmidt sees it, since it does not square X.
SEAM_DETAIL_KERNEL inline Pack nearly_singular(const Rows& rows, Index begin, Index length, std::vector<Pack>& basis) {
  // As shares of the longest column. Less than the first is rounding error. The square of the second is a hundred
  // times the ridge.
  constexpr double dependent = 1e-12;
  constexpr double clear = 3e-6;
  const Pack zero = constant<Pack>(0);
  const auto column = [&](Index j) { return &basis[to_size(j * length)]; };
  const auto product = [&](const Pack* a, const Pack* b) {
    Pack sum = zero;
    for (Index i = 0; i < length; ++i) sum = sum + a[i] * b[i];
    return sum;
  };
  basis.resize(to_size(length * rows.x.cols()));
  Pack longest = zero;
  for (Index j = 0; j < rows.x.cols(); ++j) {
    for (Index i = 0; i < length; ++i) {
      const Pack entries = load(&rows.x(begin + i, j));
      column(j)[i] = rows.weights.empty() ? entries : if_positive(load(&rows.weights[begin + i]), entries, zero);
    }
    longest = longest.at_least(sqrt(product(column(j), column(j))));
  }
  Pack found = zero;
  for (Index j = 0; j < rows.x.cols(); ++j) {
    Pack* const own = column(j);
    for (Index k = 0; k < 2 * j; ++k) {
      const Pack* const earlier = column(k % j);
      const Pack share = product(earlier, own);
      for (Index i = 0; i < length; ++i) own[i] = own[i] - share * earlier[i];
    }
    const Pack left = sqrt(product(own, own));
    const Pack independent = left - dependent * longest;
    found = found.at_least(independent.at_most(clear * longest - left));
    const Pack factor = if_positive(independent, 1.0 / (left + 1e-300), zero);
    for (Index i = 0; i < length; ++i) own[i] = own[i] * factor;
  }
  return found;
}

/// Whether the fit of any segment, or of a bound's core, could be ill-conditioned enough for the ridge to bias it. It
/// then holds such a window, of the fewest rows that leave a residual.
inline bool may_be_ill_conditioned(const Rows& rows, Index min_segment) {
  const Index length = std::clamp<Index>(min_segment, 2, rows.x.cols() + 1);
  std::vector<Pack> basis;
  const Index windows = rows.x.cols() > 1 ? rows.count - length + 1 : 0;
  for (Index begin = 0; begin < windows; begin += lane_count) {
    const Pack inside = to_double(windows - begin) - lane_numbers();
    if (nearly_singular(rows, begin, length, basis).at_most(inside).greatest() > 0) return true;
  }
  return false;
}

}  // namespace seam::detail
