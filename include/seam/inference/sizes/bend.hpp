#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/fit/line.hpp"
#include "seam/inference/distributions.hpp"
#include "seam/inference/noise.hpp"
#include "seam/inference/sizes/regressors.hpp"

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
    const Run theta = regressors.coefficients(*side, response);
    const double height = dot(run_of(both.means), theta);
    for (Index row = side->begin; row < side->end; ++row) {
      const double eta = regressors.eta(*side, response, row);
      const double y = rows.y(row, response);
      const Expansion<double> local =
          regressors.scale.has_link() ? regressors.loss.mean->expected(eta, y) : Expansion<double>{0, eta - y, 1};
      const double residual = -local.slope / (local.curvature + 1e-300);
      const double time = rows.x(row, axis) - both.means[axis];
      const double weight = rows.weight(row) * local.curvature;
      points.rows.push_back({.weight = weight, .time = time, .height = height + theta[at(axis)] * time + residual});
      z.push_back(weight > 0 ? std::sqrt(weight) * residual : 0);
    }
  }
  return points;
}

/// The place of the bend, if a broken line fits two segments nearly as well as their own lines do, and clearly better
/// than one line. Each new segment has at least `min_segment` rows.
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
  std::vector<Line> later(at(count + 1));
  for (Index i = count - 1; i >= 0; --i) later[at(i)] = later[at(i + 1)] + points.rows[at(i)];

  const std::vector<bool>& cuts = regressors.rows.cuts;
  std::pair best{never, right.begin};
  double apart = 0;
  Line earlier;
  for (Index i = 0; i <= count - min_segment; earlier += points.rows[at(i++)]) {
    if (left.begin + i == right.begin) apart = earlier.cost + later[at(i)].cost;
    if (i < min_segment || (!cuts.empty() && !cuts[at(left.begin + i)])) continue;
    best = (std::min)(best, std::pair((Line::through(earlier.at(points.time(i)), points.time(i)) + later[at(i)]).cost,
                                      left.begin + i));
  }
  const double variance = likely_variance(z, 4) + 1e-12 * later.front().cost / real(count) + 1e-300;
  const auto is_clear = [&](double gain) {
    return largest_chi_squared_tail((std::min)(2 * gain / variance, 1e6), 1, real(count), 1) < significance;
  };
  return is_clear(later.front().cost - best.first) && !is_clear(best.first - apart) ? std::optional(best.second)
                                                                                    : std::nullopt;
}

}  // namespace seam::detail
