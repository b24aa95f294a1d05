#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/detail/fit/cholesky.hpp"
#include "seam/detail/fit/quadratic.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/loss/concepts.hpp"
#include "seam/method/sequential.hpp"

namespace seam::detail {

/// Fits to equal blocks of the rows, from which the sequential methods start.
class Pilots {
 public:
  template <RowwiseModel M>
  Pilots(const M& model, Index blocks) : rows_(model.terms().rows().count) {
    // A short block may be separated, so its fit is one Newton step from that of the whole series,
    // unless that step has an estimated error of more than this for each row.
    constexpr double tolerance = 0.5;
    require_at_least("the number of pilot blocks", blocks, 1);
    blocks = std::clamp<Index>(rows_ / model.min_segment(), 1, blocks);
    auto fitter = model.fitter();
    const auto whole = fit_rows(fitter, {0, rows_}, tolerance);
    auto fit = whole;
    Quadratic sums;
    diagonal_.setZero(model.terms().size());
    for (Index block = 0; block < blocks; ++block) {
      const Range rows = part_of({0, rows_}, block, blocks);
      fitter.open(fit, rows.begin, whole.theta);
      fitter.grow(fit, rows, tolerance);
      if (fit.error_estimate > tolerance * to_double(rows.size())) fitter.refit(fit, tolerance);
      model.terms().expand(fit.rows, fit.theta, sums);
      for (Index j = 0; j < diagonal_.size(); ++j) diagonal_[j] += std::abs(sums.hessian(j, j)) / to_double(rows_);
      thetas_.push_back(fit.theta);
    }
    // All-zero weights or a flat loss give no curvature, and any positive one then does.
    diagonal_ = diagonal_.cwiseMax(1e-100);
  }

  /// The fit of the block that holds `row`.
  [[nodiscard]] const Eigen::VectorXd& at_row(Index row) const {
    return thetas_[(to_size(row + 1) * thetas_.size() - 1) / to_size(rows_)];
  }

  /// The diagonal of a typical row's Hessian, and its trace.
  [[nodiscard]] const Eigen::VectorXd& row_diagonal() const { return diagonal_; }
  [[nodiscard]] double row_curvature() const { return sum_of(span_of(diagonal_)); }

 private:
  Index rows_;
  std::vector<Eigen::VectorXd> thetas_;
  Eigen::VectorXd diagonal_;
};

// The H of Algorithm 1. Each class has the `State` that a segment keeps, and works on it.

/// One row's gradient, and the Hessian of losses whose rows' Hessians are not of rank one.
template <class Terms>
class RowReader {
 public:
  static constexpr bool rank_one = requires(const Terms& terms, Eigen::VectorXd theta) { terms.eta(0, theta); };

  explicit RowReader(const Terms& terms) : terms_(&terms) {}

  [[nodiscard]] const Eigen::VectorXd& gradient(Index row, const Eigen::VectorXd& theta) {
    if constexpr (rank_one) {
      local_.gradient = expand(row, theta, Curvature::observed).slope * x(row);
    } else {
      terms_->expand({row, row + 1}, theta, local_);
    }
    return local_.gradient;
  }

  [[nodiscard]] const ByColumns& hessian(Index row, const Eigen::VectorXd& theta) {
    terms_->expand({row, row + 1}, theta, local_);
    return local_.hessian;
  }

  [[nodiscard]] auto x(Index row) const {
    const Columns& all = terms_->rows().x;
    return Eigen::Map<const Eigen::VectorXd, 0, Eigen::InnerStride<>>(&all[row], all.cols(),
                                                                      Eigen::InnerStride<>(all.stride()));
  }

  [[nodiscard]] Expansion<double> expand(Index row, const Eigen::VectorXd& theta, Curvature curvature) const {
    const double weight = terms_->weight(row);
    if (weight == 0) return {};
    const double eta = terms_->eta(row, theta);
    const double y = terms_->rows().y[row];
    const Expansion<double> local =
        curvature == Curvature::fisher ? terms_->loss().expected(eta, y) : terms_->loss().expand(eta, y);
    return {weight * local.value, weight * local.slope, weight * local.curvature};
  }

 private:
  const Terms* terms_;
  Quadratic local_;
};

/// SeGD: H = t μ I / 2.
template <class Terms>
class ScalarPreconditioner {
 public:
  using State = double;

  /// With the default, the first step is half of Newton's on a typical row.
  ScalarPreconditioner(const Terms& terms, const Pilots& pilots, const SeGD& method)
      : mu_(method.mu.value_or(4 * pilots.row_curvature())) {
    require_positive("mu", mu_);
    // The user's μ is in units of the noise.
    if constexpr (RowReader<Terms>::rank_one) mu_ /= method.mu ? terms.noise_variance() : 1;
  }

  static void reset(State& h) { h = 0; }
  void add(State& h, Index /*row*/, const Eigen::VectorXd& /*theta*/) const { h += mu_ / 2; }
  static void solve(const State& h, const Eigen::VectorXd& gradient, Eigen::VectorXd& step) { step = gradient / h; }
  static double norm(const State& h) { return h; }

 private:
  double mu_;
};

/// SeN: H is the sum of the rows' curvatures. Where each has rank one, H⁻¹ is kept by Sherman and
/// Morrison's formula. H itself is kept where it does not, or where a proximal step needs its norm.
template <class Terms, bool NeedsNorm>
class MatrixPreconditioner {
 public:
  struct State {
    ByColumns inverse;
    ByColumns matrix;
    Eigen::VectorXd dominant;
  };

  MatrixPreconditioner(const Terms& terms, const Pilots& pilots, const SeN& method)
      : reader_(terms), size_(terms.size()), curvature_(method.curvature) {
    const double rows = method.ridge.value_or(4 * to_double(size_));
    require_positive("the ridge", rows);
    ridge_ = rows * (rank_one ? Eigen::VectorXd::Constant(size_, pilots.row_curvature() / to_double(size_))
                              : pilots.row_diagonal());
  }

  void reset(State& h) const {
    if (rank_one) h.inverse = ridge_.cwiseInverse().asDiagonal();
    if (keeps_matrix) h.matrix = ridge_.asDiagonal();
    if (NeedsNorm) h.dominant.setOnes(size_);
  }

  void add(State& h, Index row, const Eigen::VectorXd& theta) {
    if constexpr (rank_one) {
      const double w = (std::max)(reader_.expand(row, theta, curvature_).curvature, 0.0);
      x_ = reader_.x(row);
      multiply(h.inverse, x_, u_);
      const double shrink = w / (1 + w * x_.dot(u_));
      for (Index j = 0; j < size_; ++j) {
        h.inverse.col(j) -= shrink * u_[j] * u_;
        if (keeps_matrix) h.matrix.col(j) += w * x_[j] * x_;
      }
    } else {
      h.matrix += reader_.hessian(row, theta);
    }
  }

  void solve(const State& h, const Eigen::VectorXd& gradient, Eigen::VectorXd& step) {
    if constexpr (rank_one) {
      multiply(h.inverse, gradient, step);
    } else {
      cholesky_.factor(h.matrix);
      step = gradient;
      cholesky_.solve(step);
    }
  }

  /// ‖H‖₂, by one step of the power method for each row: H moves little from one to the next.
  double norm(State& h) {
    h.dominant.normalize();
    multiply(h.matrix, h.dominant, u_);
    h.dominant = u_;
    return u_.norm();
  }

 private:
  static constexpr bool rank_one = RowReader<Terms>::rank_one;
  static constexpr bool keeps_matrix = NeedsNorm || !rank_one;

  RowReader<Terms> reader_;
  Index size_;
  Curvature curvature_;
  Eigen::VectorXd ridge_;
  Eigen::VectorXd x_;
  Eigen::VectorXd u_;
  Cholesky cholesky_;
};

}  // namespace seam::detail
