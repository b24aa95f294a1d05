#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "seam/detail/search/scan.hpp"
#include "seam/result.hpp"

namespace seam::detail {

/// The rise in cost that bounds a confidence set. Twice the rise at the true change has the limit
/// law P(2R ≤ x) = (1 - exp(-x / 2))², not a chi-squared one (Siegmund, 1988; Hansen, 2000).
inline double confidence_threshold(double level) { return -std::log(1 - std::sqrt(level)); }

/// The cost of a window cut at each position, from a scan in each direction. Past the change, a scan stops once the
/// cost has risen by `hopeless`, and the positions beyond count as infinite.
template <Fitter F>
Eigen::VectorXd split_costs(const F& fitter, const Rules& window, Index change, double hopeless) {
  constexpr double tolerance = 0.05;
  std::array scans{Scan(fitter, window, false, tolerance), Scan(fitter, window, true, tolerance)};
  std::array costs{filled(window.rows + 1, infinite_cost), filled(window.rows + 1, infinite_cost)};
  scans[0].run(0, change, costs[0]);
  scans[1].run(0, window.rows - change, costs[1]);
  const double limit = costs[0][change] + costs[1][window.rows - change] + hopeless;
  for (const std::size_t side : {0U, 1U}) {
    Scan<F>& scan = scans[side];
    while (scan.end() < window.rows && costs[side][scan.end()] + costs[1 - side][window.rows - scan.end()] <= limit) {
      const Span cell = scan.step(window.rows);
      std::copy(cell.begin(), cell.end(), &costs[side][scan.end() + 1 - size_of(cell)]);
    }
  }
  for (Index t = 0; t <= window.rows; ++t) costs[0][t] += costs[1][window.rows - t];
  return std::move(costs[0]);
}

/// Finds the ends of a change's interval. The scans say where to look, and exact fits decide, since a
/// scan can be far off where segments are short or separated.
template <Fitter F>
class IntervalSearch {
 public:
  IntervalSearch(const F& fitter, const Rules& rules, Range rows, Index change, double threshold)
      : fitter_(fitter, rules.within(rows).window()),
        rules_(rules.within(rows)),
        // To fall again by three penalties, the cost would need a change that the search had found.
        scanned_(split_costs(fitter, rules_, change - rows.begin,
                             rules.changes ? infinite_cost : threshold + 3 * rules.penalty)),
        change_(change - rows.begin),
        limit_(exact_cost(change_) + threshold) {}

  /// `outward` is -1 for the low end, and 1 for the high one.
  Index end(Index outward) {
    // Positions within this of the limit may go either way, which keeps the fits few on a flat profile.
    constexpr double slack = 0.05;
    Index inside = outward < 0 ? 0 : rules_.rows;
    const auto holds = [&](Index t) {
      return rules_.allows(t) && scanned_[t] <= limit_ && exact_cost(t) <= limit_ + slack;
    };
    while (inside != change_ && !holds(inside)) inside -= outward;
    for (Index t = inside + outward; t > 0 && t < rules_.rows; t += outward) {
      if (!rules_.allows(t)) continue;
      if (exact_cost(t) > limit_ - slack) break;
      inside = t;
    }
    return rules_.origin + inside;
  }

  /// That of the two sides as one.
  double pooled_cost() {
    left_.rows = {0, rules_.rows};
    fitter_.refit(left_, exact_tolerance);
    return left_.cost;
  }

 private:
  double exact_cost(Index t) {
    constexpr double tolerance = 1e-3;
    left_.rows = {0, t};
    right_.rows = {t, rules_.rows};
    fitter_.refit(left_, tolerance);
    fitter_.refit(right_, tolerance);
    return left_.cost + right_.cost + rules_.length_term(t) + rules_.length_term(rules_.rows - t);
  }

  Directed<F> fitter_;
  Rules rules_;
  Eigen::VectorXd scanned_;
  typename F::Fit left_;
  typename F::Fit right_;
  Index change_;
  double limit_;
};

/// The evidence for the change between two segments, and the hull of the positions to which it can
/// move, with its neighbours fixed, at little cost.
template <Fitter F>
Change assess_change(F fitter, const Segment& left, const Segment& right, const Rules& rules, double threshold) {
  const Range both{left.begin, right.end};
  IntervalSearch interval(fitter, rules, both, left.end, threshold);
  Change found{.position = left.end, .low = interval.end(-1), .high = interval.end(1)};
  found.evidence = interval.pooled_cost() - left.cost - right.cost;
  return found;
}

}  // namespace seam::detail
