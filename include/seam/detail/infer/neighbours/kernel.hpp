#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "seam/detail/infer/neighbours/space.hpp"
#include "seam/detail/search/recursion.hpp"

namespace seam::detail {

/// A kernel between blocks of rows: how many more arcs of the nearest-neighbour graph join two blocks than chance would
/// give. As under any kernel, a segment costs minus the sum over its pairs, over its length. Positions here count
/// blocks.
class BlockKernel {
 public:
  /// `edges` holds the blocks' first rows, and then their end.
  BlockKernel(std::vector<Space>& spaces, Positions edges)
      : edges_(std::move(edges)), sums_(zeros(blocks() + 1, blocks() + 1)) {
    for (Space& space : spaces) add(space);
    for (Index b = 1; b <= blocks(); ++b) {
      for (Index a = 1; a <= blocks(); ++a) sums_(a, b) += sums_(a - 1, b) + sums_(a, b - 1) - sums_(a - 1, b - 1);
    }
  }

  [[nodiscard]] Index blocks() const { return size_of(edges_) - 1; }
  [[nodiscard]] Index row(Index position) const { return edges_[to_size(position)]; }
  [[nodiscard]] Index block_of_row(Index one) const {
    return static_cast<Index>(std::upper_bound(edges_.begin(), edges_.end(), one) - edges_.begin()) - 1;
  }

  [[nodiscard]] double gain(Range both, Index cut) const {
    return cost(both) - cost({both.begin, cut}) - cost({cut, both.end});
  }

  /// The standard deviation of a gain that is chance. It comes from the scatter of the kernel's sums over coarse cells,
  /// each of at least `least` blocks, so it allows for arcs that come in runs.
  [[nodiscard]] double deviation(Range both, Index cut, Index least) const {
    constexpr Index cells = 20;
    const Index width = (std::max)(both.size() / cells, least);
    const auto parts = [&](Range side) { return (std::max)((side.size() + width / 2) / width, Index{2}); };
    double squares = 0;
    double freedom = 0;
    for (const Range first : {Range{both.begin, cut}, Range{cut, both.end}}) {
      for (const Range second : {Range{both.begin, cut}, Range{cut, both.end}}) {
        const double mean = sum(first, second) / (length(first) * length(second));
        for (Index i = 0; i < parts(first) * parts(second); ++i) {
          const Range a = part_of(first, i % parts(first), parts(first));
          const Range b = part_of(second, i / parts(first), parts(second));
          squares += std::pow(sum(a, b) - mean * length(a) * length(b), 2) / (length(a) * length(b) + 1e-300);
        }
        freedom += to_double(parts(first) * parts(second) - 1);
      }
    }
    return std::sqrt(2 * squares / freedom) + 1e-12;
  }

  // As `SegmentCosts`. The kernel is not positive definite, so nothing may be pruned.
  void open(Index position, Index /*like*/) { starts_.push_back(position); }
  void extend(Index end) { end_ = end; }
  [[nodiscard]] double cost(Index slot) const { return cost({starts_[to_size(slot)], end_}); }
  [[nodiscard]] static double least(Index /*slot*/) { return -infinite_cost; }
  void move(Index from, Index to) { starts_[to_size(to)] = starts_[to_size(from)]; }
  void truncate(Index size) { starts_.resize(to_size(size)); }

 private:
  [[nodiscard]] double length(Range some) const { return to_double(row(some.end) - row(some.begin)); }
  [[nodiscard]] double sum(Range a, Range b) const {
    return sums_(a.end, b.end) - sums_(a.begin, b.end) - sums_(a.end, b.begin) + sums_(a.begin, b.begin);
  }
  [[nodiscard]] double cost(Range some) const { return -sum(some, some) / length(some); }

  /// The share of the pairs of rows from two blocks that lie further apart than `exclusion`.
  [[nodiscard]] double open_share(Index a, Index b, Index exclusion) const {
    const double width = (length({a, a + 1}) + length({b, b + 1})) / 2;
    if (a == b) return std::pow((std::max)(1 - (to_double(exclusion) + 0.5) / width, 0.0), 2) * (width > 1 ? 1 : 0);
    const double apart = to_double(std::abs(row(a) + row(a + 1) - row(b) - row(b + 1))) / 2;
    return std::clamp((apart - to_double(exclusion) - 0.5) / width + 0.5, 0.0, 1.0);
  }

  /// By chance, a block's arcs would go to the others in proportion to all that those receive.
  void add(Space& space) {
    const Range rows{(std::max)(space.rows().begin, edges_.front()), (std::min)(space.rows().end, edges_.back())};
    const Index queries = (std::min)(space.queries, rows.size());
    Random random(0);
    ByColumns arcs = zeros(blocks(), blocks());
    std::vector<double> received(to_size(blocks()));
    for (Index query = 0; query < queries; ++query) {
      // Even steps would beat against a period.
      const Range own = part_of(rows, query, queries);
      const Index from = own.begin + static_cast<Index>(random.uniform() * to_double(own.size()));
      for (const Index to : space.nearest(from, rows)) {
        arcs(block_of_row(to), block_of_row(from)) += 1 / to_double(queries);
        received[to_size(block_of_row(to))] += 1;
      }
    }
    std::vector<double> chances(received.size());
    for (Index a = 0; a < blocks(); ++a) {
      for (Index b = 0; b < blocks(); ++b)
        chances[to_size(b)] = received[to_size(b)] * open_share(a, b, space.exclusion);
      const double each = sum_of(column_of(arcs, a)) / (sum_of(chances) + 1e-300);
      for (Index b = 0; b < blocks(); ++b) {
        const double excess = arcs(b, a) - each * chances[to_size(b)];
        sums_(a + 1, b + 1) += excess;
        sums_(b + 1, a + 1) += excess;
      }
    }
  }

  Positions edges_;
  /// Over the blocks before each pair of positions.
  ByColumns sums_;
  Positions starts_;
  Index end_ = 0;
};

}  // namespace seam::detail
