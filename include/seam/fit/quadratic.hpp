#pragma once

#include <Eigen/Core>
#include <cmath>

#include "seam/core/simd/runs.hpp"

namespace seam::detail {

/// out = a v, without the set-up that Eigen's product spends on large matrices.
inline void multiply(const ByColumns& a, const Eigen::VectorXd& v, Eigen::VectorXd& out) {
  out.setZero(a.rows());
  for (Index j = 0; j < a.cols(); ++j) {
    const double entry = v[j];
    for (Index i = 0; i < a.rows(); ++i) out[i] += a(i, j) * entry;
  }
}

/// The summed loss of some rows, to second order around `centre`.
struct Quadratic {
  Eigen::VectorXd centre;
  double value = 0;
  Eigen::VectorXd gradient;
  ByColumns hessian;
  /// The sum of the rows' curvatures in η or, for a general loss, their number.
  double mass = 0;

  void reset(const Eigen::VectorXd& theta) {
    centre = theta;
    value = mass = 0;
    gradient.setZero(theta.size());
    hessian.setZero(theta.size(), theta.size());
  }

  /// Adds other rows, expanded at the same centre.
  void operator+=(const Quadratic& more) {
    value += more.value;
    gradient += more.gradient;
    hessian += more.hessian;
    mass += more.mass;
  }
};

/// How wrong a quadratic model may be after a move Δ from its centre, where `energy` is Δ'HΔ and
/// `drift` is the move in η. The curvature of the usual losses changes by at most a factor e for
/// each unit of η, which bounds the third-order term. A quadratic loss has no drift, and is left
/// with rounding error.
inline double model_error(double energy, double drift) {
  constexpr double rounding = 1e-12;
  constexpr double longest_drift = 3;
  if (!is_finite(drift) || drift > longest_drift) return never;
  return or_never(std::abs(energy) * (rounding + drift * (1 + drift) / 6));
}

}  // namespace seam::detail
