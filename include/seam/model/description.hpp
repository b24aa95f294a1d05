#pragma once

#include <Eigen/Core>
#include <cmath>
#include <utility>

#include "seam/core/result.hpp"
#include "seam/fit/concepts.hpp"
#include "seam/model/dispersion.hpp"

namespace seam::detail {

/// The error in a reported cost.
inline constexpr double reported = 1e-11;

/// A segment, with the sums that give its residuals' autocorrelation.
struct Description {
  Segment segment;
  double squares = 0;
  double lagged_products = 0;
};

/// Where a segment writes its rows' fitted means and residuals, if they were asked for.
struct RowOutput {
  Eigen::VectorXd& fitted;
  Eigen::VectorXd& residuals;
  /// Pearson's residuals over the root of the dispersion, which are always wanted.
  Eigen::VectorXd& standardised;
};

inline Description describe_fit(const BasicFit& fit) {
  const double cost = std::abs(fit.cost) < 100 * reported ? 0 : fit.cost;
  return {.segment = {.begin = fit.rows.begin, .end = fit.rows.end, .cost = cost, .converged = fit.converged}};
}

/// Reads the segment's rows at θ. `each` sees every tile, with Fisher's information as its curvature.
template <class EachTile>
void describe_rows(const LinearTerms& terms, const Units& units, const Eigen::VectorXd& theta, Description& found,
                   RowOutput output, EachTile each) {
  const Range rows{found.segment.begin, found.segment.end};
  Tile tile;
  double last = 0;
  for (Index begin = rows.begin; begin < rows.end; begin += tile_rows) {
    terms.evaluate(tile_at(begin, rows), theta, tile, Evaluation::expected);
    for (Index i = 0; i < tile.rows.size(); ++i) {
      const double residual = tile.slope[at(i)];
      found.squares += residual * residual;
      found.lagged_products += residual * std::exchange(last, residual);
      const double information = terms.loss().in_noise_units() ? terms.weight(begin + i) : tile.curvature[at(i)];
      output.standardised[begin + i] = information > 0 ? -residual / std::sqrt(information) : 0;
    }
    each(tile);
  }
  for (Index row = rows.begin; row < rows.end && output.fitted.size() > 0; ++row) {
    const double mean = terms.loss().mean(terms.eta(row, theta));
    output.fitted[row] = units.response * mean;
    output.residuals[row] = units.response * (terms.rows().y[row] - mean);
  }
}

/// Of the coefficients `to_user` θ. Each row is scaled first, so that extreme units do not overflow.
inline Eigen::VectorXd standard_errors(const Cholesky& information, const ByColumns& to_user) {
  Eigen::VectorXd errors = Eigen::VectorXd::Zero(to_user.rows());
  Eigen::VectorXd row(to_user.cols());
  for (Index j = 0; j < to_user.rows(); ++j) {
    for (Index k = 0; k < row.size(); ++k) row[k] = to_user(j, k);
    const double unit = row.size() > 0 ? row.cwiseAbs().maxCoeff() : 0;
    if (unit == 0) continue;
    row /= unit;
    errors[j] = unit * std::sqrt(information.solve(row));
  }
  return errors;
}

}  // namespace seam::detail
