#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <utility>

#include "seam/detail/fit/cholesky.hpp"

namespace seam::detail {

/// The curvature of the shared coefficients, once the segments' own have been eliminated: T = A - Σ uu', with one u for
/// each of those. The shared columns come first, and then a season's free effects, whose part of A is D + d 11'.
///
/// For a long season alone and few segments, T is never formed. By Woodbury's identity, with Z = A⁻¹U,
///
///     T⁻¹ = A⁻¹ + Z (I - U'Z)⁻¹ Z'
class SharedCurvature {
 public:
  /// The first columns of A, the diagonal D, and d.
  ByColumns columns;
  Eigen::VectorXd diagonal;
  double last = 0;

  /// There will be so many `terms` u.
  SharedCurvature(Index shared_columns = 0, Index effects = 0, Index terms = 0)
      : columns(zeros(shared_columns + effects, shared_columns)),
        diagonal(filled(effects, 0)),
        low_rank_(shared_columns == 0 && 2 * terms < effects),
        matrix_(zeros(size(), low_rank_ ? terms : size())) {}

  [[nodiscard]] Index size() const { return columns.rows(); }

  void subtract(const Eigen::VectorXd& u) {
    if (low_rank_) return static_cast<void>(std::copy_n(u.data(), size(), &matrix_(0, terms_++)));
    for (Index j = 0; j < size(); ++j) add_multiple(-u[j], span_of(u, {j, size()}), &matrix_(j, j));
  }

  /// `mass` is the sum of the rows' curvatures. A ridge fixes the directions that are aliased with the segments' own
  /// coefficients.
  void factor(double mass) {
    least_pivot_ = 1e-9 * (low_rank_ ? 1 : mass);
    if (low_rank_) return factor_low_rank(1e-14 * mass + 1e-200);
    const Index first = columns.cols();
    for (Index j = 0; j < first; ++j) add_multiple(1, column_of(columns, j), &matrix_(0, j));
    for (Index j = first; j < size(); ++j) {
      matrix_(j, j) += diagonal[j - first];
      for (Index i = j; i < size(); ++i) matrix_(i, j) += last;
    }
    cholesky_.factor(matrix_, size(), 1e-11 * mass);
  }

  /// Replaces v by T⁻¹v, and returns v'T⁻¹v.
  double solve(Eigen::VectorXd& v) const {
    if (!low_rank_) return cholesky_.solve(v);
    Eigen::VectorXd inner = projected(v);
    const double form = cholesky_.solve(inner) + solve_season(v);
    for (Index k = 0; k < terms_; ++k) add_multiple(inner[k], column_of(matrix_, k), v.data());
    return form;
  }

  /// v'T⁻¹v, without the directions that only the ridge holds.
  [[nodiscard]] double variance_of(Eigen::VectorXd v) const {
    if (!low_rank_) return factored_variance(std::move(v));
    const double added = factored_variance(projected(v));
    return solve_season(v) + added;
  }

  /// The same for a unit vector. A long season has one for each phase, so it must take no pass over the others.
  [[nodiscard]] double variance_of(Index j) const {
    if (!low_rank_) return factored_variance(unit_vector(size(), j));
    Eigen::VectorXd row(terms_);
    for (Index k = 0; k < terms_; ++k) row[k] = matrix_(j, k);
    return diagonal[j] * (1 - shrinkage_ * diagonal[j]) + factored_variance(std::move(row));
  }

 private:
  /// v'M⁻¹v, for the matrix M that has been factored.
  [[nodiscard]] double factored_variance(Eigen::VectorXd v) const {
    double variance = 0;
    for (Index j = 0; j < v.size(); ++j) {
      if (v[j] == 0) continue;
      for (Index i = j + 1; i < v.size(); ++i) v[i] -= cholesky_.lower(i, j) * v[j];
      if (cholesky_.pivot(j) > least_pivot_) variance += v[j] * v[j] * cholesky_.inverse_pivot(j);
    }
    return variance;
  }

  /// `matrix_` then holds Z, and `diagonal` the inverse of D.
  void factor_low_rank(double ridge) {
    for (Index j = 0; j < size(); ++j) diagonal[j] = 1 / (diagonal[j] + ridge);
    shrinkage_ = last / (1 + last * sum_of(span_of(diagonal)));
    ByColumns inner = zeros(terms_, terms_);
    for (Index k = 0; k < terms_; ++k) {
      Eigen::VectorXd z = vector_of(column_of(matrix_, k));
      solve_season(z);
      for (Index i = k; i < terms_; ++i) inner(i, k) = (i == k ? 1 : 0) - dot(column_of(matrix_, i), span_of(z));
      std::copy_n(z.data(), size(), &matrix_(0, k));
    }
    cholesky_.factor(inner, terms_, 1e-11);
  }

  /// The same as `solve` for A, by Sherman and Morrison's formula.
  double solve_season(Eigen::VectorXd& v) const {
    const Eigen::VectorXd given = v;
    const double common = shrinkage_ * dot(diagonal, v);
    for (Index j = 0; j < size(); ++j) v[j] = (v[j] - common) * diagonal[j];
    return dot(given, v);
  }

  /// Z'v.
  [[nodiscard]] Eigen::VectorXd projected(const Eigen::VectorXd& v) const {
    Eigen::VectorXd inner(terms_);
    for (Index k = 0; k < terms_; ++k) inner[k] = dot(column_of(matrix_, k), span_of(v));
    return inner;
  }

  bool low_rank_;
  /// U, or else the lower triangle of T.
  ByColumns matrix_;
  Index terms_ = 0;
  double shrinkage_ = 0;
  double least_pivot_ = 0;
  Cholesky cholesky_;
};

}  // namespace seam::detail
