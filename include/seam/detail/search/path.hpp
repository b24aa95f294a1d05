#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "seam/result.hpp"

namespace seam::detail {

/// The penalty at which two segmentations have the same objective.
inline double crossing(const PathStep& more, const PathStep& fewer) {
  return (fewer.cost - more.cost) / to_double(size_of(more.change_points) - size_of(fewer.change_points));
}

/// Of the lines cost + penalty × changes, those that are lowest somewhere from `low` to `high`.
inline std::vector<PathStep> lower_envelope(std::vector<PathStep> lines, double low, double high) {
  std::sort(lines.begin(), lines.end(), [](const PathStep& a, const PathStep& b) {
    return std::pair(b.change_points.size(), a.cost) < std::pair(a.change_points.size(), b.cost);
  });
  std::vector<PathStep> path;
  for (PathStep& line : lines) {
    if (!path.empty() && path.back().change_points.size() == line.change_points.size()) continue;
    while (!path.empty() && crossing(path.back(), line) <= path.back().penalty_from) path.pop_back();
    line.penalty_from = path.empty() ? low : crossing(path.back(), line);
    line.penalty_to = high;
    if (!path.empty() && line.penalty_from >= high) continue;
    if (!path.empty()) path.back().penalty_to = line.penalty_from;
    path.push_back(std::move(line));
  }
  path.back().penalty_to = high;
  return path;
}

/// CROPS (Haynes, Eckley and Fearnhead, 2017). A segmentation between two known ones, if there is
/// one, is the best at the penalty where their lines cross. So each search finds one or closes a gap.
inline std::vector<PathStep> crops(double low, double high, const std::function<PathStep(double)>& search) {
  std::vector<PathStep> lines{search(low), search(high)};
  std::vector<std::pair<std::size_t, std::size_t>> gaps{{0, 1}};
  while (!gaps.empty()) {
    const auto [more, fewer] = gaps.back();
    gaps.pop_back();
    const std::size_t most = lines[more].change_points.size();
    const std::size_t fewest = lines[fewer].change_points.size();
    if (most <= fewest + 1) continue;
    lines.push_back(search(std::clamp(crossing(lines[more], lines[fewer]), low, high)));
    const std::size_t count = lines.back().change_points.size();
    if (count >= most || count <= fewest) continue;
    gaps.emplace_back(more, lines.size() - 1);
    gaps.emplace_back(lines.size() - 1, fewer);
  }
  return lower_envelope(std::move(lines), low, high);
}

}  // namespace seam::detail
