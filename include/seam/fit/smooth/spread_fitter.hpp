#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/fit/smooth/linear_terms.hpp"
#include "seam/fit/smooth/newton_fitter.hpp"

namespace seam::detail {

/// The `Fitter` of least squares with the variance fitted too. The terms are in units of the least variance
/// that a segment can have, so m rows whose squares sum to 2c cost (m / 2) log(1 + 2c / m).
class SpreadFitter {
 public:
  struct Fit : NewtonFit {
    /// c.
    double squares = 0;
  };

  /// `counted[t]` is the number of rows with weight before t. Both arguments must outlive the fitter.
  SpreadFitter(const LinearTerms& terms, const std::vector<double>& counted, double scale)
      : fitter_(terms), counted_(&counted), scale_(scale) {}

  static bool quadratic() { return true; }

  void open(Fit& fit, Index position, const Eigen::VectorXd& theta) const {
    fitter_.open(fit, position, theta);
    fit.squares = 0;
  }

  void grow(Fit& fit, Range rows, double tolerance) {
    fit.cost = fit.squares;
    fitter_.grow(fit, rows, tolerance);
    finish(fit);
  }

  void trace(Fit& fit, Range rows, double* costs) {
    const bool forward = rows.begin == fit.rows.end;
    fit.cost = fit.squares;
    fitter_.trace(fit, rows, costs);
    for (Index row = rows.begin; row < rows.end; ++row) {
      double& each = costs[row - rows.begin];
      each = cost(forward ? Range{fit.rows.begin, row + 1} : Range{row, fit.rows.end}, each);
    }
    finish(fit);
  }

  void refit(Fit& fit, double tolerance) {
    fitter_.refit(fit, tolerance);
    finish(fit);
  }

  [[nodiscard]] double variance(Range rows, double squares) const {
    return 1 + 2 * (std::max)(squares, 0.0) / (std::max)(count(rows), 1.0);
  }

  [[nodiscard]] double cost(Range rows, double squares) const {
    return scale_ * count(rows) * std::log(variance(rows, squares)) / 2;
  }

 private:
  [[nodiscard]] double count(Range rows) const { return (*counted_)[at(rows.end)] - (*counted_)[at(rows.begin)]; }

  void finish(Fit& fit) const {
    fit.squares = fit.cost;
    fit.cost = cost(fit.rows, fit.squares);
  }

  NewtonFitter<LinearTerms> fitter_;
  const std::vector<double>* counted_;
  double scale_;
};

}  // namespace seam::detail
