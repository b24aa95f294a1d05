#pragma once

#include <Eigen/Core>
#include <cmath>
#include <utility>

#include "seam/detail/fit/cholesky.hpp"
#include "seam/detail/fit/loss/optional.hpp"
#include "seam/detail/fit/quadratic.hpp"
#include "seam/loss/concepts.hpp"

namespace seam::detail {

/// The rows and a general loss: the terms that a segment's cost sums, weighted and times `scale`.
template <GeneralLoss L>
class GeneralTerms {
 public:
  static bool quadratic() { return false; }

  /// `rows` must outlive the terms.
  GeneralTerms(const Rows& rows, L loss, double scale)
      : rows_(&rows), loss_(std::move(loss)), size_(loss_.parameters(rows.x.cols())), scale_(scale) {
    require_at_least("the loss's number of parameters", size_, 1);
  }

  [[nodiscard]] const Rows& rows() const { return *rows_; }
  [[nodiscard]] Index size() const { return size_; }

  /// θ has no known units, so a step is measured by what it does to the loss of a typical row.
  static double drift(const Eigen::VectorXd& /*step*/, double energy, double mass) {
    return 2 * std::sqrt(std::abs(energy) / mass);
  }

  /// A general loss has no η by which to tell an outlying row.
  static double outlying_error(Range /*rows*/, const Eigen::VectorXd& /*theta*/, const Eigen::VectorXd& /*step*/,
                               double /*energy*/) {
    return 0;
  }

  [[nodiscard]] Observation observation(Index row) const {
    return {{first_cell(row), rows_->x.cols(), Eigen::InnerStride<>(rows_->x.stride())}, rows_->y[row]};
  }

  [[nodiscard]] double value(Range rows, const Eigen::VectorXd& theta) const {
    double sum = 0;
    for (Index row = rows.begin; row < rows.end; ++row) {
      if (weight(row) > 0) sum += weight(row) * loss_.value(observation(row), theta);
    }
    return sum;
  }

  void expand(Range rows, const Eigen::VectorXd& theta, Quadratic& sums) const {
    Scratch& scratch = scratch_of_size();
    sums.reset(theta);
    sums.mass = to_double(rows.size());
    sums.value = value(rows, theta);
    for (Index row = rows.begin; row < rows.end; ++row) {
      if (weight(row) == 0) continue;
      const Observation z = observation(row);
      loss_.gradient(z, theta, scratch.gradient);
      hessian(z, theta, scratch);
      Heartbeat::pulse(size_);
      sums.gradient += weight(row) * scratch.gradient;
      sums.hessian += weight(row) * scratch.hessian;
    }
  }

  /// The loss's own guess for these rows, or zeros.
  void start(Range rows, Eigen::VectorXd& theta, Quadratic& /*sums*/, Cholesky& /*cholesky*/) const {
    const Eigen::Map<const ByColumns, 0, Eigen::OuterStride<>> x(first_cell(rows.begin), rows.size(), rows_->x.cols(),
                                                                 Eigen::OuterStride<>(rows_->x.stride()));
    const Eigen::Map<const Eigen::VectorXd> y(&rows_->y[rows.begin], rows.size());
    check_optional_members<decltype(x), decltype(y)>(loss_);
    if constexpr (requires { loss_.start(x, y); }) {
      theta = loss_.start(x, y);
      require(theta.size() == size_, "the loss's start has ", theta.size(), " values, but it has ", size_,
              " parameters");
    } else {
      theta.setZero(size_);
    }
  }

 private:
  struct Scratch {
    Eigen::VectorXd gradient;
    Eigen::VectorXd nearby;
    Eigen::VectorXd nearby_gradient;
    Eigen::MatrixXd hessian;  // as the loss declares it
  };

  /// Threads share the terms, and no call may allocate, so each thread has its own.
  [[nodiscard]] Scratch& scratch_of_size() const {
    thread_local Scratch scratch;
    scratch.gradient.resize(size_);
    scratch.nearby_gradient.resize(size_);
    scratch.hessian.resize(size_, size_);
    return scratch;
  }

  /// The loss's own, or forward differences of the gradient in `scratch`.
  void hessian(const Observation& z, const Eigen::VectorXd& theta, Scratch& scratch) const {
    if constexpr (requires { loss_.hessian(z, theta, scratch.hessian); }) {
      loss_.hessian(z, theta, scratch.hessian);
    } else {
      scratch.nearby = theta;
      for (Index j = 0; j < size_; ++j) {
        const double step = 1e-7 * (1 + std::abs(theta[j]));
        scratch.nearby[j] += step;
        loss_.gradient(z, scratch.nearby, scratch.nearby_gradient);
        scratch.nearby[j] = theta[j];
        scratch.hessian.col(j) = (scratch.nearby_gradient - scratch.gradient) / step;
      }
    }
  }

  [[nodiscard]] double weight(Index row) const { return scale_ * rows_->weight(row); }

  [[nodiscard]] const double* first_cell(Index row) const { return rows_->x.cols() > 0 ? &rows_->x(row, 0) : nullptr; }

  const Rows* rows_;
  L loss_;
  Index size_;
  double scale_;
};

}  // namespace seam::detail
