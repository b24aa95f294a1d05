#pragma once

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "seam/method/fast/profile.hpp"
#include "seam/method/fast/rough.hpp"

namespace seam::detail {

/// Where segments are short, the minimum length ties each change to its neighbours and none can
/// move alone. There every position is listed, which pruning keeps cheap.
inline Positions crowded_positions(const Positions& changes, const Rules& rules) {
  Positions listed;
  for (Index index = 0; index <= size_of(changes); ++index) {
    const Range rows = segment_of(changes, index, rules.rows);
    if (rows.size() > tuning::crowded_segment * rules.min_segment) continue;
    const Index reach = rules.min_segment / 2 + 2;
    rules.add_grid({rows.begin - reach, rows.end + reach}, 1 + rules.min_segment / 32, listed);
  }
  return listed;
}

/// Solves the problem over a short list of positions, lists those that could improve the answer, and
/// repeats until none does. Each list holds the best answer so far.
template <Fitter F>
class Refinement {
 public:
  Refinement(const F& fitter, const Rules& rules, Thinning thinning, Progress progress)
      : fitter_(fitter), rules_(rules), thinning_(thinning), progress_(progress) {}

  Positions run(const Partition& proposed) {
    best_.margin = proposed.margin;
    const Positions listed = joined({proposed.leaders, moves_in({0, rules_.rows}, proposed.changes)});
    improve_with(listed);

    const Positions fine = rough_grid(fitter_, best_.changes, priced());
    if (!fine.empty()) {
      improve_with(second_look(fitter_, joined({fine, listed, {0, rules_.rows}}), priced(), progress_.next_round()));
    }

    Positions profiled = proposed.changes;
    for (int round = 0; round < tuning::most_rounds; ++round) {
      const Positions moves = moves_since(std::exchange(profiled, best_.changes));
      if (!improve_with(joined({moves, crowded_positions(best_.changes, rules_)}))) break;
    }
    return best_.changes;
  }

 private:
  /// With a given number of changes, what the last ones gain stands in for the penalty.
  [[nodiscard]] Rules priced() const { return rules_.with_penalty(best_.margin); }

  /// Whether the list gave a new answer.
  bool improve_with(const Positions& listed) {
    const bool first = best_.objective >= never;
    if (!first && listed.empty()) return false;
    const double tolerance =
        (std::min)(tuning::shortlist_tolerance * best_.margin, tuning::largest_shortlist_tolerance) + exact;
    BlockCosts costs(Directed(fitter_, rules_.window()), rules_.min_segment, tolerance);
    Partition found =
        partition(costs, joined({listed, best_.changes, {0, rules_.rows}}), rules_, thinning_, progress_.next_round());
    if (!first && (found.changes == best_.changes || found.objective > best_.objective + tolerance)) return false;
    best_ = std::move(found);
    return true;
  }

  /// Only the rows around a change that has moved need a new profile. With a given number of changes,
  /// one may jump from anywhere to anywhere.
  [[nodiscard]] Positions moves_since(const Positions& profiled) const {
    Positions moved;
    std::set_symmetric_difference(profiled.begin(), profiled.end(), best_.changes.begin(), best_.changes.end(),
                                  std::back_inserter(moved));
    std::vector<Positions> moves;
    for (const Range window : windows_around(moved, best_.changes, rules_.changes ? rules_.rows : 1, rules_.rows)) {
      moves.push_back(moves_in(window, best_.changes));
    }
    return joined(moves);
  }

  /// The profile is at its roughest right after a change, so each change's neighbours are listed too.
  [[nodiscard]] Positions moves_in(Range window, const Positions& all_changes) const {
    const Rules rules = priced().within(window);
    const Positions changes = inside(all_changes, window);
    Positions moves = promising_moves(fitter_, changes, rules);
    for (const Index change : changes) rules.add_grid({change - 2, change + 2}, 1, moves);
    for (Index& move : moves) move += window.begin;
    return moves;
  }

  const F& fitter_;
  Rules rules_;
  Thinning thinning_;
  Progress progress_;
  Partition best_;
};

}  // namespace seam::detail
