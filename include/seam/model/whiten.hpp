#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/core/data.hpp"

namespace seam::detail {

/// How the working columns relate to the user's.
struct Basis {
  /// The user's coefficients are `to_user` θ.
  ByColumns to_user;
  /// θ is `from_user` times the user's coefficients.
  ByColumns from_user;
  /// The user's column that each working column brought in.
  std::vector<Index> source;
};

/// Replaces the columns by orthogonal ones with a mean square of 1, and drops those that earlier
/// ones determine. No fit then depends on units, shifts or collinearity. Gram-Schmidt works in
/// place, and keeps the precision that a factorisation of X'X would square away.
inline Basis whiten(Rows& rows) {
  // A column that keeps less than this share of its length is rounding error.
  constexpr double dependent = 1e-11;
  // One that keeps less than this has lost digits, and is orthogonalised again.
  constexpr double cancelled = 1e-3;
  const Index columns = rows.x.cols();
  require(columns > 0, "x has no columns; a column of ones searches for changes in the mean");
  const Index most = (std::min)(columns, rows.count);
  Basis basis{zeros(columns, most), zeros(most, columns), {}};
  const double count = real(rows.count);
  Index rank = 0;
  for (Index j = 0; j < columns; ++j) {
    const double unit = largest_size(column_of(rows.x, j));
    if (unit == 0) continue;
    const Run column = column_of(rows.x, rank);
    double* const own = &rows.x(0, rank);
    divide(column_of(rows.x, j), unit, own);
    const double original = norm_of(column);
    double length = original;
    for (int pass = 0; pass < 2 && rank > 0 && (pass == 0 || length < cancelled * original); ++pass) {
      for (Index k = 0; k < rank; ++k) {
        const double share = dot(column_of(rows.x, k), column) / count;
        add_multiple(-share, column_of(rows.x, k), own);
        basis.from_user(k, j) += share * unit;
      }
      length = norm_of(column);
    }
    if (length <= dependent * original || rank == rows.count) continue;
    const double spread = length / std::sqrt(count);
    divide(column, spread, own);
    double* const combination = &basis.to_user(0, rank);
    combination[j] = 1 / unit;
    for (Index k = 0; k < rank; ++k)
      add_multiple(-basis.from_user(k, j) / unit, column_of(basis.to_user, k), combination);
    divide(column_of(basis.to_user, rank), spread, combination);
    basis.from_user(rank++, j) = spread * unit;
    basis.source.push_back(j);
  }
  require(rank > 0, "every value of x is 0; a column of ones searches for changes in the mean");
  if (rank < columns) rows.x = block_of(rows.x, rows.x.rows(), {0, rank});
  basis.to_user = block_of(basis.to_user, columns, {0, rank});
  basis.from_user = block_of(basis.from_user, rank, {0, columns});
  return basis;
}

}  // namespace seam::detail
