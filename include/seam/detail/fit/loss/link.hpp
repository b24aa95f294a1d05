#pragma once

#include <algorithm>
#include <cmath>

#include "seam/detail/fit/loss/any_loss.hpp"

// A loss seen from a fitted mean, for the steps that work in the user's units.
namespace seam::detail {

/// The linear predictor that gives a mean. A link that is neither the identity, the log nor the logit is inverted by
/// bisection.
inline double link_of(const AnyLoss& loss, double mean) {
  constexpr double limit = 30;
  if (loss.in_noise_units()) return mean;
  if (loss.level()) return std::clamp(loss.level()->link((std::max)(mean, 1e-300)), -limit, limit);
  if (loss.has_log_link()) return std::log((std::max)(mean, 1e-300));
  double low = -limit;
  double high = limit;
  for (int halving = 0; halving < 40; ++halving) (loss.mean((low + high) / 2) < mean ? low : high) = (low + high) / 2;
  return low;
}

/// Fisher's information on η in one row, and dμ/dη. For a loss in units of the noise, both count as 1.
struct Linearised {
  double information = 1;
  double slope = 1;
};

inline Linearised linearised(const AnyLoss& loss, double mean) {
  if (loss.in_noise_units()) return {};
  constexpr double h = 1e-4;
  const double eta = link_of(loss, mean);
  const double information = loss.expected(eta, mean).curvature;
  // Under a canonical link the two are the same.
  const double slope = loss.level() ? information : (loss.mean(eta + h) - loss.mean(eta - h)) / (2 * h);
  return {information, (std::max)(slope, 1e-300)};
}

}  // namespace seam::detail
