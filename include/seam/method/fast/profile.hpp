#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <utility>

#include "seam/core/parallel.hpp"
#include "seam/method/fast/tuning.hpp"
#include "seam/search/scan.hpp"

namespace seam::detail {

/// For each position t, the least objective of the rows before t when they are cut only at `changes`,
/// up to a constant. Origins are taken from the last to the first, so that each scan can stop, as in
/// PELT, once it has fallen behind a later one.
template <Fitter F>
Eigen::VectorXd one_sided_profile(Scan<F> scan, const Positions& changes, const Rules& rules) {
  Eigen::VectorXd profile(rules.rows + 1);
  double base = 0;
  for (Index index = size_of(changes); index >= 0; --index) {
    const Range rows = segment_of(changes, index, rules.rows);
    scan.run(rows.begin, rows.end, profile);
    base -= rules.penalty + profile[rows.end];
    for (Index t = rows.begin + 1; t <= rows.end; ++t) profile[t] += base;
    for (double behind = 0; scan.end() < rules.rows && behind <= rules.penalty / 2;) {
      const Run cell = scan.step(rules.rows);
      behind = base + cell.back() - profile[scan.end()];
      double* const known = &profile[scan.end() + 1 - size_of(cell)];
      for (std::size_t i = 0; i < cell.size(); ++i) known[i] = (std::min)(known[i], base + cell[i]);
    }
  }
  profile[0] = base - rules.penalty;
  return profile;
}

/// That profile, and the one of the rows after t, which is counted from the last row.
template <Fitter F>
std::array<Eigen::VectorXd, 2> one_sided_profiles(const F& fitter, const Positions& changes, const Rules& rules) {
  std::array<Eigen::VectorXd, 2> sides;
  parallel_for(2, rules.threads_for_a_pass(), [&](Index side, Index /*worker*/) {
    Scan scan(fitter, rules, side == 1, tuning::scan_tolerance * rules.penalty + exact);
    sides.at(at(side)) = one_sided_profile(std::move(scan), side == 1 ? mirror(changes, rules.rows) : changes, rules);
  });
  return sides;
}

/// Half of what the rows before t cost, less half of what those after it do. If `changes` are the best, no segment
/// costs less with its penalty than this rises along it.
template <Fitter F>
Eigen::VectorXd potential_of(const F& fitter, const Positions& changes, const Rules& rules) {
  auto [before, after] = one_sided_profiles(fitter, changes, rules);
  for (Index t = 0; t <= rules.rows; ++t) {
    const double rest = after[rules.rows - t];
    before[t] = (std::max)(before[t], rest) < never / 2 ? (before[t] - rest) / 2 : never;
  }
  return before;
}

/// Lists the positions of `zone` whose profile is near or below `present`: a few at the very bottom,
/// which the profile's own error could have put in the wrong order, and then the best one farther off.
inline void add_promising(const Eigen::VectorXd& profile, Range zone, double present, const Rules& rules,
                          Positions& shortlist) {
  Positions open;
  const double limit = present + tuning::promising * rules.penalty;
  for (Index t = zone.begin; t < zone.end; ++t) {
    if (profile[t] <= limit && rules.allows(t)) open.push_back(t);
  }
  if (open.empty()) return;
  const auto lowest = [&] {
    return *std::min_element(open.begin(), open.end(), [&](Index a, Index b) { return profile[a] < profile[b]; });
  };
  const Index best = lowest();
  const double bottom = profile[best] + tuning::near_bottom * rules.penalty;
  for (Index taken = 0; taken < tuning::most_at_bottom && !open.empty() && profile[lowest()] <= bottom; ++taken) {
    shortlist.push_back(lowest());
    std::erase(open, shortlist.back());
  }
  const Index apart = (std::max)(Index{4}, zone.size() / tuning::dips_per_zone);
  std::erase_if(open, [&](Index t) { return std::abs(t - best) <= apart; });
  if (!open.empty()) shortlist.push_back(lowest());
}

/// A short segment needs two changes at once, which no profile shows, and the proposals' grid may have cut it in two.
/// But its rows cost far more than the others of `rows`. This lists the positions in each such run, from the costs
/// `before` each row.
inline void add_bursts(const Eigen::VectorXd& before, Range rows, const Rules& rules, Positions& shortlist) {
  const Index least = rules.min_segment;
  if (rows.size() < 3 * least) return;
  const double allowance =
      tuning::burst_allowance * (before[rows.end] - before[rows.begin + least]) / real(rows.size() - least);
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
    if (excess_over(burst) > tuning::burst_excess * rules.penalty)
      rules.add_grid({burst.begin - spare, burst.end + spare}, 1 + least / 16, shortlist);
    burst = {t, t};
    highest = 0;
  }
}

/// What the profile favours around each change and each end. At each position t it is the least objective with a change
/// at t and the others among `changes`, so one curve prices moving a change, adding one, and putting one for two.
template <Fitter F>
Positions promising_moves(const F& fitter, const Positions& changes, const Rules& rules, bool with_bursts) {
  Positions moves;
  auto [before, after] = one_sided_profiles(fitter, changes, rules);
  for (Index index = 0; index <= size_of(changes) && with_bursts; ++index)
    add_bursts(before, segment_of(changes, index, rules.rows), rules, moves);
  const Eigen::VectorXd profile = both_sides(std::move(before), after);
  Index from = 0;
  for (Index index = 0; index <= size_of(changes); ++index) {
    const Range rows = segment_of(changes, index, rules.rows);
    const Index middle = rows.begin + rows.size() / 2;
    add_promising(profile, {from, middle}, profile[rows.begin], rules, moves);
    from = middle;
  }
  add_promising(profile, {from, rules.rows}, profile[rules.rows], rules, moves);
  return moves;
}

}  // namespace seam::detail
