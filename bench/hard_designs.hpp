#pragma once

#include <cmath>

#include "runner.hpp"

// Designs beyond the paper's.
namespace bench {

/// Uneven segments from 15 rows up, with an intercept and skewed, binary and badly scaled predictors.
inline seam::Simulation untidy(Model model, std::uint64_t seed) {
  using seam::Index;
  seam::detail::Random random(seed);
  const Index rows = 600 + random.below(900);
  const Index columns = 2 + random.below(5);
  seam::Simulation data{.x = Eigen::MatrixXd::Ones(rows, columns), .y = Eigen::VectorXd(rows)};
  Eigen::VectorXd theta = Eigen::VectorXd::Zero(columns);
  for (Index row = 0, next = 0; row < rows; ++row) {
    if (row == next) {
      const double size = (model == Model::logistic ? 1 : 0.35) * (0.3 + random.uniform());
      for (double& coefficient : theta) coefficient = 0.6 * coefficient + size * random.normal();
      if (row > 0) data.change_points.push_back(row);
      next += std::lround(15 * std::exp(3.4 * random.uniform()));
    }
    double eta = theta[0] + (model == Model::poisson ? 1 : 0);
    for (Index j = 1; j < columns; ++j) {
      const double draw = random.normal();
      const std::array kinds{draw, std::exp(0.8 * draw) / 2, draw > 0.7 ? 1.0 : 0.0};
      const double value = kinds.at(static_cast<std::size_t>(j % 3));
      eta += theta[j] * value;
      data.x(row, j) = 1 + value * std::pow(30, j - 3);
    }
    data.y[row] = seam::detail::draw_response(model, std::min(eta, 9.0), random);
  }
  return data;
}

/// 400 rows and 500 columns, with five coefficients of 2 that move to other columns at three changes.
inline seam::Simulation moving_support(std::uint64_t seed) {
  seam::detail::Random random(seed);
  seam::Simulation data{.x = Eigen::MatrixXd(400, 500), .y = Eigen::VectorXd(400), .change_points = {100, 200, 300}};
  for (double& value : data.x.reshaped()) value = random.normal();
  for (seam::Index row = 0; row < 400; ++row)
    data.y[row] = 2 * data.x.row(row).segment(row / 100 * 5, 5).sum() + random.normal();
  return data;
}

}  // namespace bench
