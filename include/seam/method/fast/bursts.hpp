#pragma once

#include <algorithm>

#include "seam/method/fast/block_costs.hpp"
#include "seam/method/fast/tuning.hpp"

namespace seam::detail {

/// A robust loss is high at any spike, and the lasso's cost jumps where a column enters. Neither shows a burst.
template <Model M>
bool shows_bursts([[maybe_unused]] const M& model) {
  if constexpr (HasQuickTerms<M>) return model.quick_terms().loss().self_concordant();
  return false;
}

/// A short segment needs two changes at once, which no profile shows, and the proposals' grid may have cut it in two.
/// But its rows cost far more than the others of `rows`. This lists the positions in each such run, from the costs
/// `before` each row.
inline void add_bursts(const Eigen::VectorXd& before, Range rows, const Rules& rules, Positions& shortlist) {
  const Index least = rules.min_segment;
  if (rows.size() < 3 * least) return;
  const double allowance =
      tuning::burst_allowance * (before[rows.end] - before[rows.begin + least]) / real(rows.size() - least);
  const double enough = tuning::burst_excess * rules.penalty;
  const auto excess_over = [&](Range run) {
    return before[run.end] - before[run.begin] - allowance * real(run.size());
  };
  Range burst{rows.begin + least, rows.begin + least};
  double highest = 0;
  for (Index t = burst.begin + 1; t <= rows.end; ++t) {
    const double excess = excess_over({burst.begin, t});
    if (excess > highest) burst.end = t;
    highest = (std::max)(highest, excess);
    if (excess > 0 && t < rows.end && t < burst.end + least) continue;
    // A longer run is left to the proposals, and noise may have begun this one early.
    burst.begin = (std::max)(burst.begin, burst.end - 3 * least);
    const Index spare = 1 + (std::max)(least - burst.size(), Index{0});
    if (excess_over(burst) > enough)
      rules.add_grid({burst.begin - spare, burst.end + spare}, 1 + least / 16, shortlist);
    // No burst can start among rows whose whole cost, with that of the longest burst after them, is not enough.
    while (t + 4 * least <= rows.end && before[t + 4 * least] - before[t] <= enough) t += least;
    burst = {t, t};
    highest = 0;
  }
}

}  // namespace seam::detail
