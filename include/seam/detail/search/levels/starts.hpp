#pragma once

#include <algorithm>

#include "seam/detail/base/simd/register.hpp"
#include "seam/detail/search/costs.hpp"

namespace seam::detail {

/// A candidate τ for one level, or one in each lane. At a later t, and at level η, it has the objective
///
///     q(η) = before + (W(t) - weight) A(η) - (S(t) - sum) η
///
/// The difference of two candidates' q does not depend on t, so one that is the best at no η never will be.
template <Lanes T>
struct Start {
  T weight;
  T sum;
  /// F(τ) + β.
  T before;
};

/// The set R for one level, oldest first, with functional pruning.
template <LevelCosts Costs>
class Starts {
 public:
  /// Noise leaves about log(n) starts. With this many, a search by fits is as quick.
  static constexpr Index most = 1024;

  /// A start is pruned only where others beat it by more than `margin`.
  Starts(const Costs& costs, double margin) : costs_(costs), margin_(margin) {}

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] double position(Index slot) const { return table_(slot, positions); }
  [[nodiscard]] Start<double> operator[](Index slot) const {
    return {table_(slot, 0), table_(slot, 1), table_(slot, 2)};
  }

  void clear() { size_ = 0; }

  /// Makes room for `more` starts, and for a pack that is read from the last of them.
  void reserve(Index more) {
    const Index rows = size_ + more + lane_count;
    if (rows > table_.rows()) table_ = block_of(table_, whole_packs(2 * rows), {0, scratch + 1});
  }

  /// Rows without weight leave starts that no test could tell apart, and the oldest serves for all.
  void add(Index position, const Start<double>& start) {
    if (size_ > 0) {
      const Start<double> last = (*this)[size_ - 1];
      if (start.weight == last.weight && start.sum == last.sum && start.before >= last.before) return;
    }
    Index column = 0;
    for (const double entry : {start.weight, start.sum, start.before, to_double(position)})
      table_(size_, column++) = entry;
    ++size_;
  }

  /// PELT's test: drops each start that the youngest alone beats at every η. Among short segments no other is needed.
  SEAM_DETAIL_KERNEL void prune_by_youngest() {
    const Start<double> youngest = (*this)[size_ - 1];
    for (Index slot = 0; slot < size_; slot += lane_count) {
      const Start<Pack> ahead = lead_of(youngest, pack_at(slot, 0));
      store(costs_.cost(ahead.weight, ahead.sum) - ahead.before, table_(slot, scratch));
    }
    drop_beaten();
  }

  /// Drops each start that is beaten at every η by the youngest, by the one at position `leader`, or by one more
  /// witness.
  SEAM_DETAIL_KERNEL void prune(double leader) {
    const Index count = size_ - 1;
    const Start<double> youngest = (*this)[count];
    const double* first = &table_(0, positions);
    const auto leads = static_cast<Index>(std::lower_bound(first, first + count - 1, leader) - first);
    choose_witnesses(youngest, leads);
    for (Index slot = 0; slot < count; slot += lane_count)
      store(beaten_by(pack_at(slot, 0), pack_at(slot, witnesses), (*this)[leads], youngest), table_(slot, scratch));
    drop_beaten();
  }

 private:
  // The columns: each start, its position, its witness, and scratch space.
  static constexpr Index positions = 3;
  static constexpr Index witnesses = 4;
  static constexpr Index scratch = 7;

  [[nodiscard]] Start<Pack> pack_at(Index slot, Index column) const {
    return {load(&table_(slot, column)), load(&table_(slot, column + 1)), load(&table_(slot, column + 2))};
  }

  /// Drops the starts whose scratch entry is above 0, but never the youngest.
  void drop_beaten() {
    const Index stride = table_.rows();
    double* const first = table_.data();
    Index kept = 0;
    first[scratch * stride + size_ - 1] = 0;
    for (Index slot = 0, count = size_; slot < count; ++slot) {
      unrolled<positions + 1>([&](auto column) { first[column * stride + kept] = first[column * stride + slot]; });
      kept += first[scratch * stride + slot] > 0 ? 0 : 1;
    }
    size_ = kept;
  }

  /// The rows from `own` to the youngest start, and what that has paid for them.
  [[nodiscard]] Start<Pack> lead_of(const Start<double>& youngest, const Start<Pack>& own) const {
    return {youngest.weight - own.weight, youngest.sum - own.sum, youngest.before - own.before + margin_};
  }

  /// Any older start will do. One whose mean is above the leader's beats the youngest at high levels alone, so the
  /// one with the highest mean is the likeliest to beat it there.
  void choose_witnesses(const Start<double>& youngest, Index leads) {
    for (Index slot = 0; slot < size_; slot += lane_count) {
      const Start<Pack> own = pack_at(slot, 0);
      store((youngest.sum - own.sum) / (youngest.weight - own.weight).at_least(1e-100), table_(slot, scratch));
    }
    const double* means = &table_(0, scratch);
    Index highest = 0;
    Index lowest = 0;
    double high = means[0];
    double low = means[0];
    for (Index slot = 0; slot + 1 < size_; ++slot) {
      const Index witness = lowest + (highest - lowest) * static_cast<Index>(means[slot] > means[leads]);
      for (Index column = 0; column < positions; ++column) table_(slot, witnesses + column) = table_(witness, column);
      highest += (slot - highest) * static_cast<Index>(means[slot] > high);
      lowest += (slot - lowest) * static_cast<Index>(means[slot] < low);
      high = (std::max)(high, means[slot]);
      low = (std::min)(low, means[slot]);
    }
  }

  /// The half-line on which η must lie, for `own` to beat both an older start and the youngest. Each of the two is a
  /// condition on A(η), and one leads upwards and one downwards, so A drops out. This is the dual test of DUST.
  struct HalfLine {
    Pack end;
    /// 1 upwards, -1 downwards, and 0 where the other start is not older.
    Pack direction;
  };

  template <Lanes T>
  [[nodiscard]] HalfLine half_line(const Start<T>& older, const Start<Pack>& own, const Start<Pack>& ahead) const {
    const Pack weight = own.weight - older.weight;
    const Pack slope = ahead.sum * weight - (own.sum - older.sum) * ahead.weight + 1e-150;
    return {((own.before - older.before - margin_) * ahead.weight - ahead.before * weight) / slope,
            clamp<Pack>(slope * 1e200, -1, 1) * clamp<Pack>(weight * 1e200, 0, 1)};
  }

  /// Above 0 where `own` is the best at no η.
  [[nodiscard]] Pack beaten_by(const Start<Pack>& own, const Start<Pack>& witness, const Start<double>& leader,
                               const Start<double>& youngest) const {
    const Start<Pack> ahead = lead_of(youngest, own);
    const HalfLine first = half_line(leader, own, ahead);
    const HalfLine second = half_line(witness, own, ahead);
    const Pack beyond = first.direction * (first.end - second.end);
    const Pack disjoint = beyond.at_most(-first.direction * second.direction);
    // The youngest wins on all of a half-line, if it does at the end and gains from there on.
    const auto wins_on = [&](const HalfLine& line) -> Pack {
      const auto end = costs_.at_level(ahead.weight, ahead.sum, line.end);
      const Pack empty = line.direction * line.end - 1e100;
      return (end.value - ahead.before).at_most(line.direction * end.slope).at_least(empty);
    };
    return disjoint.at_least(wins_on(first)).at_least(wins_on(second));
  }

  const Costs& costs_;
  double margin_;
  ByColumns table_;
  Index size_ = 0;
};

}  // namespace seam::detail
