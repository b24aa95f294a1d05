#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "seam/core/constants.hpp"
#include "seam/model/outliers.hpp"

// Winsorising about a running median, which takes the weight out of heavy tails and leaves a step as it is.
namespace seam::detail {

/// The median of the seven values around each. The ends are mirrored.
inline std::vector<double> running_median(const std::vector<double>& values) {
  constexpr Index reach = 3;
  const Index last = size_of(values) - 1;
  std::vector<double> medians(values.size());
  std::array<double, 2 * reach + 1> window{};
  for (Index i = 0; i <= last; ++i) {
    for (Index k = -reach; k <= reach; ++k) window[at(k + reach)] = values[at(last - std::abs(last - std::abs(i + k)))];
    // Each pass carries the largest that is left to the top, and takes no branch.
    for (Index top = 2 * reach; top >= reach; --top) {
      for (std::size_t k = 0; k < at(top); ++k) {
        const double larger = (std::max)(window[k], window[k + 1]);
        window[k] = (std::min)(window[k], window[k + 1]);
        window[k + 1] = larger;
      }
    }
    medians[at(i)] = window[reach];
  }
  return medians;
}

/// Pulls the response in to within three deviations of its running median. It returns the rows that were over twice as
/// far out. `y` is that of `one`, or its original.
inline Positions clip_response(const Rows& one, const AnyLoss& loss, Eigen::VectorXd& y) {
  constexpr Index nearby = steps::nearby_steps;
  constexpr double deviations = steps::clip_deviations;
  const Remainder left = remainder_of(one, loss);
  if (left.size() < nearby) return {};
  const std::vector<double> middle = running_median(left.values);
  std::vector<double> distances(middle.size());
  for (std::size_t i = 0; i < middle.size(); ++i)
    distances[i] = std::abs(left.values[i] - middle[i]) * left.precisions[i];
  const double reach = (std::max)(deviations * Steps(left).noise(), quantile_of(distances, 1 - steps::most_clipped));

  Positions far_out;
  for (Index i = 0; i < left.size(); ++i) {
    if (distances[at(i)] <= reach) continue;
    // The noise may be higher on either side than in the series as a whole.
    const auto noise_over = [&](Index first) {
      std::vector<double> sizes;
      for (Index j = (std::max)(first, Index{0}); j < (std::min)(first + nearby, left.size() - 1); ++j)
        sizes.push_back(left.step(j));
      return size_of(sizes) < nearby / 2 ? 0 : median(std::move(sizes)) / median_step;
    };
    const double share =
        (std::max)(reach, deviations * (std::max)(noise_over(i - nearby), noise_over(i))) / distances[at(i)];
    if (share < 1) y[left.rows[at(i)]] -= (1 - share) * (left.values[at(i)] - middle[at(i)]);
    if (share < 0.5) far_out.push_back(left.rows[at(i)]);
  }
  return far_out;
}

/// Clips each response. With one, the rows that lay very far out are also given no weight, and are returned. With
/// several, that would cost the other responses their rows.
inline Positions clip(Rows& rows, const AnyLoss& loss) {
  for (Index j = 0; j < rows.responses() && rows.responses() > 1; ++j)
    clip_response(rows.response(j), loss, rows.y_of(j));
  if (rows.responses() > 1) return {};
  Positions far_out = clip_response(rows, loss, rows.y);
  for (const Index row : far_out) rows.set_aside(row);
  return far_out;
}

}  // namespace seam::detail
