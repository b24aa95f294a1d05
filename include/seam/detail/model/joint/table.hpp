#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/fit/joint/products.hpp"
#include "seam/detail/model/dispersion.hpp"
#include "seam/detail/model/outliers.hpp"
#include "seam/detail/model/whiten.hpp"

// Turns the responses into working ones whose noise is uncorrelated, and in known units.
namespace seam::detail {

/// Replaces y by its ranks among the rows that have weight. Equal values share their mean rank.
inline void rank_response(Rows& rows) {
  std::vector<std::pair<double, Index>> sorted;
  for (Index row = 0; row < rows.count; ++row) {
    if (rows.weight(row) > 0) sorted.emplace_back(rows.y[row], row);
  }
  sort_with_heartbeat(sorted);
  rows.y = Columns::all(rows.count, 1, 0);
  double* const ranks = rows.y.edit();
  for (Index first = 0, end = 0; first < size_of(sorted); first = end) {
    while (end < size_of(sorted) && sorted[to_size(end)].first == sorted[to_size(first)].first) ++end;
    for (Index i = first; i < end; ++i) ranks[sorted[to_size(i)].second] = to_double(first + end + 1) / 2;
  }
}

/// So many differences give their median to within 4%, which is enough for a floor or a cut-off.
inline constexpr Index rough_median = 1000;

/// What a response can resolve, in its own units and at weight 1.
struct Resolution {
  /// Rounding error stays far below this.
  double least = 0;
  /// The deviation of rounding to its least step.
  double rounding = 0;
  /// The least deviation that a segment can have. Without one, a run of equal values would gain without bound.
  double floor = 0;

  static double floor_for(const Differences& steps) { return steps.deviation * median_difference / 10; }
};

inline Resolution resolution_of(const Rows& response, const AnyLoss& squares, bool spread) {
  Resolution found{.least = 100 * least_deviation(response)};
  if (!spread) return found;
  const Differences steps(pilot_residuals(response, squares), rough_median);
  found.rounding = (std::max)(steps.least / std::sqrt(12.0), found.least);
  found.floor = (std::max)(Resolution::floor_for(steps), found.rounding);
  require_in_range(found.floor * found.floor);
  if (found.floor * found.floor == 0) found.floor = 1;
  return found;
}

/// The columns of x and then the responses, each row times the root of its weight.
inline Rows side_by_side(const std::vector<Rows>& responses) {
  Rows both = responses.front().response(0);
  const Index first = both.add_columns(size_of(responses));
  for (Index j = 0; j < size_of(responses); ++j) {
    const Rows& one = responses[to_size(j)];
    double* const column = both.x.edit(first + j);
    for (Index row = 0; row < both.count; ++row) column[row] = one.y[row] - one.shift(row);
  }
  if (!both.weights.empty()) {
    double* const x = both.x.edit();
    double* const weights = both.weights.edit();
    for (Index row = 0; row < both.count; ++row) {
      for (Index j = 0; j < both.x.cols(); ++j) x[j * both.x.stride() + row] *= std::sqrt(weights[row]);
      weights[row] = weights[row] > 0 ? 1 : 0;
    }
  }
  both.offset = {};
  return both;
}

/// The rows after which no response jumps, so that the first differences there are noise alone.
inline std::vector<Index> jump_free_rows(const std::vector<PilotResiduals>& left) {
  // Normal noise takes a longer step, in its standard deviations, once in 10⁵ rows.
  constexpr double jump = 6.2;
  std::vector<Index> quiet;
  for (Index i = 0; i + 1 < left.front().size(); ++i) quiet.push_back(i);
  for (const PilotResiduals& one : left) {
    const double limit = jump * Differences(one, rough_median).noise();
    std::erase_if(quiet, [&](Index i) { return one.step(i) > limit; });
  }
  return quiet;
}

/// Takes from each response the part of its noise that the earlier ones explain. `left` holds that noise, and changes
/// likewise. `least` is the size of rounding error in each.
inline void decorrelate(JointTable& table, std::vector<PilotResiduals>& left, const std::vector<double>& least) {
  const std::vector<Index> quiet = jump_free_rows(left);
  // With fewer rows, the estimated correlations would do more harm than good.
  if (size_of(quiet) < 2 * table.responses()) return;
  const auto product = [&](const std::vector<double>& a, const std::vector<double>& b) {
    double sum = 0;
    for (const Index i : quiet) sum += (a[to_size(i + 1)] - a[to_size(i)]) * (b[to_size(i + 1)] - b[to_size(i)]);
    return sum / to_double(size_of(quiet));
  };
  for (Index k = 0; k < table.responses(); ++k) {
    const std::vector<double>& earlier = left[to_size(k)].values;
    const double variance = product(earlier, earlier);
    for (Index j = k + 1; j < table.responses() && std::sqrt(variance) > least[to_size(k)]; ++j) {
      std::vector<double>& later = left[to_size(j)].values;
      const double share = product(earlier, later) / variance;
      add_multiple(-share, earlier, later.data());
      add_multiple(share, column_of(table.loadings, j), &table.loadings(0, k));
      add_multiple(-share, table.columns.column(table.predictors + k), table.columns.edit(table.predictors + j));
    }
  }
}

/// Divides each response by its noise or, with a spread, by its floor. `resolutions` are in the table's units.
inline void scale_responses(JointTable& table, const Rows& rows, const std::vector<Resolution>& resolutions,
                            const AnyLoss& squares) {
  const auto with_response = [&](Index j) {
    Rows one = rows;
    one.x = table.columns.slice({0, table.predictors});
    one.y = table.columns.slice({table.predictors + j, table.predictors + j + 1});
    return one;
  };
  std::vector<PilotResiduals> left;
  std::vector<double> least;
  for (Index j = 0; j < table.responses(); ++j) {
    left.push_back(pilot_residuals(with_response(j), squares));
    least.push_back(resolutions[to_size(j)].least);
  }
  if (table.responses() > 1) decorrelate(table, left, least);
  for (Index j = 0; j < table.responses(); ++j) {
    const double noise = table.spread ? (std::max)(Resolution::floor_for(Differences(left[to_size(j)], rough_median)),
                                                   resolutions[to_size(j)].rounding)
                                      : std::sqrt(block_spread(LinearTerms(with_response(j), squares)).variance());
    const double unit = (std::max)({noise, least[to_size(j)], least_noise});
    table.log_units += std::log(unit);
    divide(column_of(table.loadings, j), 1 / unit, &table.loadings(0, j));
    divide(table.columns.column(table.predictors + j), unit, table.columns.edit(table.predictors + j));
  }
}

/// A table of these columns, which knows how many of the rows have weight.
inline JointTable table_of(const Rows& rows, Columns columns) {
  JointTable table{.columns = std::move(columns), .counted = {0}};
  Heartbeat::pulse(rows.count);
  for (Index row = 0; row < rows.count + lane_count; ++row)
    table.counted.push_back(table.counted.back() + (row < rows.count ? rows.weight(row) : 0));
  return table;
}

/// A response that x and the earlier ones determine is left out.
inline JointTable joint_table(const std::vector<Rows>& responses, const std::vector<Resolution>& resolutions,
                              Joint kind, const AnyLoss& squares) {
  const Index given = responses.front().x.cols();
  Rows both = side_by_side(responses);
  const Basis basis = whiten(both);
  JointTable table = table_of(both, std::move(both.x));
  table.spread = kind.spread;
  std::vector<Resolution> kept;
  for (Index j = 0; j < table.size(); ++j) {
    const Index source = basis.source[to_size(j)];
    table.predictors += source < given ? 1 : 0;
    if (source < given) continue;
    const Resolution& own = resolutions[to_size(source - given)];
    table.log_units += std::log(basis.from_user(j, source));
    kept.push_back({own.least / basis.from_user(j, source), own.rounding / basis.from_user(j, source)});
  }
  require(table.predictors > 0, "x is empty or all 0; a column of ones searches for changes in the mean");
  table.loadings.resize(size_of(responses), table.responses());
  for (Index j = 0; j < table.responses(); ++j) {
    for (Index i = 0; i < size_of(responses); ++i)
      table.loadings(i, j) = basis.from_user(table.predictors + j, given + i);
  }
  // Whitening has put ranks into the units of their covariance, and has taken out the fit of all the rows.
  if (!kind.ranks) scale_responses(table, both, kept, squares);
  if (!kind.means) table.columns = table.columns.slice({std::exchange(table.predictors, 0), table.size()});
  return table;
}

}  // namespace seam::detail
