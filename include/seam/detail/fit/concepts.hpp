#pragma once

#include <Eigen/Core>
#include <concepts>

#include "seam/detail/base/numbers.hpp"
#include "seam/loss/lanes.hpp"

namespace seam::detail {

/// The error below which a cost counts as exact.
inline constexpr double exact_tolerance = 1e-7;

/// A segment needs rows to spare, or it fits any noise exactly.
inline Index default_min_segment(Index coefficients) { return coefficients > 5 ? 2 * coefficients : 10; }

/// What every fit of a segment has.
struct BasicFit {
  Range rows;
  Eigen::VectorXd theta;
  double cost = 0;
  /// An estimate of the error in `cost`.
  double error_estimate = 0;
  /// The part of `cost` that is not loss, but a regulariser's.
  double overhead = 0;
  bool converged = true;

  /// Takes in adjoining rows, on either side.
  void include(Range more) {
    rows = more.begin == rows.end ? Range{rows.begin, more.end} : Range{more.begin, rows.end};
  }
};

/// W, the sum of some rows' weights, and S, that of their weighted responses. They are all that a level's cost needs.
template <Lanes T>
struct Totals {
  T weight;
  T sum;
};

/// Fits segments. It holds scratch space, so each thread takes a copy.
template <class F>
concept Fitter = std::copy_constructible<F> && requires(F fitter, typename F::Fit& fit, Range rows,
                                                        const Eigen::VectorXd& theta, double tolerance, double* costs) {
  requires std::derived_from<typename F::Fit, BasicFit>;
  /// Whether growing a fit is exact.
  { fitter.quadratic() } -> std::same_as<bool>;
  /// Makes `fit` the empty fit at a position, ready to grow from θ.
  fitter.open(fit, Index{}, theta);
  /// Takes in adjoining rows and reads no others. The fit's error estimate grows.
  fitter.grow(fit, rows, tolerance);
  /// Grows, and writes to costs[i] the cost once row `rows.begin + i` has been taken in.
  fitter.trace(fit, rows, tolerance, costs);
  /// Minimises over all of `fit.rows`, from `fit.theta` or, if that is empty, from scratch.
  fitter.refit(fit, tolerance);
};

/// A fit of `rows`, from scratch.
template <Fitter F>
typename F::Fit fit_rows(F& fitter, Range rows, double tolerance = exact_tolerance) {
  typename F::Fit fit;
  fit.rows = rows;
  fitter.refit(fit, tolerance);
  return fit;
}

}  // namespace seam::detail
