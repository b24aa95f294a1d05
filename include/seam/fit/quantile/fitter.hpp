#pragma once

#include <Eigen/Core>

#include "seam/fit/quantile/running.hpp"
#include "seam/fit/quantile/simplex.hpp"
#include "seam/fit/smooth/linear_terms.hpp"
#include "seam/fit/smooth/newton_fitter.hpp"

namespace seam::detail {

/// The `Fitter` of a quantile. The loss of many rows is nearly a parabola, so a fit grows by Newton's steps, with
/// more doubt. A refit is exact.
class QuantileFitter {
 public:
  using Fit = NewtonFit;

  /// If x `is_level`, the trace of an empty fit is exact.
  QuantileFitter(const LinearTerms& terms, double level, bool is_level)
      : terms_(&terms), level_(level), is_level_(is_level), smooth_(terms), simplex_(terms.rows(), level) {}

  static bool quadratic() { return false; }

  void open(Fit& fit, Index position, const Eigen::VectorXd& theta) const { smooth_.open(fit, position, theta); }

  void grow(Fit& fit, Range rows, double /*tolerance*/) {
    smooth_.grow(fit, rows, 0);
    add_doubt(fit);
  }

  void trace(Fit& fit, Range rows, double* costs) {
    if (is_level_ && fit.rows.size() == 0) return trace_level(fit, rows, costs);
    smooth_.trace(fit, rows, costs);
    add_doubt(fit);
  }

  void refit(Fit& fit, double /*tolerance*/) {
    if (fit.theta.size() == 0) terms_->start(fit.rows, fit.theta, sums_, cholesky_);
    fit.converged = simplex_.minimise(fit.rows, fit.theta);
    terms_->expand(fit.rows, fit.theta, sums_);

    fit.hessian = sums_.hessian;
    fit.mass = sums_.mass;
    fit.cost = or_never(sums_.value);
    fit.set_anchor();
  }

 private:
  void trace_level(Fit& fit, Range rows, double* costs) {
    const Rows& data = terms_->rows();
    RunningQuantile running(level_);
    for (Index done = 0; done < rows.size(); ++done) {
      const Index row = rows.begin == fit.rows.end ? rows.begin + done : rows.end - 1 - done;
      costs[row - rows.begin] = running.add(data.y[row] - data.shift(row), terms_->weight(row));
    }
    fit.include(rows);
    refit(fit, exact);
  }

  /// The density here may be a third of the series' own, and the steps then gain three times what they claim.
  /// The kinks add a little to any step.
  void add_doubt(Fit& fit) {
    constexpr double kinks = 0.1;
    move_ = fit.theta - fit.anchor;
    multiply(fit.hessian, move_, pull_);
    fit.doubt = or_never(fit.doubt + dot(move_, pull_) + kinks);
  }

  const LinearTerms* terms_;
  double level_;
  bool is_level_;
  NewtonFitter<LinearTerms> smooth_;
  Simplex simplex_;
  Quadratic sums_;
  Cholesky cholesky_;
  Eigen::VectorXd move_;
  Eigen::VectorXd pull_;
};

}  // namespace seam::detail
