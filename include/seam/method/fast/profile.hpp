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

/// For each position t, the least objective with a change at t and the others among `changes`, up
/// to a constant. One curve thus prices moving a change, adding one, and putting one for two.
template <Fitter F>
Eigen::VectorXd profile_changes(const F& fitter, const Positions& changes, const Rules& rules) {
  std::array<Eigen::VectorXd, 2> sides;
  parallel_for(2, rules.threads_for_a_pass(), [&](Index side, Index /*worker*/) {
    Scan scan(fitter, rules, side == 1, tuning::scan_tolerance * rules.penalty + exact);
    sides.at(at(side)) = one_sided_profile(std::move(scan), side == 1 ? mirror(changes, rules.rows) : changes, rules);
  });
  return both_sides(std::move(sides[0]), sides[1]);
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

/// What the profile favours around each change and each end.
template <Fitter F>
Positions promising_moves(const F& fitter, const Positions& changes, const Rules& rules) {
  Positions moves;
  const Eigen::VectorXd profile = profile_changes(fitter, changes, rules);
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
