#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "seam/detail/base/require.hpp"
#include "seam/loss/concepts.hpp"

// A check of the derivatives that a loss of your own gives.
namespace seam {

namespace detail {

/// Throws unless a derivative lies between the differences to either side, as it does at a kink too.
inline void require_derivative(std::string_view name, double given, const std::array<double, 3>& values, double step,
                               const std::string& where) {
  const std::array sides{(values[1] - values[0]) / step, (values[2] - values[1]) / step};
  const double tolerance = 1e-4 * std::abs(given) + 1e-13 * (1 + std::abs(values[1])) / step;
  require(is_finite(given) && given >= (std::min)(sides[0], sides[1]) - tolerance &&
              given <= (std::max)(sides[0], sides[1]) + tolerance,
          "the loss's ", name, " is ", given, " at ", where, ", but differences give ", (sides[0] + sides[1]) / 2);
}

inline double step_at(double value) { return 1e-5 * (1 + std::abs(value)); }

}  // namespace detail

/// Compares a loss's slope and curvature at η with differences, and its two forms of `expand` with each other. Throws
/// `Error`, which names what is wrong.
template <LinearPredictorLoss L>
void check_derivatives(const L& loss, double eta, double y) {
  const double h = detail::step_at(eta);
  const std::array at{loss.expand(eta - h, y), loss.expand(eta, y), loss.expand(eta + h, y)};
  const std::string where = detail::message("eta = ", eta, " and y = ", y);
  detail::require_derivative("slope", at[1].slope, {at[0].value, at[1].value, at[2].value}, h, where);
  detail::require_derivative("curvature", at[1].curvature, {at[0].slope, at[1].slope, at[2].slope}, h, where);
  const Expansion<detail::Pack> packed = loss.expand(constant<detail::Pack>(eta), constant<detail::Pack>(y));
  for (const auto& [one, many] : {std::pair(at[1].value, packed.value[0]), std::pair(at[1].slope, packed.slope[0]),
                                  std::pair(at[1].curvature, packed.curvature[0])})
    detail::require(std::abs(one - many) <= 1e-9 * (1 + std::abs(one)), "the loss gives ", one, " for one row at ",
                    where, ", but ", many, " for a pack");
}

/// The same for a general loss's gradient and any Hessian, at θ and for one row.
template <GeneralLoss L>
void check_derivatives(const L& loss, const Eigen::VectorXd& theta, const Eigen::VectorXd& x, double y) {
  const Index size = loss.parameters(x.size());
  detail::require(theta.size() == size, "theta has ", theta.size(), " values, but the loss has ", size, " parameters");
  const Observation z{{x.data(), x.size(), Eigen::InnerStride<>(1)}, y};
  for (Index j = 0; j < size; ++j) {
    const double h = detail::step_at(theta[j]);
    std::array<double, 3> values{};
    std::array<Eigen::VectorXd, 3> gradients{theta, theta, theta};
    for (std::size_t i = 0; i < 3; ++i) {
      Eigen::VectorXd moved = theta;
      moved[j] += (static_cast<double>(i) - 1) * h;
      values[i] = loss.value(z, moved);
      loss.gradient(z, moved, gradients[i]);
    }
    detail::require_derivative("gradient", gradients[1][j], values, h, detail::message("[", j, "]"));
    if constexpr (requires(Eigen::MatrixXd& out) { loss.hessian(z, theta, out); }) {
      Eigen::MatrixXd hessian(size, size);
      loss.hessian(z, theta, hessian);
      for (Index k = 0; k < size; ++k)
        detail::require_derivative("Hessian", hessian(k, j), {gradients[0][k], gradients[1][k], gradients[2][k]}, h,
                                   detail::message("(", k, ", ", j, ")"));
    }
  }
}

}  // namespace seam
