#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "seam/detail/search/fast/profile.hpp"
#include "seam/detail/search/fast/rough.hpp"

namespace seam::detail {

/// Solves the problem over a short list of positions, lists those that could improve the answer, and
/// repeats until none does. Each list holds the best answer so far.
template <SegmentModel M>
class Refinement {
 public:
  Refinement(const M& model, const Rules& rules, Thinning thinning, Progress progress)
      : model_(model), rules_(rules), thinning_(thinning), progress_(progress) {}

  /// With `rough`, all the rows count as rough, untested.
  Positions run(const Partition& proposed, bool rough = false) {
    best_.margin = proposed.margin;
    improve_with(merged({proposed.leaders, moves_in({0, rules_.rows}, proposed.changes)}));
    if (!rules_.changes) best_.margin = rules_.penalty;
    if (!rules_.roughly)
      rough_ = rough ? std::vector{Range{0, rules_.rows}}
                     : rough_windows(quick_fitter(model_), best_.changes, priced(), guesses_);
    // A search at the margin moves changes between runs of them, which a single run does not need.
    if (!rules_.changes || runs_of_changes().size() > 1) {
      const Proof close = closely(rough_, false);
      // A closer search of every position leaves nothing to refine.
      if (close.optimal && was_all_rough() && !rules_.changes) return close.changes;
      improve_with(close.changes);
    }
    // The best answer for a number of changes may be the best at no penalty.
    if (rules_.changes && !rough_.empty()) improve_with(closely(runs_of_changes(), true).changes);
    for (Positions profiled = proposed.changes; improve_with(moves_since(std::exchange(profiled, best_.changes)));) {
    }
    return best_.changes;
  }

  [[nodiscard]] bool was_all_rough() const { return !rough_.empty() && rough_.front().size() == rules_.rows; }

 private:
  /// With a given number of changes, what the last ones gain stands in for the penalty.
  [[nodiscard]] Rules priced() const { return rules_.with_penalty(best_.margin); }

  /// Whether the list gave an answer that is surely better. Among ties the search could wander for ever.
  bool improve_with(const Positions& listed) {
    if (listed.empty()) return false;
    const double tolerance =
        (std::min)(tuning::shortlist_tolerance * best_.margin, tuning::largest_shortlist_tolerance) + exact_tolerance;
    BlockCosts costs(Directed(quick_fitter(model_), rules_.window()), rules_.min_segment, tolerance,
                     tuning::long_block);
    costs.start_from(guesses_, rules_.origin);
    Rules rules = rules_;
    rules.margin = best_.margin;
    Partition found =
        partition(costs, merged({listed, best_.changes, {0, rules_.rows}}), rules, thinning_, progress_.next_round());
    const double gain = best_.objective - found.objective;
    if (found.changes == best_.changes && best_.objective < infinite_cost) return false;
    if (gain >= -tolerance) best_ = std::move(found);
    return gain > tolerance;
  }

  /// Searches each window by branch and bound, at the penalty or, if `counted`, for as many changes as it has.
  Proof closely(const std::vector<Range>& windows, bool counted) {
    Proof all{.changes = {}, .optimal = true};
    for (const Range window : windows) {
      const Positions present = inside(best_.changes, window);
      Rules rules = priced().within(window);
      if (counted) rules.changes = size_of(present);
      const Proof found = search_closely(model_, present, rules, !rules_.changes, progress_.next_round());
      for (const Index change : found.changes) all.changes.push_back(window.begin + change);
      all.optimal = all.optimal && found.optimal;
    }
    return all;
  }

  /// Windows that overlap by half, since a search's time grows with the square of its number of changes.
  [[nodiscard]] std::vector<Range> runs_of_changes() const {
    constexpr Index step = tuning::changes_per_window / 4;
    const Index count = size_of(best_.changes);
    std::vector<Range> runs;
    for (Index first = 0; first == 0 || first + step < count; first += step) {
      runs.push_back({segment_of(best_.changes, first, rules_.rows).begin,
                      segment_of(best_.changes, (std::min)(first + 2 * step, count), rules_.rows).end});
    }
    return runs;
  }

  /// Adds each of `changes` that has none of `others` within a slight move.
  void add_unmatched(const Positions& changes, const Positions& others, Positions& unmatched) const {
    for (Index index = 0; index < size_of(changes); ++index) {
      const Index change = changes[to_size(index)];
      const Index shorter = (std::min)(segment_of(changes, index, rules_.rows).size(),
                                       segment_of(changes, index + 1, rules_.rows).size());
      const auto reach = static_cast<Index>(tuning::slight_move * to_double(shorter));
      const auto nearest = std::lower_bound(others.begin(), others.end(), change - reach);
      if (nearest == others.end() || *nearest > change + reach) unmatched.push_back(change);
    }
  }

  /// Only the rows around a change that has moved need a new profile. With a given number of changes,
  /// one may jump from anywhere to anywhere.
  Positions moves_since(const Positions& profiled) {
    Positions moved;
    add_unmatched(profiled, best_.changes, moved);
    add_unmatched(best_.changes, profiled, moved);
    sort_unique(moved);
    std::vector<Positions> moves;
    for (const Range window : windows_around(moved, best_.changes, rules_.changes ? rules_.rows : 1, rules_.rows)) {
      moves.push_back(moves_in(window, best_.changes));
    }
    return merged(moves);
  }

  /// The profile is at its roughest right after a change, so each change's neighbours are listed too.
  Positions moves_in(Range window, const Positions& all_changes) {
    const Rules rules = priced().within(window);
    const Positions changes = inside(all_changes, window);
    Positions moves = promising_moves(quick_fitter(model_), changes, rules, shows_bursts(model_), guesses_);
    for (const Index change : changes) rules.add_grid({change - 2, change + 2}, 1, moves);
    return shifted(std::move(moves), window.begin);
  }

  const M& model_;
  Rules rules_;
  Thinning thinning_;
  Progress progress_;
  Partition best_;
  std::vector<Range> rough_;
  WarmStarts guesses_;
};

}  // namespace seam::detail
