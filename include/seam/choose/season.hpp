#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "seam/model/joint/table.hpp"

namespace seam::detail {

/// The value that a chi-squared variable exceeds once in a hundred, by Wilson and Hilferty's approximation.
inline double rare_chi_squared(double freedom) {
  const double variance = 2 / (9 * freedom);
  return freedom * std::pow(1 - variance + 2.326 * std::sqrt(variance), 3);
}

/// Whether the rows' departures from their cycle's mean depend on the phase, by Kruskal and Wallis's test. Steps and
/// spikes cannot sway ranks. A needless season does little harm, since it leaves the penalty as it is.
inline bool has_season(const Rows& one, const Cycle& cycle, const AnyLoss& loss) {
  const Remainder left = remainder_of(one, loss);
  const Index half = cycle.period / 2;
  Rows departures{.count = left.size() - 2 * half};
  if (departures.count < 2 * cycle.period) return false;
  departures.y.setZero(departures.count);
  for (Index i = 0; i < departures.count; ++i) {
    const double* window = &left.values[at(i)];
    for (Index k = 0; k <= 2 * half; ++k) departures.y[i] += window[half] - window[k];
    // An even period's first and last rows are one phase.
    if (cycle.period % 2 == 0) departures.y[i] -= window[half] - (window[0] + window[2 * half]) / 2;
  }
  rank_response(departures);
  std::vector<double> counts(at(cycle.period));
  std::vector<double> sums(counts.size());
  for (Index i = 0; i < departures.count; ++i) {
    const std::size_t phase = at(cycle.phases[at(left.rows[at(i + half)])]);
    counts[phase] += 1;
    sums[phase] += departures.y[i] - real(departures.count + 1) / 2;
  }
  const double n = real(departures.count);
  double statistic = 0;
  double freedom = -1;
  for (std::size_t phase = 0; phase < counts.size(); ++phase) {
    if (counts[phase] == 0) continue;
    statistic += 12 * sums[phase] * sums[phase] / (counts[phase] * n * (n + 1));
    freedom += 1;
  }
  return freedom > 0 && statistic > rare_chi_squared(freedom);
}

/// The calendar's period if any response follows it, and otherwise 0.
inline Index season_for(const Rows& rows, const AnyLoss& loss) {
  for (Index j = 0; j < rows.responses() && rows.cycle.period > 0; ++j) {
    if (has_season(rows.response(j), rows.cycle, loss)) return rows.cycle.period;
  }
  return 0;
}

}  // namespace seam::detail
