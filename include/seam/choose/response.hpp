#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "seam/core/spec.hpp"
#include "seam/model/dispersion.hpp"
#include "seam/model/whiten.hpp"

namespace seam::detail {

/// Whole numbers are often measurements, as a flow or a price is. They are counts if they scatter as counts do. They
/// may scatter more if they reach 0, or if predictors act on them, since the log link then matters.
inline bool scatters_as_counts(Rows rows, const AnyLoss& poisson) {
  const bool may_scatter_more = !rows.is_level() || least_of(run_of(rows.y)) == 0;
  whiten(rows);
  const Spread spread = block_spread(LinearTerms(rows, poisson));
  if (spread.freedom < 1) return false;
  const double limit = (std::min)(1.25 + 3 * std::sqrt(2 / spread.freedom), 2.0);
  return spread.variance() > 1 / (2 * limit) && (spread.variance() < limit || may_scatter_more);
}

/// The model that the values of y call for.
inline Spec::Model model_for(const Rows& rows, const AnyLoss& poisson) {
  if (rows.responses() > 1) return Spec::Model::linear;
  if (rows.has_exposure) return Spec::Model::poisson;
  if (rows.has_trials) return Spec::Model::logistic;
  const Run y = run_of(rows.y);
  if (std::any_of(y.begin(), y.end(), [](double value) { return value < 0 || value != std::floor(value); }))
    return Spec::Model::linear;
  if (greatest_of(y) == 1 && least_of(y) == 0) return Spec::Model::logistic;
  return rows.offset.size() > 0 || scatters_as_counts(rows, poisson) ? Spec::Model::poisson : Spec::Model::linear;
}

}  // namespace seam::detail
