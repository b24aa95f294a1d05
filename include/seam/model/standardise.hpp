#pragma once

#include <Eigen/Core>
#include <cmath>
#include <limits>

#include "seam/core/data.hpp"

namespace seam::detail {

/// Working column j is (the user's - centre[j]) / scale[j]. Unlike whitening, this keeps a sparse θ sparse.
struct Standardisation {
  Eigen::VectorXd centre;
  /// 0 for a column that says nothing, and was set to zeros.
  Eigen::VectorXd scale;
  /// The first constant column, or -1.
  Index intercept = -1;
  /// The columns that are neither that nor zeros.
  Index penalised = 0;

  void to_user(const Eigen::VectorXd& theta, Eigen::VectorXd& coefficients) const {
    coefficients.resize(theta.size());
    for (Index j = 0; j < theta.size(); ++j) coefficients[j] = scale[j] == 0 ? 0 : theta[j] / scale[j];
    if (intercept >= 0) coefficients[intercept] -= centre.dot(coefficients) / scale[intercept];
  }

  void from_user(const Eigen::VectorXd& coefficients, Eigen::VectorXd& theta) const {
    theta = coefficients.cwiseProduct(scale);
    if (intercept >= 0) theta[intercept] += centre.dot(coefficients);
  }
};

/// Gives each column a weighted mean square of 1 and, if there is an intercept, a mean of 0.
inline Standardisation standardise(Rows& rows) {
  const Index columns = rows.x.cols();
  Standardisation made{.centre = Eigen::VectorXd::Zero(columns), .scale = Eigen::VectorXd::Zero(columns)};
  const auto constant = [&](Index j) { return (rows.x.col(j).head(rows.count).array() == rows.x(0, j)).all(); };
  for (Index j = columns - 1; j >= 0; --j) {
    if (rows.x(0, j) != 0 && constant(j)) made.intercept = j;
  }
  Eigen::VectorXd shares(rows.count);
  for (Index row = 0; row < rows.count; ++row) shares[row] = rows.weight(row);
  shares /= shares.sum();
  for (Index j = 0; j < columns; ++j) {
    auto column = rows.x.col(j).head(rows.count);
    const double unit = j == made.intercept ? column[0] : column.cwiseAbs().maxCoeff();
    if (unit == 0) continue;
    column /= unit;
    const double mean = made.intercept >= 0 && j != made.intercept ? column.dot(shares) : 0;
    column.array() -= mean;
    const double spread = std::sqrt(column.cwiseAbs2().dot(shares));
    // Less than this is the rounding error of the mean.
    const bool varies = spread > 1e-12;
    column *= varies ? 1 / spread : 0;
    if (!varies) continue;
    made.centre[j] = mean * unit;
    made.scale[j] = spread * unit;
    made.penalised += j == made.intercept ? 0 : 1;
  }
  require(made.intercept >= 0 || made.penalised > 0, "x has no column with a value other than 0");
  return made;
}

}  // namespace seam::detail
