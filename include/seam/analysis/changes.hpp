#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/core/result.hpp"
#include "seam/search/scan.hpp"

namespace seam::detail {

/// The rise in cost that bounds a confidence set. Twice the rise at the true change has the limit
/// law P(2R ≤ x) = (1 - exp(-x / 2))², not a chi-squared one (Siegmund, 1988; Hansen, 2000).
inline double confidence_threshold(double level) { return -std::log(1 - std::sqrt(level)); }

/// The cost of `rows` cut at each position, from a scan in each direction. Entry 0 is position `rows.begin`.
template <Fitter F>
Eigen::VectorXd split_costs(const F& fitter, Range rows, const Rules& rules) {
  constexpr double tolerance = 0.05;
  Eigen::VectorXd before = Eigen::VectorXd::Zero(rows.size() + 1);
  Eigen::VectorXd after = before;
  const Rules window = rules.within(rows);
  Scan(fitter, window, false, tolerance).run(0, rows.size(), before);
  Scan(fitter, window, true, tolerance).run(0, rows.size(), after);
  return before + after.reverse();
}

/// The evidence for the change between two segments, and the hull of the positions to which it can
/// move, with its neighbours fixed, at little cost.
template <Fitter F>
Change assess_change(F fitter, const Segment& left, const Segment& right, const Rules& rules, double level) {
  const Range both{left.begin, right.end};
  Change change{.position = left.end,
                .evidence = fit_rows(fitter, both).cost - left.cost - right.cost,
                .low = left.end,
                .high = left.end};
  const Eigen::VectorXd costs = split_costs(fitter, both, rules);
  const double limit = costs[change.position - both.begin] + confidence_threshold(level);
  for (Index t = both.begin + rules.min_segment; t <= both.end - rules.min_segment; ++t) {
    if (costs[t - both.begin] > limit || !rules.allows(t)) continue;
    change.low = (std::min)(change.low, t);
    change.high = (std::max)(change.high, t);
  }
  return change;
}

}  // namespace seam::detail
