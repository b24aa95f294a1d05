#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "seam/detail/fit/smooth/newton_fitter.hpp"
#include "seam/detail/fit/sparse/solver.hpp"

namespace seam::detail {

/// What defines a penalised cost, in working units.
template <Regulariser R>
struct Sparsity {
  R regulariser{};
  Index intercept = -1;
  /// Of a segment's total weight.
  std::function<double(double)> lambda;
  /// Whether the cost is the refitted one, and then what each selected column adds to it.
  bool refitted = true;
  Eigen::VectorXd prices{};
  /// Whether the cost is the objective and λ is known never to fall as a segment grows.
  bool prunable = false;

  [[nodiscard]] Shrinkage<R> at_weight(double weight) const {
    return {regulariser, weight > 0 ? lambda(weight) : 0, intercept};
  }

  [[nodiscard]] Sparsity of_columns(const Positions& kept) const {
    Sparsity some = *this;
    some.prices.resize(prices.size() > 0 ? size_of(kept) : 0);
    for (Index k = 0; k < size_of(kept); ++k) {
      if (kept[to_size(k)] == intercept) some.intercept = k;
      if (prices.size() > 0) some.prices[k] = prices[kept[to_size(k)]];
    }
    return some;
  }

  [[nodiscard]] double price(const Eigen::VectorXd& theta, const std::vector<Index>& columns) const {
    double sum = 0;
    for (const Index j : columns) sum += theta[j] != 0 && prices.size() > 0 ? prices[j] : 0;
    return sum;
  }
};

struct SparseFit : BasicFit {
  ActiveSet active;
  /// The coefficients that the cost is taken at: θ, or its refit.
  Eigen::VectorXd final;
  /// The length at which the unpenalised cost was last worked out.
  Index bounded_at = 0;
};

/// The `Fitter` of penalised losses.
template <Regulariser R>
class SparseFitter {
 public:
  using Fit = SparseFit;

  SparseFitter(const SparseTerms& terms, const Sparsity<R>& sparsity)
      : terms_(&terms), sparsity_(&sparsity), solver_(terms) {}

  [[nodiscard]] bool quadratic() const { return terms_->quadratic(); }

  void open(Fit& fit, Index position, const Eigen::VectorXd& theta) const {
    fit.rows = {position, position};
    fit.final = fit.theta = theta;
    fit.cost = fit.error_estimate = 0;
    solver_.anchor(fit.rows, theta, sparsity_->intercept, fit.active);
  }

  void grow(Fit& fit, Range rows, double tolerance) {
    fit.active.tidy(fit.theta);
    terms_->add_rows(rows, fit.active);
    fit.include(rows);
    const Shrinkage<R> shrinkage = shrinkage_of(fit);
    const Minimum penalised = solver_.solve(fit.rows, shrinkage, tolerance, fit.active, fit.theta);
    fit.final = fit.theta;
    finish(fit, shrinkage, penalised,
           sparsity_->refitted ? solver_.relax(fit.active, sparsity_->intercept, fit.final) : penalised);
  }

  void refit(Fit& fit, double tolerance) {
    const Shrinkage<R> shrinkage = shrinkage_of(fit);
    // A θ that suited other rows can be very far off where the loss is not a parabola.
    if (fit.theta.size() == 0 || (!quadratic() && cold_is_better(fit))) fit.theta.setZero(terms_->size());
    const Minimum penalised = solver_.converge(fit.rows, shrinkage, tolerance, fit.active, fit.theta, [&] {
      return solver_.solve(fit.rows, shrinkage, tolerance, fit.active, fit.theta);
    });
    fit.final = fit.theta;
    Minimum minimum = sparsity_->refitted ? solver_.relax(fit.active, sparsity_->intercept, fit.final) : penalised;
    if (minimum.error_estimate > tolerance) {
      fit.final = fit.theta;
      minimum = solver_.converge(fit.rows, sparsity_->at_weight(0), tolerance, spare_, fit.final,
                                 [&] { return solver_.relax(spare_, sparsity_->intercept, fit.final); });
    }
    finish(fit, shrinkage, penalised, minimum);
    fit.error_estimate = 0;
  }

  /// Each row at the coefficients that the fit had before, with what refitting saves spread evenly.
  void trace(Fit& fit, Range rows, double /*tolerance*/, double* costs) {
    constexpr double tolerance = 0.01;
    const bool forward = rows.begin == fit.rows.end;
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
      terms_->evaluate(tile_at(begin, rows), fit.final, tile);
      std::copy_n(tile.value.begin(), tile.rows.size(), costs + (begin - rows.begin));
    }
    double sum = fit.cost;
    for (Index done = 0; done < rows.size(); ++done) {
      double& cost = costs[forward ? done : rows.size() - 1 - done];
      cost = sum = or_infinite(sum + cost);
    }
    grow(fit, rows, tolerance);
    // A large saving comes from a change in the cell, and belongs to the rows after it alone.
    const double each = (std::max)(fit.cost - sum, -1.0) / to_double(rows.size());
    for (Index done = 0; done < rows.size(); ++done)
      costs[forward ? done : rows.size() - 1 - done] += each * to_double(done + 1);
    costs[forward ? rows.size() - 1 : 0] = fit.cost;
  }

  /// A bound that makes pruning valid. If λ never falls, then for any later T,
  /// C(τ, T) ≥ C(t, T) + the unpenalised cost of (τ, t). Otherwise no bound is known.
  double least(Fit& fit) {
    // The bound takes a fit of all the columns, so it is tried only now and then.
    const Index length = fit.rows.size();
    const bool due = std::abs(length - fit.bounded_at) > length / 4;
    if (!sparsity_->prunable || length <= terms_->size() || !due) return -infinite_cost;
    fit.bounded_at = length;
    NewtonFitter<LinearTerms> dense(*terms_);
    return fit_rows(dense, fit.rows).cost;
  }

 private:
  using Minimum = typename SparseSolver<R>::Minimum;

  [[nodiscard]] Shrinkage<R> shrinkage_of(const Fit& fit) const {
    return sparsity_->at_weight(terms_->total_weight(fit.rows));
  }

  bool cold_is_better(Fit& fit) const {
    fit.final.setZero(terms_->size());
    return terms_->value(fit.rows, fit.final) < or_infinite(terms_->value(fit.rows, fit.theta));
  }

  void finish(Fit& fit, const Shrinkage<R>& shrinkage, const Minimum& penalised, const Minimum& last) const {
    fit.overhead = sparsity_->refitted ? sparsity_->price(fit.theta, fit.active.columns)
                                       : shrinkage.value(fit.theta, fit.active.columns);
    fit.cost = or_infinite(last.loss + fit.overhead);
    fit.error_estimate = (std::max)(penalised.error_estimate, last.error_estimate);
    fit.converged = penalised.converged && last.converged;
  }

  const SparseTerms* terms_;
  const Sparsity<R>* sparsity_;
  SparseSolver<R> solver_;
  ActiveSet spare_;
};

}  // namespace seam::detail
