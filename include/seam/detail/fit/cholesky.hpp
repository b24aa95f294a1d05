#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "seam/detail/base/simd/spans.hpp"

namespace seam::detail {

/// Among the first `size`, whatever its sign.
inline double largest_diagonal(const ByColumns& a, Index size) {
  double largest = 0;
  for (Index j = 0; j < size; ++j) largest = (std::max)(largest, std::abs(a(j, j)));
  return largest;
}

/// A = L D L' for the small symmetric matrices of a fit. Unlike Eigen's, it keeps the columns in
/// order, reuses its storage for any size, and takes singular and indefinite matrices in its stride.
class Cholesky {
 public:
  /// Added to the diagonal, as a share of its largest entry: just above the rounding error of a sum
  /// of outer products. A direction that the rows do not determine then gets next to no step.
  static constexpr double relative_ridge = 1e-13;

  /// Factors the first `size` rows and columns of `a`, with `ridge` more on the diagonal.
  SEAM_DETAIL_KERNEL void factor(const ByColumns& a, Index size, double ridge = 0) {
    if (rows_.cols() <= size) {
      rows_.resize(size, size + 1);
      inverse_pivots_.resize(size);
    }
    size_ = size;
    ridge += relative_ridge * largest_diagonal(a, size) + 1e-200;
    ridge_ = ridge;
    double* const scaled = rows_.data() + size * rows_.rows();
    for (Index j = 0; j < size; ++j) {
      double* const own = &rows_(0, j);
      double pivot = a(j, j);
      for (Index k = 0; k < j; ++k) {
        scaled[k] = a(j, k) - dot(row(k), {scaled, to_size(k)});
        own[k] = scaled[k] * inverse_pivots_[k];
        pivot -= scaled[k] * own[k];
      }
      // The absolute value turns negative curvature into a direction of descent.
      own[j] = std::abs(pivot) + ridge;
      inverse_pivots_[j] = 1 / own[j];
    }
  }

  void factor(const ByColumns& a) { factor(a, a.rows()); }

  /// Replaces b by A⁻¹b, and returns b'A⁻¹b.
  SEAM_DETAIL_KERNEL double solve(Eigen::VectorXd& b) const {
    double form = 0;
    for (Index j = 0; j < size_; ++j) {
      b[j] -= dot(row(j), span_of(b));
      form += b[j] * (b[j] * inverse_pivots_[j]);
    }
    for (Index j = 0; j < size_; ++j) b[j] *= inverse_pivots_[j];
    for (Index j = size_ - 1; j > 0; --j) add_multiple(-b[j], row(j), b.data());
    return form;
  }

  /// Column j of A⁻¹.
  void inverse_column(Index j, Eigen::VectorXd& column) const {
    column.setZero(size_);
    column[j] = 1;
    solve(column);
  }

  /// The most that the ridge has kept a Newton step from gaining, where the matrix has more curvature than the ridge.
  [[nodiscard]] double withheld(const Eigen::VectorXd& step) const {
    double squares = 0;
    for (Index j = 0; j < size_; ++j) squares += step[j] * step[j];
    return or_infinite(ridge_ * squares);
  }

  /// L(i, j), and all of row i, below the diagonal.
  [[nodiscard]] double lower(Index i, Index j) const { return rows_(j, i); }
  [[nodiscard]] Span row(Index i) const { return {&rows_(0, i), to_size(i)}; }
  /// D(j): what is left of A(j, j) once the earlier columns have explained what they can.
  [[nodiscard]] double pivot(Index j) const { return rows_(j, j); }
  [[nodiscard]] double inverse_pivot(Index j) const { return inverse_pivots_[j]; }

 private:
  Index size_ = 0;
  double ridge_ = 0;
  /// L', with D on its diagonal. One more column holds the row of L D that is being found.
  ByColumns rows_;
  Eigen::VectorXd inverse_pivots_;
};

}  // namespace seam::detail
