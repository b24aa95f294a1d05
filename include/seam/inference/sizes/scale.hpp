#pragma once

#include <algorithm>
#include <cmath>

#include "seam/model/link.hpp"

namespace seam::detail {

/// Between the linear predictor and the user's units.
class Scale {
 public:
  /// `log` says that the model is of the response's logarithm. `loss` must outlive the scale.
  Scale(const AnyLoss& loss, bool log) : loss_(loss), log_(log), multiplies_(log || loss.has_log_link()) {}

  [[nodiscard]] double operator()(double eta) const {
    constexpr double largest_exponent = 700;
    if (multiplies_) return std::exp((std::min)(eta, largest_exponent));
    return has_link() ? loss_.mean((std::min)(eta, largest_exponent)) : eta;
  }
  [[nodiscard]] double inverse(double mean) const { return log_ ? std::log(mean) : link_of(loss_, mean); }

  /// dμ/dη, at an η whose mean is known.
  [[nodiscard]] double slope(double eta, double mean) const {
    constexpr double h = 1e-5;
    if (!is_chance()) return multiplies_ ? mean : 1;
    return loss_.level() ? mean * (1 - mean) : ((*this)(eta + h) - (*this)(eta - h)) / (2 * h);
  }
  [[nodiscard]] double slope(double eta) const { return slope(eta, (*this)(eta)); }

  /// Whether the loss has a link of its own, so that the mean of a fit is not the fit at the predictors' means.
  [[nodiscard]] bool has_link() const { return !loss_.in_noise_units(); }
  [[nodiscard]] bool multiplies() const { return multiplies_; }
  [[nodiscard]] bool is_chance() const { return has_link() && !multiplies_; }

 private:
  const AnyLoss& loss_;
  bool log_;
  bool multiplies_;
};

}  // namespace seam::detail
