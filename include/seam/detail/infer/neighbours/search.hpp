#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "seam/detail/infer/neighbours/describe.hpp"
#include "seam/detail/infer/neighbours/kernel.hpp"

namespace seam::detail {

/// Finds the changes in the distribution of rows, or in the pattern of signals. On either side of one, most nearest
/// neighbours are from the same side. docs/models.md describes it.
class NeighbourSearch {
 public:
  /// The standard deviations by which a change must gain, and the fewest rows in a segment. These leave a false change
  /// in two or three of a hundred series that have none.
  static double usual_threshold(Move::Kind kind) { return kind == Move::Kind::pattern ? 4 : 5; }
  static Index usual_min_segment(Move::Kind kind) { return kind == Move::Kind::pattern ? 32 : 8; }

  /// The rules' penalty is that threshold. They and the rows must outlive the search.
  NeighbourSearch(const Rows& rows, const Rules& rules, Move::Kind kind) : rows_(rows), rules_(rules), kind_(kind) {
    if (kind == Move::Kind::distribution) memory_ = spaces_.emplace_back(Space::of_rows(rows)).exclusion;
    // A longer window would leave a segment too few that do not overlap.
    for (Index width = 8; kind == Move::Kind::pattern && width <= 128 && (width <= 16 ? 4 : 12) * width <= rows.count;
         width *= 2)
      spaces_.push_back(Space::of_windows(rows, width));
  }

  /// A long series is searched in stretches that overlap, so that its segments need be no longer than a short one's.
  std::vector<RegimeChange> run(Progress progress) {
    constexpr Index stretch = 14336;
    constexpr Index overlap = 1024;
    const Index count = rules_.changes ? 1 : (rules_.rows + stretch - 1) / stretch;
    // Rows with a memory leave the estimate of a deviation few independent cells.
    const double each = rules_.penalty * (memory_ > 0 ? 1.4 : 1);
    threshold_ = std::sqrt(each * each + 4 * std::log(to_double(count)));
    std::vector<RegimeChange> found;
    for (Index index = 0; index < count; ++index) {
      progress.report(to_double(index) / to_double(count));
      const Range own = part_of({0, rules_.rows}, index, count);
      for (RegimeChange& change :
           search({(std::max)(own.begin - overlap, Index{0}), (std::min)(own.end + overlap, rules_.rows)})) {
        // Two stretches may both see a change near where they meet.
        const Index apart = change.position < own.begin + overlap / 2 && index > 0
                                ? (std::max)(overlap / 4, rules_.min_segment)
                                : rules_.min_segment;
        const bool known = rows_.is_known(change.position);
        const bool again = !found.empty() && change.position - found.back().position < (known ? 1 : apart);
        if (!again && change.position > own.begin - overlap / 2 && change.position < own.end + overlap / 2)
          found.push_back(std::move(change));
      }
    }
    describe(found, count);
    return found;
  }

 private:
  static constexpr Index most_blocks = 200;
  static constexpr Index most_changes = 30;

  /// The changes of one stretch, in blocks.
  struct Cuts {
    BlockKernel kernel;
    /// The fewest blocks in a segment, and in a cell of the deviation.
    Index least;
    Index cell;
    Positions known{};
    Positions all{};

    [[nodiscard]] Range around(Index i) const {
      return {segment_of(all, i, kernel.blocks()).begin, segment_of(all, i + 1, kernel.blocks()).end};
    }
    [[nodiscard]] bool is_free(Index i) const { return !std::ranges::binary_search(known, all[to_size(i)]); }
    [[nodiscard]] double deviation(Index i) const { return kernel.deviation(around(i), all[to_size(i)], cell); }
    [[nodiscard]] double strength(Index i) const { return kernel.gain(around(i), all[to_size(i)]) / deviation(i); }

    /// The first and the last place of a free cut that gain within `slack` of the most.
    [[nodiscard]] Range likely(Index i, double slack) const {
      const Range both = around(i);
      std::vector<double> gains;
      for (Index cut = both.begin + least; cut <= both.end - least; ++cut) gains.push_back(kernel.gain(both, cut));
      const auto is_likely = [limit = greatest_of(gains) - slack](double gain) { return gain >= limit; };
      return {
          both.begin + least + static_cast<Index>(std::find_if(gains.begin(), gains.end(), is_likely) - gains.begin()),
          both.end - least -
              static_cast<Index>(std::find_if(gains.rbegin(), gains.rend(), is_likely) - gains.rbegin())};
    }

    /// Drops the weakest, and moves the others to their best places, until all pass.
    void eliminate(double threshold) {
      while (!all.empty()) {
        std::vector<double> strengths;
        for (Index i = 0; i < size_of(all); ++i) strengths.push_back(is_free(i) ? strength(i) : infinite_cost);
        if (least_of(strengths) >= threshold) return;
        all.erase(all.begin() + (std::ranges::min_element(strengths) - strengths.begin()));
        for (Index i = 0; i < size_of(all); ++i) all[to_size(i)] = is_free(i) ? likely(i, 0).begin : all[to_size(i)];
      }
    }
  };

  /// Says what differs at each, and allows for the `count` stretches in its p-value.
  void describe(std::vector<RegimeChange>& found, Index count) const {
    for (std::size_t i = 0; i < found.size(); ++i) {
      const Range both{i > 0 ? found[i - 1].position : 0, i + 1 < found.size() ? found[i + 1].position : rules_.rows};
      found[i].p = (std::min)(found[i].p * (rows_.is_known(found[i].position) ? 1 : to_double(count)), 1.0);
      if (found[i].p < significance || !rows_.is_known(found[i].position))
        found[i].moves = what_differs(rows_.y, both, found[i].position, kind_);
    }
  }

  /// The best partition into too many segments, or into as many as are asked for.
  Cuts propose(Range rows, Index stride) {
    Rules every = rules_;
    every.min_segment = 1;
    Positions edges = every.grid(rows, stride);
    if (edges.size() > 2 && 2 * (rows.end - edges[edges.size() - 2]) < stride) edges.erase(edges.end() - 2);
    const Positions known = shifted(inside(rows_.known, rows), rows.begin);
    const Index least_blocks = kind_ == Move::Kind::pattern ? 8 : 4;
    Cuts cuts{BlockKernel(spaces_, merged({edges, known})),
              (std::max)(least_blocks, (rules_.min_segment + stride - 1) / stride),
              (std::max)(least_blocks / 2, 2 * memory_ / stride)};
    const Index room = (std::max)(cuts.kernel.blocks() / cuts.least - 1, Index{0});
    require(rules_.changes.value_or(0) <= room, "these rows have room for only ", room, " such changes",
            Remedy{"changes"});
    const Rules blocks{.rows = cuts.kernel.blocks(),
                       .min_segment = cuts.least,
                       .changes = rules_.changes.value_or((std::min)(most_changes, 2 * (room + 1) / 3))};
    if (blocks.changes > 0) cuts.all = partition(cuts.kernel, blocks.grid({0, blocks.rows}, 1), blocks).changes;
    for (const Index row : known) {
      const Index cut = cuts.known.emplace_back(cuts.kernel.block_of_row(row));
      std::erase_if(cuts.all, [&](Index other) { return std::abs(other - cut) < cuts.least; });
    }
    cuts.all = merged({cuts.all, cuts.known});
    return cuts;
  }

  std::vector<RegimeChange> search(Range rows) {
    const Index stride = (rows.size() + most_blocks - 1) / most_blocks;
    Cuts cuts = propose(rows, stride);
    if (!rules_.changes) cuts.eliminate(threshold_);
    const BlockKernel& kernel = cuts.kernel;
    std::vector<RegimeChange> found;
    for (Index i = 0; i < size_of(cuts.all); ++i) {
      const Index cut = cuts.all[to_size(i)];
      const Range both = cuts.around(i);
      const Index begin = found.empty() ? rows.begin : found.back().position;
      const double strength = (std::max)(cuts.strength(i), 0.0);
      // The gain is skewed, so it has the normal law's tail only at a smaller value.
      const double statistic = std::pow((memory_ > 0 ? 0.55 : 0.75) * strength, 2);
      RegimeChange& change = found.emplace_back(RegimeChange{
          kernel.row(cut), {kernel.row(cut), kernel.row(cut)}, chi_squared_tail(statistic, 1), {}, strength});
      if (!cuts.is_free(i)) continue;
      const Range likely = cuts.likely(i, 2 * cuts.deviation(i));
      change.likely = {kernel.row((std::min)(likely.begin, cut) - 1), kernel.row((std::max)(likely.end, cut) + 1)};
      change.p = largest_chi_squared_tail(statistic, 1, to_double(both.size()), to_double(cuts.least));
      if (stride > 1)
        change.position =
            place({begin, kernel.row(both.end)}, {kernel.row(cut - 1), kernel.row(cut + 1)}, change.position);
    }
    return found;
  }

  /// Each row of `zone` votes for the side that its neighbours are from, and the change goes where that divides them
  /// best.
  Index place(Range both, Range zone, Index rough) {
    // Windows overlap, so a few vote as well as all would.
    const Index most_votes = kind_ == Move::Kind::pattern ? 24 : 192;
    const Index stride = 1 + zone.size() / most_votes;
    std::pair best{-infinite_cost, rough};
    double votes = 0;
    for (Index row = zone.begin; row <= zone.end; row += stride) {
      if (rules_.allows(row) && (std::min)(row - both.begin, both.end - row) >= rules_.min_segment)
        best = (std::max)(best, std::pair(votes - 1e-12 * to_double(std::abs(row - rough)), row));
      for (Space& space : spaces_) {
        for (const Index other : space.nearest(row, both)) {
          if (other < zone.begin) votes += 1 / to_double(zone.begin - both.begin);
          if (other >= zone.end) votes -= 1 / to_double(both.end - zone.end);
        }
      }
    }
    return best.second;
  }

  const Rows& rows_;
  const Rules& rules_;
  Move::Kind kind_;
  std::vector<Space> spaces_;
  /// The rows beyond which single rows are independent.
  Index memory_ = 0;
  double threshold_ = 0;
};

}  // namespace seam::detail
