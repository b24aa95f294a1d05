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
  Basis basis{ByColumns::Zero(columns, (std::min)(columns, rows.count)), {}, {}};
  basis.from_user.setZero(basis.to_user.cols(), columns);
  const double count = real(rows.count);
  Index rank = 0;
  for (Index j = 0; j < columns; ++j) {
    const double unit = rows.x.col(j).cwiseAbs().maxCoeff();
    if (unit == 0) continue;
    auto column = rows.x.col(rank);
    column = rows.x.col(j) / unit;

    const double original = column.norm();
    double length = original;
    for (int pass = 0; pass < 2 && rank > 0 && (pass == 0 || length < cancelled * original); ++pass) {
      for (Index k = 0; k < rank; ++k) {
        const double share = rows.x.col(k).dot(column) / count;
        column -= share * rows.x.col(k);

        basis.from_user(k, j) += share * unit;
      }
      length = column.norm();
    }
    if (length <= dependent * original || rank == rows.count) continue;
    const double spread = length / std::sqrt(count);
    column *= 1 / spread;
    auto recipe = basis.to_user.col(rank);
    recipe[j] = 1 / unit;
    for (Index k = 0; k < rank; ++k) recipe -= basis.from_user(k, j) / unit * basis.to_user.col(k);
    recipe /= spread;
    basis.from_user(rank++, j) = spread * unit;
    basis.source.push_back(j);
  }
  require(rank > 0, "every value of x is 0; a column of ones searches for changes in the mean");
  rows.x.conservativeResize(Eigen::NoChange, rank);
  basis.to_user.conservativeResize(Eigen::NoChange, rank);
  basis.from_user = ByColumns(basis.from_user.topRows(rank));
  return basis;
}

}  // namespace seam::detail
