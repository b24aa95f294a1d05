#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/fit/line.hpp"
#include "seam/detail/infer/distributions.hpp"
#include "seam/detail/infer/long_run.hpp"
#include "seam/detail/infer/sizes/regressors.hpp"

// Two lines that a search has fitted apart seldom meet at its change, even if the true ones do: it puts the change
// wherever a chance jump helps the fit most. So a jump is tested against the best broken line, wherever that bends.
namespace seam::detail {

/// Two neighbouring segments' rows as points over their trend: the working response of one step of Fisher's scoring,
/// with the other predictors at their means.
inline Points points_over(const Regressors& regressors, Index axis, const Segment& left, const Segment& right,
                          Index response, std::vector<double>& z) {
  const Rows& rows = regressors.rows;
  const Sample both(rows, {left.begin, right.end});
  Points points;
  for (const Segment* side : {&left, &right}) {
    const Span theta = regressors.coefficients(*side, response);
    const double height = dot(span_of(both.means), theta);
    for (Index row = side->begin; row < side->end; ++row) {
      const double eta = regressors.eta(*side, response, row);
      const double y = rows.y(row, response);
      const Expansion<double> local =
          regressors.scale.has_link() ? regressors.loss.mean->expected(eta, y) : Expansion<double>{0, eta - y, 1};
      const double residual = -local.slope / (local.curvature + 1e-300);
      const double time = rows.x(row, axis) - both.means[axis];
      const double weight = rows.weight(row) * local.curvature;
      points.rows.push_back(
          {.weight = weight, .time = time, .height = height + theta[to_size(axis)] * time + residual});
      z.push_back(weight > 0 ? std::sqrt(weight) * residual : 0);
    }
  }
  return points;
}

/// The square of the step into point `first`, less the lines' slopes, over the mean square of the residuals' steps.
/// Where noise has a long memory, this shows a jump far better than the two lines do.
inline double step_statistic(const Points& points, Span z, Index first, double slope) {
  const auto& before = points.rows[to_size(first - 1)];
  const auto& after = points.rows[to_size(first)];
  const double step = after.height - before.height - slope * (after.time - before.time);
  const double squares = 2 * (dot(z, z) - dot(z.subspan(1), z)) / to_double(size_of(z));
  return (std::min)(before.weight, after.weight) * step * step / (squares + 1e-300);
}

/// If a broken line fits two segments nearly as well as their own lines do, and clearly better than one line: the place
/// of the change. That is the line's bend, unless only the noise's memory makes the two fits alike, which then leaves
/// the change where it is. Each new segment has at least `min_segment` rows.
inline std::optional<Index> bend_without_jump(const Regressors& regressors, const Segment& left, const Segment& right,
                                              Index response, Index min_segment) {
  const std::vector<Regressors::Role>& roles = regressors.roles;
  if (std::ranges::count(roles, Regressors::Role::trend) != 1 || regressors.lags > 0 || left.separated ||
      right.separated)
    return std::nullopt;
  const auto axis = static_cast<Index>(std::ranges::find(roles, Regressors::Role::trend) - roles.begin());
  std::vector<double> z;
  const Points points = points_over(regressors, axis, left, right, response, z);
  const Index count = size_of(points.rows);
  std::vector<Line> later(to_size(count + 1));
  for (Index i = count - 1; i >= 0; --i) later[to_size(i)] = later[to_size(i + 1)] + points.rows[to_size(i)];

  const std::vector<bool>& cuts = regressors.rows.cuts;
  std::pair best{infinite_cost, right.begin};
  double apart = 0;
  Line earlier;
  for (Index i = 0; i <= count - min_segment; earlier += points.rows[to_size(i++)]) {
    if (left.begin + i == right.begin) apart = earlier.cost + later[to_size(i)].cost;
    if (i < min_segment || (!cuts.empty() && !cuts[to_size(left.begin + i)])) continue;
    best =
        (std::min)(best, std::pair((Line::through(earlier.at(points.time(i)), points.time(i)) + later[to_size(i)]).cost,
                                   left.begin + i));
  }
  const double least = 1e-12 * later.front().cost / to_double(count) + 1e-300;
  const double long_run = long_run_variance(z, 4) + least;
  const auto is_clear = [&](double statistic) {
    return largest_chi_squared_tail((std::min)(statistic, 1e6), 1, to_double(count), 1) < significance;
  };
  const double slope = (regressors.coefficients(left, response)[to_size(axis)] +
                        regressors.coefficients(right, response)[to_size(axis)]) /
                       2;
  const double jump = 2 * (best.first - apart);
  const bool noisy = dot(z, z) > least * to_double(count);
  const bool steps =
      noisy && !regressors.scale.has_link() && is_clear(step_statistic(points, z, right.begin - left.begin, slope));
  if (steps || is_clear(jump / long_run) || !is_clear(2 * (later.front().cost - best.first) / long_run))
    return std::nullopt;
  return is_clear(jump / (dot(z, z) / to_double(count) + least)) ? right.begin : best.second;
}

}  // namespace seam::detail
