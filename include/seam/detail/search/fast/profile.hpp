#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <utility>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/search/fast/block_costs.hpp"
#include "seam/detail/search/fast/tuning.hpp"
#include "seam/detail/search/scan.hpp"

namespace seam::detail {

/// A robust loss is high at any spike, and the lasso's cost jumps where a column enters. Neither shows a burst.
template <SegmentModel M>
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
      tuning::burst_allowance * (before[rows.end] - before[rows.begin + least]) / to_double(rows.size() - least);
  const double enough = tuning::burst_excess * rules.penalty;
  const auto excess_over = [&](Range run) {
    return before[run.end] - before[run.begin] - allowance * to_double(run.size());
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

/// For each position t, the least objective of the rows before t when they are cut only at `changes`,
/// up to a constant. Origins are taken from the last to the first, so that each scan can stop, as in
/// PELT, once it has fallen behind a later one. `guesses` receives each segment's θ, unless it is null.
template <Fitter F>
Eigen::VectorXd one_sided_profile(Scan<F> scan, const Positions& changes, const Rules& rules, WarmStarts* guesses) {
  Eigen::VectorXd profile(rules.rows + 1);
  double base = 0;
  for (Index index = size_of(changes); index >= 0; --index) {
    const Range rows = segment_of(changes, index, rules.rows);
    scan.run(rows.begin, rows.end, profile);
    if (guesses != nullptr) guesses->add({rules.origin + rows.begin, rules.origin + rows.end}, scan.theta());
    base -= rules.penalty + profile[rows.end];
    for (Index t = rows.begin + 1; t <= rows.end; ++t) profile[t] += base;
    for (double behind = 0; scan.end() < rules.rows && behind <= rules.penalty / 2;) {
      const Span cell = scan.step(rules.rows);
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
                                                  WarmStarts* guesses = nullptr) {
  std::array<Eigen::VectorXd, 2> sides;
  parallel_for(2, rules.threads_for_a_pass(), [&](Index side, Index /*worker*/) {
    Scan scan(fitter, rules, side == 1, tuning::scan_tolerance * rules.penalty + exact_tolerance);
    sides.at(to_size(side)) = one_sided_profile(std::move(scan), side == 1 ? mirror(changes, rules.rows) : changes,
                                                rules, side == 0 ? guesses : nullptr);
  });
  return sides;
}

/// A dual potential φ(t) = (F(t) - B(t)) / 2, from the forward and backward profiles. If `changes` are optimal, C(s, t)
/// + β ≥ φ(t) - φ(s) for every segment.
template <Fitter F>
Eigen::VectorXd potential_of(const F& fitter, const Positions& changes, const Rules& rules) {
  auto [before, after] = one_sided_profiles(fitter, changes, rules);
  for (Index t = 0; t <= rules.rows; ++t) {
    const double rest = after[rules.rows - t];
    before[t] = (std::max)(before[t], rest) < infinite_cost / 2 ? (before[t] - rest) / 2 : infinite_cost;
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
                          WarmStarts& guesses) {
  const std::array sides = one_sided_profiles(fitter, changes, rules, &guesses);
  const auto profile = [&](Index t) { return sides[0][t] + sides[1][rules.rows - t]; };
  const Index segments = size_of(changes) + 1;
  const auto middle = [&](Index index) { return part_of(segment_of(changes, index, rules.rows), 1, 2).begin; };
  std::vector<Positions> moves(to_size(segments + 1));
  parallel_for(segments + 1, rules.threads_for_a_pass(), [&](Index index, Index /*worker*/) {
    const bool last = index == segments;
    const Range rows = last ? Range{rules.rows, rules.rows} : segment_of(changes, index, rules.rows);
    if (with_bursts) add_bursts(sides[0], rows, rules, moves[to_size(index)]);
    add_promising(profile, {index == 0 ? 0 : middle(index - 1), last ? rules.rows : middle(index)}, profile(rows.begin),
                  rules, moves[to_size(index)]);
  });
  return merged(moves);
}

}  // namespace seam::detail
