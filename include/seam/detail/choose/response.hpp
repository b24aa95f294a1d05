#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "seam/detail/choose/constants.hpp"
#include "seam/detail/infer/regimes/regimes.hpp"
#include "seam/detail/model/dispersion.hpp"
#include "seam/detail/model/whiten.hpp"
#include "seam/options.hpp"

// Whether the response holds measurements, counts, or successes.
namespace seam::detail {

/// Whole numbers are often measurements, as a flow or a price is. They count as Poisson if their local variance is near
/// their mean. If they reach 0 they may be overdispersed too, since they have no logarithm to model instead.
inline bool scatters_as_counts(Rows rows, const AnyLoss& poisson) {
  const bool reaches_zero = least_of(rows.y.column()) == 0;
  to_working_columns(rows);
  const SumOfSquares spread = block_spread(LinearTerms(rows, poisson));
  if (spread.freedom < 1) return false;
  const double limit = (std::min)(1.25 + 3 * std::sqrt(2 / spread.freedom), 2.0);
  return spread.variance() > 1 / (2 * limit) && (spread.variance() < limit || reaches_zero);
}

/// Whether the offset acts on the logarithm of y, and not on y. The likelihoods of the steps between rows decide.
inline bool offset_is_a_log(const Rows& rows) {
  double plain = 0;
  double logged = 0;
  double jacobian = 0;
  for (Index row = 1; row < rows.count; ++row) {
    const double shift = rows.offset[row] - rows.offset[row - 1];
    plain += std::pow(rows.y[row] - rows.y[row - 1] - shift, 2);
    logged += std::pow(std::log((rows.y[row] + 0.5) / (rows.y[row - 1] + 0.5)) - shift, 2);
    jacobian += std::log(rows.y[row] + 0.5) / to_double(rows.count - 1);
  }
  return logged * std::exp(2 * jacobian) <= plain;
}

/// The model that the values of y call for.
inline Spec::Model model_for(const Rows& rows, const AnyLoss& poisson) {
  if (rows.responses() > 1) return Spec::Model::linear;
  if (rows.has_exposure) return Spec::Model::poisson;
  if (rows.has_trials) return Spec::Model::logistic;
  // Amounts that are mostly 0, as claims and rainfall are, vary in proportion to their mean too.
  if (least_of(rows.y.column()) == 0 && greatest_of(rows.y.column()) > 1 && has_scattered_ties(rows.y.column()) &&
      rows.offset.empty() && scatters_as_counts(rows, poisson))
    return Spec::Model::poisson;
  std::int64_t divisor = 0;
  for (const double value : rows.y.column()) {
    if (value < 0 || value > choosing::largest_count || value != std::floor(value)) return Spec::Model::linear;
    if (divisor != 1) divisor = std::gcd(divisor, static_cast<std::int64_t>(value));
  }
  // Multiples of a larger number are measurements in small units.
  if (divisor > 1) return Spec::Model::linear;
  if (greatest_of(rows.y.column()) == 1 && least_of(rows.y.column()) == 0) return Spec::Model::logistic;
  const bool counts = !rows.offset.empty() ? offset_is_a_log(rows) : scatters_as_counts(rows, poisson);
  return counts ? Spec::Model::poisson : Spec::Model::linear;
}

}  // namespace seam::detail
