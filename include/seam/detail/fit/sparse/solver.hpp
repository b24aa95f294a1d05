#pragma once

#include <Eigen/Core>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/fit/sparse/terms.hpp"

namespace seam::detail {

/// Minimises a loss plus a regulariser by proximal Newton steps: coordinate descent on the active
/// set's quadratic model, which is the loss itself for least squares.
template <Regulariser R>
class SparseSolver {
 public:
  /// The minimum of a model, and how far the loss may be from it.
  struct Minimum {
    double loss = 0;
    double error_estimate = 0;
    bool converged = true;
  };

  explicit SparseSolver(const SparseTerms& terms) : terms_(&terms) {}

  /// Expands all of `rows` at θ.
  void anchor(Range rows, const Eigen::VectorXd& theta, Index intercept, ActiveSet& active) const {
    active.anchor = theta;
    active.value = 0;
    active.gradient.setZero(theta.size());
    active.columns.clear();
    for (Index j = 0; j < theta.size(); ++j) {
      if (theta[j] != 0 || j == intercept) active.add(j);
    }
    terms_->add_rows(rows, active);
  }

  /// Moves θ to the model's minimum. Columns join a few at a time, the steepest first, because each
  /// costs a Gram column.
  Minimum solve(Range rows, const Shrinkage<R>& shrinkage, double tolerance, ActiveSet& active,
                Eigen::VectorXd& theta) {
    // Coordinate descent converges linearly, so what is left is a multiple of its last gain.
    const double least_gain = 1e-4 * tolerance;
    bool converged = true;
    while (true) {
      converged = descend_coordinates(active, shrinkage, least_gain, theta, slopes_);
      const Index first = active.size();
      set_idle_slopes(active, theta);
      while (active.size() < first + joining && add_steepest(shrinkage, least_gain, active)) {
      }
      if (active.size() == first) break;
      terms_->activate(rows, first, active);
    }
    Minimum minimum = evaluate(active, theta);
    minimum.converged = converged;
    return minimum;
  }

  /// Moves θ to the model's unpenalised minimum over the columns in which it is not 0.
  Minimum relax(const ActiveSet& active, Index intercept, Eigen::VectorXd& theta) {
    support_.clear();
    for (Index k = 0; k < active.size(); ++k) {
      if (theta[active.column(k)] != 0 || active.column(k) == intercept) support_.push_back(k);
    }
    const Index size = size_of(support_);
    if (gram_.rows() < size) {
      gram_.resize(active.gram.cols(), active.gram.cols());
      step_.resize(gram_.rows());
    }
    active.slopes_at(theta, slopes_);
    for (Index k = 0; k < size; ++k) {
      step_[k] = -slopes_[support_[to_size(k)]];
      for (Index l = 0; l <= k; ++l) gram_(k, l) = active.cross(support_[to_size(k)], support_[to_size(l)]);
    }
    cholesky_.factor(gram_, size);
    cholesky_.solve(step_);
    for (Index k = 0; k < size; ++k) theta[active.column(support_[to_size(k)])] += step_[k];
    return evaluate(active, theta);
  }

  /// Repeats `step`, which moves θ to a minimum of the model, from new anchors until the model holds.
  template <class Step>
  Minimum converge(Range rows, const Shrinkage<R>& shrinkage, double tolerance, ActiveSet& active,
                   Eigen::VectorXd& theta, Step step) {
    constexpr int most_iterations = 100;
    Minimum minimum;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      anchor(rows, theta, shrinkage.intercept, active);
      minimum = step();
      if (minimum.error_estimate <= tolerance) return minimum;
      const double before = active.value + shrinkage.value(active.anchor, active.columns);
      const double gain = before - minimum.loss - shrinkage.value(theta, active.columns);
      if ((is_finite(gain) && gain <= tolerance) || !backtrack(rows, shrinkage, active, before, theta)) {
        theta = active.anchor;
        return {.loss = active.value, .error_estimate = 0, .converged = gain <= tolerance + 1e-6 * std::abs(before)};
      }
    }
    anchor(rows, theta, shrinkage.intercept, active);
    return {.loss = active.value, .error_estimate = 0, .converged = false};
  }

 private:
  /// So many columns share each pass over the rows.
  static constexpr Index joining = 4;

  /// Draws θ towards the anchor until the objective is below `before`.
  bool backtrack(Range rows, const Shrinkage<R>& shrinkage, const ActiveSet& active, double before,
                 Eigen::VectorXd& theta) const {
    constexpr int most_halvings = 60;
    for (int attempt = 0; attempt < most_halvings; ++attempt) {
      if (or_infinite(terms_->value(rows, theta) + shrinkage.value(theta, active.columns)) < before) return true;
      theta = active.anchor + (theta - active.anchor) / 2;
    }
    return false;
  }

  void set_idle_slopes(const ActiveSet& active, const Eigen::VectorXd& theta) {
    all_slopes_ = active.gradient;
    for (Index k = 0; k < active.size(); ++k) {
      const double move = theta[active.column(k)] - active.anchor[active.column(k)];
      if (move != 0) add_multiple(move, column_of(active.gram, k), all_slopes_.data());
    }
    for (const Index j : active.columns) all_slopes_[j] = 0;
  }

  /// Whether the steepest idle column would leave 0.
  bool add_steepest(const Shrinkage<R>& shrinkage, double least_gain, ActiveSet& active) {
    const double steepest = largest_size(span_of(all_slopes_));
    if (!is_finite(steepest) || steepest * steepest <= least_gain) return false;
    Index j = 0;
    while (std::abs(all_slopes_[j]) < steepest) ++j;
    if (shrinkage.prox(j, -std::exchange(all_slopes_[j], 0) * (1 - 1e-9), 1) == 0) return false;
    active.add(j);
    return true;
  }

  Minimum evaluate(const ActiveSet& active, const Eigen::VectorXd& theta) {
    active.slopes_at(theta, slopes_);
    double linear = 0;
    double energy = 0;
    double distance = 0;
    for (Index k = 0; k < active.size(); ++k) {
      const Index j = active.column(k);
      const double move = theta[j] - active.anchor[j];
      linear += active.gradient[j] * move;
      energy += (slopes_[k] - active.gradient[j]) * move;
      distance += move * move;
    }
    return {.loss = or_infinite(active.value + linear + energy / 2),
            .error_estimate = model_error(energy, terms_->quadratic() ? 0 : std::sqrt(distance))};
  }

  const SparseTerms* terms_;
  Eigen::VectorXd slopes_;
  Eigen::VectorXd all_slopes_;
  std::vector<Index> support_;
  ByColumns gram_;
  Eigen::VectorXd step_;
  Cholesky cholesky_;
};

}  // namespace seam::detail
