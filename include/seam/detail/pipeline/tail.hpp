#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "seam/detail/model/lags.hpp"
#include "seam/detail/pipeline/engine.hpp"
#include "seam/detail/pipeline/problem.hpp"

// Whether the rows that were clipped or set aside are the tail of a skewed distribution, as large amounts among many
// zeros are. Clipping leaves the mean of symmetric noise where it is, but would take much from that of such rows.
namespace seam::detail {

/// Whether the residuals of the rows that were left as they are have a skewness of over a half, and beyond chance.
/// Where those rows are all 0, the others are all that the series has.
inline bool has_skewed_body(const Rows& rows, const Columns& values, const Fit& fit, Index response) {
  double count = 0;
  double sum = 0;
  double squares = 0;
  double cubes = 0;
  bool zeros = true;
  for (Index row = 0; row < rows.count; ++row) {
    if (rows.weight(row) == 0 || rows.y(row, response) != values(row, response)) continue;
    const double z = fit.standardised[response * rows.count + row];
    count += 1;
    sum += z;
    squares += z * z;
    cubes += z * z * z;
    zeros = zeros && values(row, response) == 0;
  }
  const double mean = sum / (count + 1e-300);
  const double variance = squares / (count + 1e-300) - mean * mean;
  if (zeros || !fit.noisy || variance <= 0) return zeros;
  const double skewness = (cubes / count - 3 * mean * variance - mean * mean * mean) / std::pow(variance, 1.5);
  return std::abs(skewness) > (std::max)(0.5, 3 * std::sqrt(6 / count));
}

/// Those of the `outliers` that are no part of any tail: from the first that lies three times as far from its fit as
/// the one before it. `fitted` is on the scale of `values`.
inline Positions gross_errors(const Positions& outliers, const Columns& values, const Eigen::VectorXd& fitted) {
  constexpr double gap = 3;
  const auto distance = [&](Index row) { return std::abs(values[row] - fitted[row]); };
  double reach = 0;
  for (Index row = 0; row < size_of(values.column()); ++row) {
    if (!std::ranges::binary_search(outliers, row)) reach = (std::max)(reach, distance(row));
  }
  Positions wild = outliers;
  std::ranges::sort(wild, std::greater(), distance);
  // Beside nothing but zeros, the gap is looked for above the outliers' own median.
  if (reach == 0 && !wild.empty()) reach = distance(wild[wild.size() / 2]);
  for (; !wild.empty() && distance(wild.back()) <= gap * reach; wild.pop_back())
    reach = (std::max)(reach, distance(wild.back()));
  sort_unique(wild);
  return wild;
}

/// Where the rows that were clipped or set aside are the tail of a skewed distribution, the segments' coefficients are
/// fitted again with them. The costs and the evidence stay those of the search.
inline void restore_tail(Solution& solution, int threads) {
  const Engine& engine = solution.engine;
  const Spec& spec = solution.spec;
  Segmentation& found = solution.fit.found;
  Rows rows = solution.rows;
  const bool overdispersed =
      spec.check && !engine.mean->in_noise_units() && solution.fit.rule != Dispersion::one && found.dispersion > 1;
  if ((!spec.clip && !overdispersed) || spec.model == Spec::Model::walk || !solution.regimes.empty()) return;
  bool skewed = false;
  for (Index j = 0; j < rows.responses(); ++j) {
    const bool altered =
        !solution.outliers.empty() || !std::ranges::equal(rows.y.column(j), solution.scaled.y.column(j));
    if (!altered || !has_skewed_body(rows, solution.scaled.y, solution.fit, j)) continue;
    std::ranges::copy(solution.scaled.y.column(j), rows.y.edit(j));
    skewed = true;
  }
  if (!skewed) return;

  Positions& outliers = solution.outliers;
  if (!outliers.empty())
    outliers =
        gross_errors(outliers, solution.scaled.y, solution.segmenter->fit(found.change_points, true).found.fitted);
  rows.weights = solution.given.weights;
  for (const Index row : outliers) rows.set_aside(row);
  if (spec.lags > 0) {
    rows.x = rows.x.slice({0, rows.x.cols() - spec.lags * rows.responses()});
    add_lags(rows, spec.lags, engine.mean);
  }
  Segmentation whole = solution.segmenter_of(rows, threads)->fit(found.change_points, found.fitted.size() > 0).found;
  for (std::size_t i = 0; i < whole.segments.size(); ++i) whole.segments[i].cost = found.segments[i].cost;
  found.segments = std::move(whole.segments);
  found.fitted = std::move(whole.fitted);
  found.residuals = std::move(whole.residuals);
  solution.rows = std::move(rows);
}

}  // namespace seam::detail
