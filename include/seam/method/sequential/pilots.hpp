#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <vector>

#include "seam/core/error.hpp"
#include "seam/fit/quadratic.hpp"
#include "seam/model/concepts.hpp"

namespace seam::detail {

/// Fits to equal blocks of the rows, from which the sequential methods start.
class Pilots {
 public:
  template <RowwiseModel M>
  Pilots(const M& model, Index blocks) : rows_(model.terms().rows().count) {
    // A short block may be separated, so its fit is one Newton step from that of the whole series,
    // unless that step leaves each row's loss in more doubt than this.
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
      if (fit.doubt > tolerance * real(rows.size())) fitter.refit(fit, tolerance);
      model.terms().expand(fit.rows, fit.theta, sums);
      for (Index j = 0; j < diagonal_.size(); ++j) diagonal_[j] += std::abs(sums.hessian(j, j)) / real(rows_);
      thetas_.push_back(fit.theta);
    }
    // All-zero weights or a flat loss give no curvature, and any positive one then does.
    diagonal_ = diagonal_.cwiseMax(1e-100);
  }

  /// The fit of the block that holds `row`.
  [[nodiscard]] const Eigen::VectorXd& at_row(Index row) const {
    return thetas_[(at(row + 1) * thetas_.size() - 1) / at(rows_)];
  }

  /// The diagonal of a typical row's Hessian, and its trace.
  [[nodiscard]] const Eigen::VectorXd& row_diagonal() const { return diagonal_; }
  [[nodiscard]] double row_curvature() const { return sum_of(run_of(diagonal_)); }

 private:
  Index rows_;
  std::vector<Eigen::VectorXd> thetas_;
  Eigen::VectorXd diagonal_;
};

}  // namespace seam::detail
