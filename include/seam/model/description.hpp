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

inline double reported_cost(double cost) { return std::abs(cost) < 100 * reported ? 0 : cost; }

inline Description describe_fit(const BasicFit& fit) {
  return {
      .segment = {
          .begin = fit.rows.begin, .end = fit.rows.end, .cost = reported_cost(fit.cost), .converged = fit.converged}};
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
    const Index size = tile.rows.size();
    const Eigen::Map<const Eigen::ArrayXd> residuals(tile.slope.data(), size);
    found.squares += residuals.square().sum();
    found.lagged_products += residuals[0] * std::exchange(last, residuals[size - 1]) +
                             (residuals.head(size - 1) * residuals.tail(size - 1)).sum();
    auto z = output.standardised.segment(begin, size).array();
    z = Eigen::Map<const Eigen::ArrayXd>(tile.curvature.data(), size);
    for (Index i = 0; i < size && terms.loss().in_noise_units(); ++i) z[i] = terms.weight(begin + i);
    // A row with no information has no residual.
    z = -residuals * (z * 1e300).cwiseMax(0).cwiseMin(1) / z.cwiseMax(1e-300).sqrt();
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
