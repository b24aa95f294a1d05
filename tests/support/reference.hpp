#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <functional>

#include "support/samples.hpp"

// Slow, plain versions of the library's computations, which share none of its code.

/// Half the deviance of one row, and its derivatives in η.
inline seam::Expansion<double> plain_loss(Design::Model model, double eta, double y) {
  if (model == Design::Model::logistic) {
    const double p = 1 / (1 + std::exp(-eta));
    const double margin = y > 0 ? -eta : eta;
    return {std::max(margin, 0.0) + std::log1p(std::exp(-std::abs(margin))), p - y, p * (1 - p)};
  }
  if (model == Design::Model::poisson) {
    const double mu = std::exp(eta);
    return {mu - y + (y > 0 ? y * (std::log(y) - eta) : 0), mu - y, mu};
  }
  return {(y - eta) * (y - eta) / 2, eta - y, 1};
}

/// The cost of the rows [begin, end), by damped Newton steps from 0.
inline double plain_cost(Design::Model model, const seam::Simulation& data, Index begin, Index end) {
  const Index size = data.x.cols();
  VectorXd gradient(size);
  MatrixXd hessian(size, size);
  const auto total = [&](const VectorXd& theta) {
    double sum = 0;
    gradient.setZero();
    hessian = 1e-12 * MatrixXd::Identity(size, size);
    for (Index row = begin; row < end; ++row) {
      const auto local = plain_loss(model, data.x.row(row).dot(theta), data.y[row]);
      sum += local.value;
      gradient += local.slope * data.x.row(row).transpose();
      for (Index j = 0; j < size; ++j) hessian.col(j) += local.curvature * data.x(row, j) * data.x.row(row).transpose();
    }
    return sum;
  };
  VectorXd theta = VectorXd::Zero(size);
  double value = total(theta);
  for (double gain = 1; gain > 1e-10;) {
    VectorXd step = hessian.ldlt().solve(gradient);
    double next = total(theta - step);
    for (int halving = 0; halving < 60 && !(next <= value); ++halving) next = total(theta - (step /= 2));
    theta -= step;
    gain = value - next;
    value = std::min(value, next);
  }
  return value;
}

/// The least total cost for each number of changes, over every segmentation and with no pruning.
inline std::vector<double> unpruned_costs(Index rows, Index min_segment,
                                          const std::function<double(Index, Index)>& cost) {
  MatrixXd best = MatrixXd::Constant(rows + 1, rows / min_segment + 1, 1e300);
  best(0, 0) = 0;
  for (Index end = min_segment; end <= rows; ++end) {
    for (Index begin = 0; begin <= end - min_segment; begin = std::max(begin + 1, min_segment)) {
      const double last = cost(begin, end);
      for (Index segments = 1; segments < best.cols(); ++segments) {
        best(end, segments) = std::min(best(end, segments), best(begin, segments - 1) + last);
      }
    }
  }
  std::vector<double> costs;
  for (Index segments = 1; segments < best.cols(); ++segments) costs.push_back(best(rows, segments));
  return costs;
}

inline double least_objective(const std::vector<double>& costs, double penalty) {
  double least = 1e300;
  double changes = 0;
  for (const double cost : costs) least = std::min(least, cost + penalty * changes++);
  return least;
}

/// `Exact` and `Pelt` find the least objective that `cost` allows, at a random penalty and a random number of changes.
/// A term in each row alone may set the library's costs apart from `cost`.
template <seam::Loss Loss>
void require_brute_force(const seam::Data& data, Index rows, const Loss& loss, Index min_segment, Random& random,
                         const std::function<double(Index, Index)>& cost) {
  const std::vector<double> costs = unpruned_costs(rows, min_segment, cost);
  seam::Options options{.penalty = 0.0, .min_segment = min_segment, .changes = 0, .dispersion = 1.0};
  const double shift = seam::detect(data, loss, options).objective - costs.front();
  options.changes = random.below(std::ssize(costs));
  REQUIRE(seam::detect(data, loss, options, seam::Exact{}).objective - shift ==
          near(costs[seam::detail::to_size(*options.changes)], 1e-5));
  options.changes.reset();
  options.penalty = 5 * random.uniform();
  const seam::Segmentation found = seam::detect(data, loss, options, seam::Exact{});
  REQUIRE(found.optimal);
  REQUIRE(found.objective - shift == near(least_objective(costs, found.penalty), 1e-5));
  REQUIRE(seam::detect(data, loss, options, seam::Pelt{}).objective == near(found.objective, 1e-5));
}

/// The rows that a search counts.
inline Changes rows_with_weight(const VectorXd& weights) {
  Changes rows;
  for (Index row = 0; row < weights.size(); ++row) {
    if (weights[row] > 0) rows.push_back(row);
  }
  return rows;
}
