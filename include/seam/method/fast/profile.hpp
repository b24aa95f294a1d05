#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <utility>

#include "seam/core/parallel.hpp"
#include "seam/method/fast/bursts.hpp"
#include "seam/method/fast/guesses.hpp"
#include "seam/method/fast/tuning.hpp"
#include "seam/search/scan.hpp"

namespace seam::detail {

/// For each position t, the least objective of the rows before t when they are cut only at `changes`,
/// up to a constant. Origins are taken from the last to the first, so that each scan can stop, as in
/// PELT, once it has fallen behind a later one. `guesses` receives each segment's θ, unless it is null.
template <Fitter F>
Eigen::VectorXd one_sided_profile(Scan<F> scan, const Positions& changes, const Rules& rules, Guesses* guesses) {
  Eigen::VectorXd profile(rules.rows + 1);
  double base = 0;
  for (Index index = size_of(changes); index >= 0; --index) {
    const Range rows = segment_of(changes, index, rules.rows);
    scan.run(rows.begin, rows.end, profile);
    if (guesses != nullptr) guesses->add({rules.origin + rows.begin, rules.origin + rows.end}, scan.theta());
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
std::array<Eigen::VectorXd, 2> one_sided_profiles(const F& fitter, const Positions& changes, const Rules& rules,
                                                  Guesses* guesses = nullptr) {
  std::array<Eigen::VectorXd, 2> sides;
  parallel_for(2, rules.threads_for_a_pass(), [&](Index side, Index /*worker*/) {
    Scan scan(fitter, rules, side == 1, tuning::scan_tolerance * rules.penalty + exact);
    sides.at(at(side)) = one_sided_profile(std::move(scan), side == 1 ? mirror(changes, rules.rows) : changes, rules,
                                           side == 0 ? guesses : nullptr);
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

/// Lists up to three positions of `zone` whose profile is near or below `present`: the lowest, the next lowest, since
/// the profile's own error could have swapped the two, and the lowest of another dip.
template <std::invocable<Index> Profile>
void add_promising(const Profile& profile, Range zone, double present, const Rules& rules, Positions& shortlist) {
  Positions open;
  const double limit = present + tuning::promising * rules.penalty;
  for (Index t = zone.begin; t < zone.end; ++t) {
    if (profile(t) <= limit && rules.allows(t)) open.push_back(t);
  }
  const auto take_lowest = [&] {
    if (open.empty()) return;
    const auto lowest =
        std::min_element(open.begin(), open.end(), [&](Index a, Index b) { return profile(a) < profile(b); });
    shortlist.push_back(*lowest);
    open.erase(lowest);
  };
  if (open.empty()) return;
  take_lowest();
  const Index best = shortlist.back();
  take_lowest();
  const Index apart = (std::max)(Index{4}, zone.size() / tuning::dips_per_zone);
  std::erase_if(open, [&](Index t) { return std::abs(t - best) <= apart; });
  take_lowest();
}

/// What the profile favours around each change and each end. At each position t it is the least objective with a change
/// at t and the others among `changes`, so one curve prices moving a change, adding one, and putting one for two.
template <Fitter F>
Positions promising_moves(const F& fitter, const Positions& changes, const Rules& rules, bool with_bursts,
                          Guesses& guesses) {
  const std::array sides = one_sided_profiles(fitter, changes, rules, &guesses);
  const auto profile = [&](Index t) { return sides[0][t] + sides[1][rules.rows - t]; };
  const Index segments = size_of(changes) + 1;
  const auto middle = [&](Index index) { return part_of(segment_of(changes, index, rules.rows), 1, 2).begin; };
  std::vector<Positions> moves(at(segments + 1));
  parallel_for(segments + 1, rules.threads_for_a_pass(), [&](Index index, Index /*worker*/) {
    const bool last = index == segments;
    const Range rows = last ? Range{rules.rows, rules.rows} : segment_of(changes, index, rules.rows);
    if (with_bursts) add_bursts(sides[0], rows, rules, moves[at(index)]);
    add_promising(profile, {index == 0 ? 0 : middle(index - 1), last ? rules.rows : middle(index)}, profile(rows.begin),
                  rules, moves[at(index)]);
  });
  return merged(moves);
}

}  // namespace seam::detail
