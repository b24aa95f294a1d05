#pragma once

#include <cmath>
#include <utility>

#include "seam/analysis/run.hpp"

namespace seam::detail {

/// A shape k that suits the spread of short blocks, in which a count of mean μ has the variance μ + μ² / k.
template <ShapedLoss L>
double first_shape(Rows rows, L loss) {
  constexpr double like_poisson = 1e6;
  double total = 1;
  for (Index row = 0; row < rows.count; ++row) total += rows.y[row];
  const double mean = total / real(rows.count);
  loss.family.set_shape(Internal{}, like_poisson * mean);
  to_working_columns(rows);
  const double excess = block_spread(LinearTerms(rows, AnyLoss::of(loss))).variance() - 1;
  return mean / (std::max)(excess, 1 / like_poisson);
}

/// The engine of a loss. If the loss lacks its shape, that and the changes are fitted in turn, and the shape goes into
/// `spec`. Any shared coefficients stay at their first guess meanwhile.
template <Loss L, Method How>
Engine engine_for(L loss, const How& method, const Rows& rows, Spec& spec, Context& context) {
  if constexpr (ShapedLoss<L>) {
    // The means hardly depend on the shape, so three rounds are usual.
    constexpr int most_rounds = 10;
    constexpr double converged = 1e-3;
    if (!spec.shape && lacks_shape(loss)) {
      loss.family.set_shape(Internal{}, 1);
      Rows with_terms = checked(add_terms(rows, factory_of(loss), spec).rows, loss);
      share_working_columns(with_terms);
      Spec trial = spec;
      trial.outliers = false;
      trial.lags = trial.season = 0;
      double& shape = spec.shape.emplace(first_shape(with_terms, loss));
      for (int round = 0; round < most_rounds; ++round) {
        loss.family.set_shape(Internal{}, shape);
        Context fitting = context.next_trial();
        fitting.fitted = true;
        const Segmentation found = run(with_terms, engine_of(factory_of(loss), method), trial, fitting);
        const double next = loss.family.best_shape(with_terms, found.fitted);
        if (std::abs(std::log(std::exchange(shape, next) / next)) < converged) break;
      }
    }
    spec.shape = spec.shape.value_or(shape_of(loss));
    loss.family.set_shape(Internal{}, *spec.shape);
  }
  return engine_of(factory_of(loss), method);
}

}  // namespace seam::detail
