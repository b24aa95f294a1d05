#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string_view>

#include "seam/loss/concepts.hpp"

namespace seam {

/// One of several classes, which y numbers from 0. Each class c but the first has the log odds η(c) = x'θ(c) against
/// it: l = log Σ exp η(c) - η(y). θ holds the second class's coefficients, then the third's, and so on.
struct Multinomial {
  Index classes = 3;

  [[nodiscard]] Index parameters(Index columns) const { return (classes - 1) * columns; }

  [[nodiscard]] std::string_view check(double y) const {
    return y >= 0 && y < static_cast<double>(classes) && y == std::floor(y)
               ? ""
               : "Multinomial needs a whole number from 0, and below its number of classes";
  }

  /// Each class's log chance. The result lasts until this thread's next call.
  [[nodiscard]] const Eigen::VectorXd& log_chances(const Observation& z, const Eigen::VectorXd& theta) const {
    thread_local Eigen::VectorXd eta;
    eta.setZero(classes);
    double largest = 0;
    for (Index c = 1; c < classes; ++c) {
      for (Index j = 0; j < z.x.size(); ++j) eta[c] += z.x[j] * theta[(c - 1) * z.x.size() + j];
      largest = (std::max)(largest, eta[c]);
    }
    double sum = 0;
    for (const double own : eta) sum += std::exp(own - largest);
    largest += std::log(sum);
    for (double& own : eta) own -= largest;
    return eta;
  }

  [[nodiscard]] double value(const Observation& z, const Eigen::VectorXd& theta) const {
    return -log_chances(z, theta)[static_cast<Index>(z.y)];
  }

  void gradient(const Observation& z, const Eigen::VectorXd& theta, Eigen::VectorXd& out) const {
    const Eigen::VectorXd& logs = log_chances(z, theta);
    for (Index c = 1, i = 0; c < classes; ++c) {
      const double slope = std::exp(logs[c]) - (c == static_cast<Index>(z.y) ? 1 : 0);
      for (Index j = 0; j < z.x.size(); ++j) out[i++] = slope * z.x[j];
    }
  }

  /// (diag p - pp') ⊗ xx'.
  void hessian(const Observation& z, const Eigen::VectorXd& theta, Eigen::MatrixXd& out) const {
    const Eigen::VectorXd& logs = log_chances(z, theta);
    const Index d = z.x.size();
    for (Index a = 1; a < classes; ++a) {
      for (Index b = 1; b < classes; ++b) {
        const double curvature = a == b ? -std::exp(logs[a]) * std::expm1(logs[a]) : -std::exp(logs[a] + logs[b]);
        for (Index i = 0; i < d * d; ++i)
          out((a - 1) * d + i % d, (b - 1) * d + i / d) = curvature * z.x[i % d] * z.x[i / d];
      }
    }
  }
};

}  // namespace seam
