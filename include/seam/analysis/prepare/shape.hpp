#pragma once

#include <cmath>
#include <utility>

#include "seam/analysis/solve.hpp"

namespace seam::detail {

/// A shape k that suits the spread of short blocks, in which a count of mean μ has the variance μ + μ² / k.
template <ShapedLoss L>
double first_shape(Rows rows, L loss) {
  constexpr double like_poisson = 1e6;
  double total = 1;
  for (Index row = 0; row < rows.count; ++row) total += rows.y[row];
  const double mean = total / real(rows.count);
  loss.family.set_shape(Internal{}, like_poisson * mean);
  whiten(rows);
  const double excess = block_spread(LinearTerms(rows, AnyLoss::of(loss))).variance() - 1;
  return mean / (std::max)(excess, 1 / like_poisson);
}

/// The loss with any shape that it lacks. That and the changes are fitted in turn, until they stand. Any shared
/// coefficients stay at their first guess.
template <Loss L, Method How>
L with_shape(L loss, const Rows& rows, const Options& options, const How& method, Progress& progress) {
  if constexpr (ShapedLoss<L>) {
    if (!lacks_shape(loss)) return loss;
    // The means hardly depend on the shape, so three rounds are usual.
    constexpr int most_rounds = 10;
    constexpr double settled = 1e-3;
    Options trial = for_a_trial(options);
    loss.family.set_shape(Internal{}, 1);
    const Rows arranged = checked(arrange(rows, recipe_of(loss), trial).rows, loss);
    trial.fitted = true;
    trial.outliers = false;
    trial.lags = trial.season = 0;
    double shape = first_shape(arranged, loss);
    for (int round = 0; round < most_rounds; ++round) {
      loss.family.set_shape(Internal{}, shape);
      const Segmentation found = solve(arranged, recipe_of(loss), trial, method, progress.next_round());
      const double next = loss.family.best_shape(arranged, found.fitted);
      if (std::abs(std::log(std::exchange(shape, next) / next)) < settled) break;
    }
    loss.family.set_shape(Internal{}, shape);
  }
  return loss;
}

}  // namespace seam::detail
