#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "seam/detail/base/statistics.hpp"
#include "seam/detail/fit/smooth/linear_terms.hpp"
#include "seam/detail/fit/smooth/newton_fitter.hpp"
#include "seam/detail/model/whiten.hpp"

// What can be told of the noise before any search, from each row and its neighbours.
namespace seam::detail {

/// The rows that have weight, with what their predictors explain taken out.
struct PilotResiduals {
  /// So many differences on each side of a row show the noise there.
  static constexpr Index nearby = 15;

  Subset rows;
  std::vector<double> values;
  /// The root of each row's weight. Empty means ones.
  std::vector<double> precisions;

  explicit PilotResiduals(Index most) { values.reserve(to_size(most)); }

  [[nodiscard]] Index size() const { return rows.size(); }
  [[nodiscard]] double precision(Index i) const { return precisions.empty() ? 1 : precisions[to_size(i)]; }

  /// From value i to the next, on the scale of one row's noise at weight 1.
  [[nodiscard]] double step(Index i) const {
    const double a = precision(i);
    const double b = precision(i + 1);
    return std::abs(values[to_size(i + 1)] - values[to_size(i)]) *
           (a == b ? a : std::sqrt(2 / (1 / (a * a) + 1 / (b * b))));
  }

  /// The higher of the noise levels over the differences just before value i and just after it.
  [[nodiscard]] double noise_around(Index i) const {
    double noise = 0;
    for (const Index first : {i - nearby, i}) {
      std::vector<double> sizes;
      const Index begin = std::clamp(first, Index{0}, (std::max)(Index{0}, size() - 1 - nearby));
      for (Index j = begin; j < (std::min)(begin + nearby, size() - 1); ++j) sizes.push_back(step(j));
      noise = (std::max)(noise, noise_from_differences(std::move(sizes)));
    }
    return noise;
  }

  void add(Index row, double value, double weight) {
    if (weight == 0) return;
    rows.push_back(row);
    values.push_back(value);
    if (weight == 1 && precisions.empty()) return;
    precisions.resize(values.size(), 1);
    precisions.back() = std::sqrt(weight);
  }
};

/// The response itself, less any offset.
inline PilotResiduals raw_responses(const Rows& rows) {
  PilotResiduals left(rows.count);
  if (rows.weights.empty()) {
    left.rows = Subset::first(rows.count);
    left.values.assign(&rows.y[0], &rows.y[rows.count]);
    add_multiple(-1, rows.offset.column(), left.values.data());
    return left;
  }
  for (Index row = 0; row < rows.count; ++row) left.add(row, rows.y[row] - rows.shift(row), rows.weight(row));
  return left;
}

/// The rows in which a predictor lies half as far again from its median as all but a fiftieth do. One wrong cell there
/// would bend a fit towards itself, and leave no large residual.
inline Positions high_leverage(const Rows& rows) {
  Positions found;
  for (Index j = 0; j < rows.x.cols(); ++j) {
    std::vector<double> sample;
    for (Index row = 0; row < rows.count; row += (rows.count / 2000) | 1) sample.push_back(rows.x(row, j));
    const double middle = median(sample);
    for (double& value : sample) value = std::abs(value - middle);
    const double reach = 1.5 * quantile_of(std::move(sample), 0.98);
    for (Index row = 0; row < rows.count && reach > 0; ++row) {
      if (std::abs(rows.x(row, j) - middle) > reach) found.push_back(row);
    }
  }
  sort_unique(found);
  return found;
}

/// Deviance residuals. Predictors are fitted block by block, since their coefficients may change, and without the rows
/// of high leverage.
inline PilotResiduals pilot_residuals(const Rows& given, const AnyLoss& loss) {
  const bool level = given.is_level();
  if (level && loss.in_noise_units()) return raw_responses(given);
  Rows rows = given;
  to_working_columns(rows);
  const LinearTerms terms(rows, loss.pilot());
  Rows inner = rows;
  for (const Index row : high_leverage(given)) inner.set_aside(row);
  const LinearTerms inner_terms(inner, loss.pilot());
  NewtonFitter fitter(inner_terms);
  const Index blocks = level ? 1 : (std::max)(Index{1}, rows.count / (std::max)(Index{50}, 10 * terms.size()));
  PilotResiduals left(rows.count);
  Tile tile;
  for (Index block = 0; block < blocks; ++block) {
    const NewtonFit fit = fit_rows(fitter, part_of(rows.all(), block, blocks));
    for (Index row = fit.rows.begin; row < fit.rows.end; ++row) {
      if (row == tile.rows.end) terms.evaluate(tile_at(row, fit.rows), fit.theta, tile);
      const std::size_t i = to_size(row - tile.rows.begin);
      const double weight = rows.weight(row);
      if (weight > 0)
        left.add(row, std::copysign(std::sqrt(2 * std::abs(tile.value[i]) / weight), -tile.slope[i]), weight);
    }
  }
  return left;
}

/// The absolute first differences that are not 0.
struct Differences {
  /// The standard deviation of the noise that they imply, the least of them, and their share of all.
  double deviation = 0;
  double least = 0;
  double share = 0;

  /// It samples about `enough` of them, which suffices for a median.
  explicit Differences(const PilotResiduals& left, Index enough = 20000) {
    const Index stride = (1 + left.size() / enough) | 1;
    std::vector<double> sizes;
    for (Index i = 0; i + 1 < left.size(); i += stride) {
      if (left.step(i) > 0) sizes.push_back(left.step(i));
    }
    if (sizes.empty()) return;
    least = *std::min_element(sizes.begin(), sizes.end());
    share = to_double(size_of(sizes) * stride) / to_double(left.size() - 1);
    deviation = noise_from_differences(std::move(sizes));
  }

  /// The standard deviation of the noise. Where the series seldom moves, its moves are not noise.
  [[nodiscard]] double noise() const { return share < 0.1 ? 0 : deviation; }
};

/// Whether value i lies over `limit` noise levels from the median of the 2 `reach` + 1 around it, and far from
/// the rows on each side too, which the first row of a new level does not.
inline bool is_outlier(const PilotResiduals& left, Index i, Index reach, double limit, double noise) {
  const Index count = left.size();
  const auto values = [&](Index begin, Index size) {
    return std::span(left.values).subspan(to_size(begin), to_size(size));
  };
  const auto distance = [&](double other) { return std::abs(left.values[to_size(i)] - other) * left.precision(i); };
  const auto distance_from = [&](std::span<const double> some) { return distance(median({some.begin(), some.end()})); };
  const auto window = values(std::clamp(i - reach, Index{0}, count - 2 * reach - 1), 2 * reach + 1);
  if (std::count_if(window.begin(), window.end(), [&](double other) { return distance(other) > limit * noise; }) <=
      reach)
    return false;

  // The noise may be higher here, on either side, than in the series as a whole.
  noise = (std::max)(noise, left.noise_around(i));
  // The peak or the end of a smooth curve is far from its median too, but is reached by ordinary steps.
  double jump = 0;
  for (Index j = (std::max)(i - reach, Index{0}); j < (std::min)(i + reach, count - 1); ++j)
    jump = (std::max)(jump, left.step(j));
  const double apart = 0.75 * limit * noise;
  if (jump <= (std::max)(apart, 0.75 * distance_from(window))) return false;

  const Index side = 2 * reach - 1;
  return distance_from(window) > limit * noise && (i < side || distance_from(values(i - side, side)) > apart) &&
         (i + side >= count || distance_from(values(i + 1, side)) > apart);
}

/// Runs of up to three rows that lie farther out than the largest of so many normal errors would.
inline std::vector<Index> find_outliers(const PilotResiduals& left, double least_deviation) {
  const Index reach = (std::min)(Index{3}, left.size() / 7);
  const double limit = std::sqrt(2 * std::log(to_double((std::max)(left.size(), Index{50}))));
  const double noise = (std::max)(Differences(left).noise(), least_deviation);
  std::vector<Index> found;
  for (Index i = 0; i < left.size() && reach > 0; ++i) {
    if (is_outlier(left, i, reach, limit, noise)) found.push_back(left.rows[i]);
  }
  return found;
}

/// The rows of high leverage whose outcome the other rows' fit all but rules out.
inline Positions impossible_trials(const Rows& rows, const AnyLoss& loss) {
  // A chance of about one in a hundred million.
  constexpr double deviance_residual = 6;
  Positions found = high_leverage(rows);
  if (found.empty()) return found;
  const PilotResiduals left = pilot_residuals(rows, loss);
  Positions impossible;
  for (Index i = 0; i < left.size(); ++i) {
    if (std::abs(left.values[to_size(i)]) > deviance_residual && std::ranges::binary_search(found, left.rows[i]))
      impossible.push_back(left.rows[i]);
  }
  return impossible;
}

/// A single trial is no outlier by its outcome alone, and counts are never less noisy than chance makes them.
inline std::vector<Index> find_outliers(const Rows& rows, const AnyLoss& loss) {
  const bool by_chance = loss.rule() == Dispersion::one_unless_clear || loss.rule() == Dispersion::one;
  if (loss.rule() == Dispersion::one_unless_clear && !loss.shows_dispersion(rows)) return impossible_trials(rows, loss);
  return find_outliers(pilot_residuals(rows, loss), by_chance ? 1 : 0);
}

}  // namespace seam::detail
