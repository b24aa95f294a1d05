#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/model/outliers.hpp"

// Winsorising about a running median, which takes the weight out of heavy tails and leaves a step as it is.
namespace seam::detail {

/// Clipping moves a value to within this many deviations of its running median. It leaves a normal sample all but
/// untouched. A value twice as far out is set aside.
inline constexpr double clip_deviations = 3;

/// The median of the seven values around each. The ends are mirrored.
SEAM_DETAIL_KERNEL inline std::vector<double> running_median(const std::vector<double>& values) {
  constexpr Index reach = 3;
  const Index last = size_of(values) - 1;
  const auto pack_from = [&](Index first) -> Pack {
    if (first >= 0 && first + lane_count <= last) return load(&values[to_size(first)]);
    Pack mirrored;
    for (Index lane = 0; lane < lane_count; ++lane)
      mirrored[lane] = values[to_size(std::abs(last - std::abs(last - std::abs(first + lane))))];
    return mirrored;
  };
  std::vector<double> medians(values.size() + lane_count);
  std::array<Pack, 2 * reach + 1> window;
  for (Index i = 0; i <= last; i += lane_count) {
    for (Index k = -reach; k <= reach; ++k) window[to_size(k + reach)] = pack_from(i + k);
    // Each pass carries the largest that is left to the top.
    for (Index top = 2 * reach; top >= reach; --top) {
      for (std::size_t k = 0; k < to_size(top); ++k)
        window[k + 1] = window[k + 1].at_least(std::exchange(window[k], window[k].at_most(window[k + 1])));
    }
    store(window[reach], medians[to_size(i)]);
  }
  medians.resize(values.size());
  return medians;
}

/// Pulls the response in to within three deviations of its running median. It returns the rows that were over twice as
/// far out.
inline Positions clip_response(Rows& rows, Index response, const AnyLoss& loss) {
  // A second mode, or a tail that holds more than this share of the rows, is the shape of the noise and is not clipped.
  constexpr double most_clipped = 0.06;
  const PilotResiduals left = pilot_residuals(rows.response(response), loss);
  if (left.size() < PilotResiduals::nearby) return {};
  const std::vector<double> middle = running_median(left.values);
  const auto distance = [&](Index i) {
    return std::abs(left.values[to_size(i)] - middle[to_size(i)]) * left.precision(i);
  };
  // At most a few of the rows are clipped, however heavy the tail.
  double reach = clip_deviations * Differences(left).noise();
  std::vector<double> distances;
  Positions beyond;
  for (Index i = 0; i < left.size(); ++i) {
    if (distance(i) <= reach) continue;
    distances.push_back(distance(i));
    beyond.push_back(i);
  }
  const auto unclipped = static_cast<Index>((1 - most_clipped) * to_double(left.size() - 1));
  if (const Index rank = unclipped - (left.size() - size_of(beyond)); rank >= 0)
    reach = select_rank(distances, to_size(rank));
  Positions far_out;
  for (const Index i : beyond) {
    if (distance(i) <= reach || rows.is_cut_off(left.rows[i])) continue;
    // The noise may be higher on either side than in the series as a whole.
    const double share = (std::max)(reach, clip_deviations * left.noise_around(i)) / distance(i);
    if (share < 1) rows.y.edit(response)[left.rows[i]] -= (1 - share) * (left.values[to_size(i)] - middle[to_size(i)]);
    if (share < 0.5) far_out.push_back(left.rows[i]);
  }
  return far_out;
}

/// Clips each response. With one, the rows that lay very far out are also given no weight, and are returned. With
/// several, that would cost the other responses their rows.
inline Positions clip(Rows& rows, const AnyLoss& loss) {
  for (Index j = 0; j < rows.responses() && rows.responses() > 1; ++j) clip_response(rows, j, loss);
  if (rows.responses() > 1) return {};
  Positions far_out = clip_response(rows, 0, loss);
  for (const Index row : far_out) rows.set_aside(row);
  return far_out;
}

}  // namespace seam::detail
