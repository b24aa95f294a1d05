#pragma once

#include <seam/seam.hpp>

/// A Gaussian whose mean and variance both change. θ is the mean and the log of the standard deviation.
struct MeanAndVariance {
  static seam::Index parameters(seam::Index /*columns*/) { return 2; }

  static double value(const seam::Observation& z, const Eigen::VectorXd& theta) {
    const double score = (z.y - theta[0]) * std::exp(-theta[1]);
    return theta[1] + score * score / 2;
  }

  static void gradient(const seam::Observation& z, const Eigen::VectorXd& theta, Eigen::VectorXd& out) {
    const double precision = std::exp(-theta[1]);
    const double score = (z.y - theta[0]) * precision;
    out << -score * precision, 1 - score * score;
  }

  /// Optional: where the fit of these rows starts.
  static Eigen::VectorXd start(const auto& /*x*/, const auto& y) {
    const double variance = (y.array() - y.mean()).square().mean();
    return Eigen::VectorXd{{y.mean(), variance > 0 ? std::log(variance) / 2 : 0}};
  }
};
