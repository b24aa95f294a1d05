#pragma once

#include <cmath>
#include <concepts>
#include <numbers>

#include "seam/loss/lanes.hpp"

namespace seam {

/// The mean μ = g⁻¹(η) with its derivatives in η, and 1 - μ, which a probability near 1 cannot give.
template <Lanes T>
struct Mean {
  T value;
  T complement;
  T slope;
  T curvature;
};

/// `limit` is the |η| up to which `mean` neither overflows nor vanishes.
template <class G>
concept Link = requires(const G& link, const double& number, const detail::Pack& pack) {
  { link.mean(number) } -> std::same_as<Mean<double>>;
  { link.mean(pack) } -> std::same_as<Mean<detail::Pack>>;
  { G::limit } -> std::convertible_to<double>;
};

struct LogLink {
  static constexpr double limit = 300;

  template <Lanes T>
  static Mean<T> mean(const T& eta) {
    const T mu = exp(eta);
    return {.value = mu, .complement = 1.0 - mu, .slope = mu, .curvature = mu};
  }

  template <Lanes T>
  static T link(const T& mu) {
    return log(mu);
  }
};

struct LogitLink {
  static constexpr double limit = 300;

  template <Lanes T>
  static Mean<T> mean(const T& eta) {
    const T odds = exp(eta);
    const T complement = 1.0 / (1.0 + odds);
    const T mu = odds * complement;
    return {.value = mu,
            .complement = complement,
            .slope = mu * complement,
            .curvature = mu * complement * (complement - mu)};
  }
};

struct ProbitLink {
  static constexpr double limit = 25;

  template <Lanes T>
  static Mean<T> mean(const T& eta) {
    const T tail = each_lane(eta, [](double z) { return std::erfc(std::abs(z) / std::numbers::sqrt2) / 2; });
    const T density = exp(-0.5 * eta * eta) * (std::numbers::inv_sqrtpi / std::numbers::sqrt2);
    return {.value = if_positive(eta, 1.0 - tail, tail),
            .complement = if_positive(eta, tail, 1.0 - tail),
            .slope = density,
            .curvature = -eta * density};
  }
};

}  // namespace seam
