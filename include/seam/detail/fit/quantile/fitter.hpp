#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <utility>
#include <vector>

#include "seam/detail/fit/quantile/simplex.hpp"
#include "seam/detail/fit/smooth/linear_terms.hpp"
#include "seam/detail/fit/smooth/newton_fitter.hpp"

namespace seam::detail {

/// The exact cost of one quantile level as values arrive, from a heap of those on each side of it.
class RunningQuantile {
 public:
  explicit RunningQuantile(double level) : level_(level) {}

  /// Returns the cost of all the values so far.
  double add(double value, double weight) {
    if (weight == 0) return cost_;
    if (below_.empty()) quantile_ = value;
    cost_ += weight * (value - quantile_) * (value > quantile_ ? level_ : level_ - 1);
    slope_ += weight * (value > quantile_ ? -level_ : 1 - level_);
    value > quantile_ ? push(above_, -value, weight) : push(below_, value, weight);
    while (slope_ < 0 && !above_.empty()) {
      move_to(-above_.front().first);
      slope_ += pass(above_, below_);
    }
    while (below_.size() > 1 && slope_ > below_.front().second) {
      slope_ -= pass(below_, above_);
      move_to(below_.front().first);
    }
    return cost_;
  }

 private:
  /// Values with their weights, the largest on top.
  using Heap = std::vector<std::pair<double, double>>;

  static void push(Heap& heap, double value, double weight) {
    heap.emplace_back(value, weight);
    std::push_heap(heap.begin(), heap.end());
  }

  /// Moves the top value across, and returns its weight.
  static double pass(Heap& from, Heap& to) {
    std::pop_heap(from.begin(), from.end());
    const auto [value, weight] = from.back();
    from.pop_back();
    push(to, -value, weight);
    return weight;
  }

  void move_to(double value) { cost_ += slope_ * (value - std::exchange(quantile_, value)); }

  double level_;
  /// The quantile is the top of `below_`, and `above_` holds its values negated.
  Heap below_;
  Heap above_;
  double quantile_ = 0;
  double cost_ = 0;
  /// Of the cost, just above the quantile.
  double slope_ = 0;
};

/// The `Fitter` of a quantile. The loss of many rows is nearly a parabola, so a fit grows by Newton's steps, with a
/// larger error estimate. A refit is exact.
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
    raise_error_estimate(fit);
  }

  void trace(Fit& fit, Range rows, double tolerance, double* costs) {
    if (is_level_ && fit.rows.size() == 0) return trace_level(fit, rows, costs);
    smooth_.trace(fit, rows, tolerance, costs);
    raise_error_estimate(fit);
  }

  void refit(Fit& fit, double /*tolerance*/) {
    if (fit.theta.size() == 0) terms_->start(fit.rows, fit.theta, sums_, cholesky_);
    fit.converged = simplex_.minimise(fit.rows, fit.theta);
    terms_->expand(fit.rows, fit.theta, sums_);

    fit.hessian = sums_.hessian;
    fit.mass = sums_.mass;
    fit.cost = or_infinite(sums_.value);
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
    refit(fit, exact_tolerance);
  }

  /// The density here may be a third of the series' own, and the steps then gain three times what they claim.
  /// The kinks add a little to any step.
  void raise_error_estimate(Fit& fit) {
    constexpr double kinks = 0.1;
    move_ = fit.theta - fit.anchor;
    multiply(fit.hessian, move_, pull_);
    fit.error_estimate = or_infinite(fit.error_estimate + dot(move_, pull_) + kinks);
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
