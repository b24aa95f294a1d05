#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/fit/smooth/linear_terms.hpp"
#include "seam/detail/fit/smooth/newton_fitter.hpp"

// The dispersion is measured on short blocks, each with a fit of its own. Few blocks hold a change,
// and those that a change does inflate stand out and are left out.
namespace seam::detail {

/// A sum of squared residuals, and its degrees of freedom.
struct SumOfSquares {
  double squares = 0;
  double freedom = 0;

  [[nodiscard]] double variance() const { return freedom > 0 ? squares / freedom : 0; }
  void operator+=(const SumOfSquares& more) {
    squares += more.squares;
    freedom += more.freedom;
  }
};

/// The least noise, as a share of the largest response: far above rounding error, and far below
/// that of any measurement.
inline constexpr double least_noise = 1e-13;

/// The least dispersion that is no variance of the response, but a ratio.
inline constexpr double least_ratio = 1e-9;

/// The least noise, in the units of `rows` and at weight 1.
inline double least_deviation(const Rows& rows) {
  return least_noise * largest_size(rows.y.column()) * std::sqrt(rows.mean_weight());
}

inline Dispersion shown_rule(const LinearTerms& terms) {
  return terms.loss().shows_dispersion(terms.rows()) ? terms.loss().rule() : Dispersion::one;
}

/// The variance at or below which a block counts as fitted exactly.
inline double exact_fit_variance(const AnyLoss& loss) {
  return loss.in_noise_units() ? least_noise * least_noise : 1e-3;
}

/// Pools the blocks, but for those far above the one at `quantile`.
inline SumOfSquares pool(std::vector<SumOfSquares> blocks, double quantile, double exact_fit) {
  // In standard deviations of the blocks' variances.
  constexpr double stands_out = 6;
  std::erase_if(blocks, [](const SumOfSquares& block) { return block.freedom < 1 || !is_finite(block.squares); });
  SumOfSquares pooled;
  if (blocks.empty()) return pooled;
  std::vector<double> variances(blocks.size());
  std::transform(blocks.begin(), blocks.end(), variances.begin(),
                 [](const SumOfSquares& block) { return block.variance(); });
  std::sort(variances.begin(), variances.end());
  const auto ranked = [&](double share) {
    return variances[static_cast<std::size_t>(std::lround(share * to_double(size_of(blocks) - 1)))];
  };
  const double typical = ranked(quantile);
  // Under heavy tails the blocks' variances scatter more than chi-squared, so their observed scatter is used too.
  const double scatter = 1.5 * (typical - ranked(quantile / 2));
  for (const SumOfSquares& block : blocks) {
    // Where most blocks fit exactly, as rare events do, the others hold all that is known.
    if (typical <= exact_fit ||
        block.variance() <= typical + stands_out * (std::max)(scatter, typical * std::sqrt(2 / block.freedom)))
      pooled += block;
  }
  return pooled;
}

/// Σ l'² / l'' over `rows` at θ, with one degree of freedom for each row that has weight.
inline SumOfSquares pearson(const LinearTerms& terms, Range rows, const Eigen::VectorXd& theta) {
  SumOfSquares spread;
  Tile tile;
  for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
    terms.evaluate(tile_at(begin, rows), theta, tile, Evaluation::expected);
    for (Index i = 0; i < tile.rows.size(); ++i) {
      if (tile.curvature[to_size(i)] > 0)
        spread += {tile.slope[to_size(i)] * (tile.slope[to_size(i)] / tile.curvature[to_size(i)]), 1};
    }
  }
  return spread;
}

/// Of `rows` around their own fit.
inline SumOfSquares fitted_spread(const LinearTerms& terms, NewtonFitter<LinearTerms>& fitter, Range rows) {
  SumOfSquares spread = pearson(terms, rows, fit_rows(fitter, rows, exact_fit_variance(terms.loss())).theta);
  spread.freedom -= to_double(terms.size());
  return spread;
}

/// The residual sum of squares of `rows` at their best single change. A long block is tried at fewer places, and then
/// around the best.
inline SumOfSquares split_spread(const LinearTerms& terms, NewtonFitter<LinearTerms>& fitter, Range rows) {
  constexpr Index places = 32;
  SumOfSquares best{infinite_cost, 0};
  Range around = rows;
  for (Index stride = 0, found = rows.begin; stride != 1;) {
    stride = 1 + around.size() / places;
    for (Index cut = around.begin + stride; cut < around.end; cut += stride) {
      SumOfSquares both = fitted_spread(terms, fitter, {rows.begin, cut});
      both += fitted_spread(terms, fitter, {cut, rows.end});
      if (both.squares >= best.squares) continue;
      best = both;
      found = cut;
    }
    around = {(std::max)(rows.begin, found - stride), (std::min)(rows.end, found + stride)};
  }
  return best;
}

/// The pooled spread of unpenalised fits to short blocks.
inline SumOfSquares block_spread(const LinearTerms& terms) {
  // More would add time, and next to no precision.
  constexpr Index most_blocks = 512;
  const Rows& rows = terms.rows();
  const bool measured = terms.loss().in_noise_units();
  // Zeros say little about the spread, so sparse counts take longer blocks.
  const Index others = measured ? rows.count : (std::max)(Index{1}, count_nonzero(rows.y.column()));
  const Index wanted = share_of(rows.count, (std::max)(Index{20}, 4 * terms.size()), others);
  const Index length = std::clamp(rows.count / 4, terms.size() + 2, wanted);
  const Index count = (std::max)(Index{1}, rows.count / length);
  std::vector<SumOfSquares> blocks(to_size((std::min)(count, most_blocks)));
  const auto block = [&](Index index) { return part_of(rows.all(), share_of(count, index, size_of(blocks)), count); };
  NewtonFitter fitter(terms);
  for (Index index = 0; index < size_of(blocks); ++index)
    blocks[to_size(index)] = fitted_spread(terms, fitter, block(index));

  // Beside flat stretches, the blocks that hold a change are too large a part of the others to stand out.
  const auto flat = [&](const SumOfSquares& some) { return some.variance() <= exact_fit_variance(terms.loss()); };
  if (4 * std::count_if(blocks.begin(), blocks.end(), flat) >= size_of(blocks)) {
    for (Index index = 0; index < size_of(blocks); ++index) {
      if (!flat(blocks[to_size(index)])) blocks[to_size(index)] = split_spread(terms, fitter, block(index));
    }
  }
  // A flat stretch of measurements says nothing of the noise elsewhere.
  if (measured) std::erase_if(blocks, flat);
  return pool(std::move(blocks), 0.5, exact_fit_variance(terms.loss()));
}

/// The dispersion that a measured spread gives under a loss's rule.
inline double dispersion_from(Dispersion rule, const SumOfSquares& spread) {
  const double variance = spread.variance();
  if (rule == Dispersion::noise) return (std::max)(variance, least_noise * least_noise);
  if (spread.freedom < 1) return 1;
  if (rule == Dispersion::pearson) return (std::max)(variance, least_ratio);
  // Three standard errors, and a quarter more, since small counts have heavier tails than that.
  return variance > 1.25 + 3 * std::sqrt(2 / spread.freedom) ? variance : 1;
}

/// How the working costs relate to the user's data.
struct Units {
  double dispersion = 1;
  /// What y and the offset were divided by.
  double response = 1;
  /// What multiplies each row's loss.
  double scale = 1;
};

inline void divide_response(Rows& rows, double by, Units& units) {
  rows.y.divide_by(by);
  rows.offset.divide_by(by);
  units.response *= by;
}

inline double largest_response(const Rows& rows) {
  return (std::max)(largest_size(rows.y.column()), largest_size(rows.offset.column()));
}

/// Least squares has the same costs whether y is divided by the noise or the loss by its variance. The second leaves
/// the rows as they are, and serves unless the numbers are so extreme that their squares could leave the range.
inline std::optional<Units> undivided_units(const Rows& rows, const AnyLoss& loss, std::optional<double> given) {
  const auto moderate = [](double size) { return size > 1e-12 && size < 1e12; };
  if (!loss.quadratic() || !loss.level()) return std::nullopt;
  const double largest = largest_response(rows);
  const double weight = rows.mean_weight();
  if (!moderate(largest) || !moderate(weight)) return std::nullopt;
  const double unit = largest * largest;
  const double dispersion = given ? *given
                                  : unit * (std::max)(block_spread(LinearTerms(rows, loss, 1 / unit)).variance(),
                                                      weight * least_noise * least_noise);
  return moderate(std::sqrt(dispersion / weight)) ? std::optional(Units{dispersion, 1, 1 / dispersion}) : std::nullopt;
}

/// Fixes the dispersion, and puts a loss that wants them into units of the noise. `measure()`
/// gives the spread of the rows as they stand when it is called.
template <class Measure>
Units choose_units(Rows& rows, const AnyLoss& loss, std::optional<double> given, Measure measure) {
  Units units;
  if (loss.in_noise_units()) {
    const double largest = largest_response(rows);
    // Squares neither overflow nor vanish at this scale.
    if (largest > 0) divide_response(rows, largest, units);
    // The dispersion is that of a row of weight 1, and the noise that of a typical row.
    const double weight = rows.mean_weight();
    SumOfSquares spread = given ? SumOfSquares{} : measure();
    spread.squares /= weight;
    divide_response(
        rows,
        given ? std::sqrt(*given / weight) / units.response : std::sqrt(dispersion_from(Dispersion::noise, spread)),
        units);
    units.dispersion = given.value_or(units.response * units.response * weight);
    units.scale = 1 / weight;
  } else {
    units.dispersion = given ? *given : loss.shows_dispersion(rows) ? dispersion_from(loss.rule(), measure()) : 1;
    units.scale = 1 / units.dispersion;
  }
  return units;
}

/// Below this, a dispersion is rounding error. If it is not `measured` in the response's units, it is a ratio. A joint
/// model's is a ratio to a noise that is at least a hundred times the rounding error.
inline double least_dispersion(const Rows& rows, bool measured) {
  if (measured) return std::pow(least_deviation(rows), 2);
  return rows.responses() > 1 ? 1e-4 : least_ratio;
}

}  // namespace seam::detail
