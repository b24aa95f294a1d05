#pragma once

#include <algorithm>
#include <utility>

#include "seam/search/profile.hpp"
#include "seam/search/rough.hpp"

namespace seam::detail {

/// Where segments are short, the minimum length ties each change to its neighbours and none can
/// move alone. There every position is listed, which pruning keeps cheap.
inline void add_crowded(const Positions& changes, const Rules& rules, Positions& shortlist) {
  for (Index index = 0; index <= std::ssize(changes); ++index) {
    const Range rows = segment_of(changes, index, rules.rows);
    if (rows.size() > tuning::crowded_segment * rules.min_segment) continue;
    const Index reach = rules.min_segment / 2 + 2;
    rules.add_grid({rows.begin - reach, rows.end + reach}, 1 + rules.min_segment / 32, shortlist);
  }
}

/// Solves the problem over a short list of positions, lists more that could improve the answer, and
/// repeats until none does. The list always holds the best answer so far.
template <Fitter F>
class Refinement {
 public:
  Refinement(const F& fitter, const Rules& rules, Thinning thinning, Progress progress)
      : fitter_(fitter), rules_(rules), thinning_(thinning), progress_(progress) {}

  Positions run(Partition proposed) {
    shortlist_ = std::move(proposed.leaders);
    shortlist_.insert(shortlist_.end(), {0, rules_.rows});
    best_.margin = proposed.margin;
    list_moves_from(proposed);
    solve();
    look_closer();
    settle();
    return best_.changes;
  }

 private:
  void look_closer() {
    const Rules priced = rules_.with_penalty(best_.margin);
    const Positions fine = rough_grid(fitter_, best_.changes, priced);
    const Positions grid = joined({fine, shortlist_});
    // The proposals have been weighed, and would only slow each round from here on.
    shortlist_ = joined({best_.changes, {0, rules_.rows}});
    solved_ = shortlist_.size();
    if (fine.empty()) return;
    add_second_look(fitter_, grid, priced, shortlist_, progress_.next_round());
    solve();
  }

  void settle() {
    int rounds = 0;
    do {
      if (best_.changes != profiled_) list_moves_from(best_);
      add_crowded(best_.changes, rules_, shortlist_);
    } while (solve() && ++rounds < tuning::most_rounds);
  }

  [[nodiscard]] double tolerance() const {
    return (std::min)(tuning::shortlist_tolerance * best_.margin, tuning::largest_shortlist_tolerance) + exact;
  }

  Partition solve_list(const Rules& rules) {
    BlockCosts costs(Directed(fitter_, rules_.window()), rules_.min_segment, tolerance());
    return partition(costs, shortlist_, rules, thinning_, progress_.next_round());
  }

  /// Whether the list gave a new answer.
  bool solve() {
    sort_unique(shortlist_);
    if (std::exchange(solved_, shortlist_.size()) == shortlist_.size()) return false;
    Partition found = solve_list(rules_);
    if (best_.objective < never && (found.changes == best_.changes || found.objective > best_.objective + tolerance()))
      return false;
    best_ = std::move(found);
    return true;
  }

  /// The profile is at its roughest right after a change, so each change's neighbours are listed too.
  void list_moves_from(const Partition& present) {
    add_moves(fitter_, present, rules_, shortlist_);
    for (const Index change : present.changes) rules_.add_grid({change - 2, change + 2}, 1, shortlist_);
    profiled_ = present.changes;
  }

  const F& fitter_;
  Rules rules_;
  Thinning thinning_;
  Progress progress_;
  Positions shortlist_;
  std::size_t solved_ = 0;
  Positions profiled_;
  Partition best_;
};

}  // namespace seam::detail
