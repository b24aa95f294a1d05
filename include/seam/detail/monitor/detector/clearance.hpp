#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "seam/detail/base/numbers.hpp"
#include "seam/detail/monitor/archive.hpp"

namespace seam::detail {

/// Sees a step that takes a series clear of where it has just been. Noise that wanders has so long a memory that the
/// test of a mean would pass over such a step, but it cannot leave a gap as wide as its own range.
class Clearance {
 public:
  /// Returns true at the end of a block, if there are enough for a `gap`.
  bool add(double residual) {
    if (residual < low_[1]) low_ = {(std::min)(residual, low_[0]), (std::max)(residual, low_[0])};
    if (residual > high_[1]) high_ = {(std::max)(residual, high_[0]), (std::min)(residual, high_[0])};
    if (++rows_ % block_rows != 0) return false;
    std::shift_left(blocks_.begin(), blocks_.end(), 1);
    // The second from each end passes over a lone spike.
    blocks_.back() = {low_[1], high_[1]};
    low_.fill(infinite_cost);
    high_.fill(-infinite_cost);
    return rows_ >= block_rows * size_of(blocks_);
  }

  /// That between the last two blocks and the two before the one that would hold the step. It is 0 unless it is wider
  /// than the range on either side.
  [[nodiscard]] double gap() const {
    const auto both = [&](std::size_t first) {
      return Ends{(std::min)(blocks_[first][0], blocks_[first + 1][0]),
                  (std::max)(blocks_[first][1], blocks_[first + 1][1])};
    };
    const Ends old = both(0);
    const Ends now = both(3);
    const double between = (std::max)(now[0] - old[1], old[0] - now[1]);
    return between > (std::max)(old[1] - old[0], now[1] - now[0]) ? between : 0;
  }

  void keep(Archive& archive) { archive(blocks_, low_, high_, rows_); }

 private:
  using Ends = std::array<double, 2>;
  static constexpr Index block_rows = 16;

  std::array<Ends, 5> blocks_{};
  /// The present block's two least residuals, and its two greatest.
  Ends low_{infinite_cost, infinite_cost};
  Ends high_{-infinite_cost, -infinite_cost};
  Index rows_ = 0;
};

}  // namespace seam::detail
