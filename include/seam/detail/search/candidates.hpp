#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <span>
#include <vector>

#include "seam/detail/fit/concepts.hpp"
#include "seam/detail/search/costs.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// Among candidates of about the same age, keep the best few.
struct Thinning {
  /// How many stay in each bucket. 0 keeps all.
  Index keep = 0;
  /// Buckets for each doubling of the age.
  Index buckets = 2;
};

/// The set R of the paper: the starts τ that the last segment may still have, oldest first. Each
/// has the slot of the same number in `Costs`. Several sets may share those, so one that has expired
/// keeps its place until `drop_expired` finds it of no use to any.
template <SlotCosts Costs>
class Candidates {
 public:
  struct Candidate {
    Index start = 0;
    /// Where `start` is on the grid.
    Index node = 0;
    /// F(τ) + β.
    double before = 0;
    /// F(τ) + β + C(τ, t), or `infinite_cost` while the segment is too short.
    double score = infinite_cost;
    /// The first t at which it is of no use.
    Index expiry = (std::numeric_limits<Index>::max)();

    void keep(auto& archive) { archive(start, node, before, score, expiry); }
  };

  explicit Candidates(const Rules& rules) : rules_(rules) {}

  /// Frees the slots that none of `sets` can use at t.
  static void drop_expired(std::span<Candidates> sets, Costs& costs, Index t) {
    Index kept = 0;
    for (Index slot = 0; slot < size_of(sets.front().set_); ++slot) {
      if (std::all_of(sets.begin(), sets.end(), [&](const Candidates& set) { return set[slot].expiry <= t; })) continue;
      if (kept < slot) {
        for (Candidates& set : sets) set.set_[to_size(kept)] = set[slot];
        costs.move(slot, kept);
      }
      ++kept;
    }
    for (Candidates& set : sets) set.set_.resize(to_size(kept));
    costs.truncate(kept);
  }

  [[nodiscard]] const Candidate& operator[](Index slot) const { return set_[to_size(slot)]; }

  /// For the slot that was opened last. A start that nothing leads to has expired already.
  void add(Index start, Index node, double before) {
    set_.push_back({.start = start, .node = node, .before = before});
    if (before >= infinite_cost) set_.back().expiry = 0;
  }

  /// Scores the segments that end at t, and returns the slot of the best, or -1 if none can. A score needs
  /// less precision the further it lies above the best, or above `bar`.
  Index advance(Costs& costs, Index t, double bar = infinite_cost) {
    end_ = t;
    usable_ = 0;
    for (; usable_ < size_of(set_) && t - set_[to_size(usable_)].start >= rules_.min_segment; ++usable_)
      score(costs, usable_);
    Index slot = best();
    if constexpr (requires { costs.sharpen(slot); }) {
      while (slot >= 0 && sharpen_contenders(costs, (std::min)(set_[to_size(slot)].score, bar))) slot = best();
    }
    return slot;
  }

  /// PELT: a candidate that is behind a new start at t stays behind it. That start can be used
  /// only a minimum segment later, and until then the beaten candidate lives on.
  void prune(Costs& costs, double new_start) {
    constexpr double rounding = 10 * exact_tolerance;
    for (Index slot = 0; slot < usable_; ++slot) {
      Candidate& candidate = set_[to_size(slot)];
      const Index expiry = end_ + rules_.min_segment;
      double lead = candidate.score - new_start;
      if (lead <= rounding || candidate.expiry <= expiry) continue;
      if constexpr (requires { costs.error_estimate(slot); }) lead -= error_estimate(costs, slot);
      if constexpr (requires { costs.least(slot); }) lead -= costs.cost(slot) - costs.least(slot);
      if (lead > rounding) candidate.expiry = expiry;
    }
  }

  /// A bucket is an aligned run of starts whose width is a power of two. Buckets merge as they
  /// age and never split, so the starts play a knockout tournament.
  void thin(Thinning thinning) {
    if (thinning.keep == 0) return;
    for (Index last = usable_ - 1; last >= 0;) {
      const Index start = set_[to_size(last)].start;
      const auto width = static_cast<Index>(std::bit_floor(to_size((end_ - start) / thinning.buckets) | 1U));
      Index first = last + 1;
      Index size = 0;
      while (first > 0 && set_[to_size(first - 1)].start >= (start & -width)) size += alive(--first) ? 1 : 0;
      for (; size > thinning.keep; --size) worst(first, last).expiry = 0;
      last = first - 1;
    }
  }

  void keep(auto& archive) { archive(set_, end_, usable_); }

 private:
  [[nodiscard]] bool alive(Index slot) const { return set_[to_size(slot)].expiry > end_; }

  /// The estimate is the leading term of Taylor's remainder. Once that exceeds the penalty, the higher terms matter
  /// too, and it is inflated. Within the tolerance it is not, since `sharpen` could not lower it.
  [[nodiscard]] double error_estimate(const Costs& costs, Index slot) const {
    const double first = costs.error_estimate(slot);
    return first > (std::max)(rules_.penalty, costs.tolerance()) ? 4 * first : first;
  }

  void score(Costs& costs, Index slot) {
    if (!alive(slot)) return;
    Candidate& candidate = set_[to_size(slot)];
    candidate.score = candidate.before + costs.cost(slot) + rules_.length_term(end_ - candidate.start);
  }

  /// A tie goes to the older start, so that rounding error adds no change.
  [[nodiscard]] Index best() const {
    constexpr double tie = 1e-9;
    Index slot = -1;
    for (Index other = 0; other < usable_; ++other) {
      if (alive(other) && (slot < 0 || set_[to_size(other)].score < set_[to_size(slot)].score - tie)) slot = other;
    }
    return slot;
  }

  /// Of two nearly equal scores the older is dropped, since its fit adapts less to later rows.
  Candidate& worst(Index first, Index last) {
    constexpr double tie = 0.01;
    const auto standing = [&](Index slot) { return alive(slot) ? set_[to_size(slot)].score : -infinite_cost; };
    Index slot = first;
    for (Index other = first + 1; other <= last; ++other) {
      if (standing(other) > standing(slot) + tie * rules_.penalty) slot = other;
    }
    return set_[to_size(slot)];
  }

  /// Refits each candidate whose error estimate exceeds half its distance from the lowest score.
  bool sharpen_contenders(Costs& costs, double lowest) {
    bool any = false;
    for (Index slot = usable_ - 1; slot >= 0; --slot) {
      const double behind = std::clamp(set_[to_size(slot)].score - lowest, 0.0, infinite_cost);
      if (!alive(slot) || error_estimate(costs, slot) <= costs.tolerance() + behind / 2) continue;
      costs.sharpen(slot);
      score(costs, slot);
      any = true;
    }
    return any;
  }

  Rules rules_;
  std::vector<Candidate> set_;
  Index end_ = 0;
  Index usable_ = 0;
};

}  // namespace seam::detail
