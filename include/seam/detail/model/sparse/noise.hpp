#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/fit/sparse/fitter.hpp"
#include "seam/detail/model/dispersion.hpp"
#include "seam/loss/penalised.hpp"

// The noise level of a penalised model, from lasso fits to blocks.
namespace seam::detail {

/// λ / σ under the usual rule.
inline double usual_lambda(double weight, Index columns) {
  return std::sqrt(2 * weight * std::log(to_double((std::max)(columns, Index{2}))));
}

/// One block's spread of the loss's slopes, which sets λ, and of Pearson's residuals, which sets the
/// dispersion. For least squares they are the same.
struct BlockNoise {
  SumOfSquares slopes;
  SumOfSquares pearson;
};

/// Among more columns than rows some always fit the noise, and each takes 2 log d rows' worth of it. That lowers σ, and
/// so λ, and more follow. So a column that does not pay the extended BIC's price gives its gain back.
inline void restore_chance_gains(const SparseFit& fit, Index intercept, BlockNoise& noise) {
  const double price =
      (2 * std::log(to_double(fit.final.size())) + std::log(to_double(fit.rows.size()))) * noise.pearson.variance();
  SumOfSquares by_chance;
  for (Index k = 0; k < fit.active.size(); ++k) {
    const Index j = fit.active.column(k);
    const double gain = fit.final[j] * fit.final[j] * fit.active.cross(k, k);
    if (gain > 0 && gain < price && j != intercept) by_chance += {gain, 1};
  }
  noise.slopes += {by_chance.squares * noise.slopes.squares / (noise.pearson.squares + 1e-300), by_chance.freedom};
  noise.pearson += by_chance;
}

/// The lasso needs σ for its λ, and σ needs the fit, so the two are iterated down from the spread
/// with no predictors, as in the scaled lasso (Sun and Zhang, 2012).
inline BlockNoise block_noise(const SparseTerms& terms, Range rows, Index intercept, Index columns) {
  constexpr int most_iterations = 20;
  constexpr double converged = 0.97;
  const double weight = terms.total_weight(rows);
  double lambda = infinite_cost;
  const Sparsity<L1> sparsity{.intercept = intercept, .lambda = [&](double) { return lambda; }};
  SparseFitter fitter(terms, sparsity);
  SparseFit fit;
  fit.rows = rows;
  BlockNoise noise;
  double variance = 1e-6;
  for (int iteration = 0; iteration < most_iterations && weight > 0; ++iteration) {
    const double tolerance = 1e-3 * (std::min)(variance, 1.0);
    // A parabola's model holds at every λ, unless rounding has swamped what is left of the noise.
    if (terms.quadratic() && iteration > 0 && variance * weight > 1e-6 * fit.active.value) {
      fitter.grow(fit, {rows.end, rows.end}, tolerance);
    } else {
      fitter.refit(fit, tolerance);
    }
    BlockNoise next{.slopes = {}, .pearson = pearson(terms, rows, fit.final)};
    const double rows_with_weight = next.pearson.freedom;
    next.pearson.freedom -= to_double(count_nonzero(span_of(fit.final)));
    // A fit that has used half the rows is chasing noise.
    if (iteration > 0 && next.pearson.freedom < rows_with_weight / 2) break;
    Tile tile;
    for (Index row = rows.begin; row < rows.end; ++row) {
      if (row == rows.begin || row == tile.rows.end) terms.evaluate(tile_at(row, rows), fit.final, tile);
      if (terms.weight(row) > 0)
        next.slopes.squares += std::pow(tile.slope[to_size(row - tile.rows.begin)], 2) / terms.weight(row);
    }
    next.slopes.freedom = next.pearson.freedom;
    if (columns > rows.size()) restore_chance_gains(fit, intercept, next);
    noise = next;
    variance = (std::max)(noise.slopes.variance(), least_noise * least_noise);
    const double lower = std::sqrt(variance) * usual_lambda(weight, columns);
    if (lower > converged * lambda) break;
    lambda = lower;
  }
  return noise;
}

struct SparseNoise {
  double slope_variance = 0;
  SumOfSquares pearson;
};

/// The paper's estimate: the mean of the noise levels of ten blocks.
inline SparseNoise mean_block_noise(const SparseTerms& terms, Index intercept, Index columns) {
  const Index blocks = std::clamp<Index>(terms.rows().count / 4, 1, 10);
  double level = 0;
  double pearson_level = 0;
  double freedom = 0;
  for (Index block = 0; block < blocks; ++block) {
    const BlockNoise noise = block_noise(terms, part_of(terms.rows().all(), block, blocks), intercept, columns);
    level += std::sqrt(noise.slopes.variance()) / to_double(blocks);
    pearson_level += std::sqrt(noise.pearson.variance()) / to_double(blocks);
    freedom += noise.pearson.freedom;
  }
  return {level * level, {pearson_level * pearson_level * freedom, freedom}};
}

/// The default estimate. A block that is too short misses columns, and one that is too long holds a
/// change. Both overstate the noise, so blocks are lengthened for as long as the estimate falls.
inline SparseNoise least_block_noise(const SparseTerms& terms, Index intercept, Index columns) {
  constexpr Index most_blocks = 24;
  constexpr double clearly_lower = 0.85;
  const Index count = terms.rows().count;
  const auto shortest = static_cast<Index>(16 * std::log(to_double(columns + 10)));
  SparseNoise best{infinite_cost, {}};
  for (Index length = (std::min)(shortest, count); length <= count; length *= 2) {
    const Index blocks = std::clamp<Index>(2 * count / length - 1, 1, most_blocks);
    std::vector<SumOfSquares> slopes;
    std::vector<SumOfSquares> pearsons;
    for (Index block = 0; block < blocks; ++block) {
      const Index begin = blocks == 1 ? 0 : (count - length) * block / (blocks - 1);
      const BlockNoise noise = block_noise(terms, {begin, begin + length}, intercept, columns);
      slopes.push_back(noise.slopes);
      pearsons.push_back(noise.pearson);
    }
    // Flat stretches need the closer look that short blocks get, where the columns are few enough for that.
    const auto flat = [](const SumOfSquares& some) { return some.variance() <= least_noise * least_noise; };
    if (terms.loss().in_noise_units() && 16 * terms.size() <= count &&
        std::any_of(slopes.begin(), slopes.end(), flat)) {
      const SumOfSquares spread = block_spread(terms);
      return {spread.variance(), spread};
    }
    const double variance = pool(std::move(slopes), 0.25, exact_fit_variance(terms.loss())).variance();
    const bool falling = variance < clearly_lower * best.slope_variance;
    // Of two estimates that agree, that of the longer blocks owes less to columns chosen by chance.
    if (falling || clearly_lower * clearly_lower * variance < best.slope_variance)
      best = {variance, pool(std::move(pearsons), 0.25, exact_fit_variance(terms.loss()))};
    if (!falling) break;
  }
  return best;
}

}  // namespace seam::detail
