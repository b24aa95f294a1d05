#pragma once

#include <Eigen/Core>
#include <cmath>

#include "seam/core/result.hpp"
#include "seam/loss/poisson.hpp"
#include "seam/model/dispersion.hpp"
#include "seam/model/whiten.hpp"

namespace seam::detail {

/// Whole numbers are often measurements, as a flow or a price is. They are counts if they scatter as counts do. They
/// may scatter more if they reach 0, or if predictors act on them, since the log link then matters.
inline bool scatters_as_counts(Rows rows) {
  const bool may_scatter_more = !rows.is_level() || rows.y.minCoeff() == 0;
  whiten(rows);
  const Spread spread = block_spread(LinearTerms(rows, AnyLoss::of(Poisson{})));
  if (spread.freedom < 1) return false;
  const double limit = (std::min)(1.25 + 3 * std::sqrt(2 / spread.freedom), 2.0);
  return spread.variance() > 1 / (2 * limit) && (spread.variance() < limit || may_scatter_more);
}

/// The loss that the values of y call for.
inline Choice::Loss loss_for(const Rows& rows) {
  if (rows.has_exposure) return Choice::Loss::poisson;
  if (rows.has_trials) return Choice::Loss::logistic;
  const auto y = rows.y.array();
  if (y.minCoeff() < 0 || (y != y.round()).any()) return Choice::Loss::linear;
  if (y.maxCoeff() == 1 && y.minCoeff() == 0) return Choice::Loss::logistic;
  return rows.offset.size() > 0 || scatters_as_counts(rows) ? Choice::Loss::poisson : Choice::Loss::linear;
}

}  // namespace seam::detail
