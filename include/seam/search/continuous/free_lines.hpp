#pragma once

#include <algorithm>
#include <vector>

#include "seam/fit/line.hpp"
#include "seam/search/recursion.hpp"

namespace seam::detail {

/// The `SegmentCosts` of lines that need not meet, with the positions counted from the last row.
class FreeLines {
 public:
  explicit FreeLines(const Points& points) : points_(&points) {}

  void open(Index /*position*/, Index /*like*/) { lines_.emplace_back(); }

  void extend(Index end) {
    const Index rows = size_of(points_->rows);
    const Line block = points_->line({rows - end, rows - end_});
    for (Line& line : lines_) line += block;
    end_ = end;
  }

  [[nodiscard]] double cost(Index slot) const { return lines_[at(slot)].cost; }
  void move(Index from, Index to) { lines_[at(to)] = lines_[at(from)]; }
  void truncate(Index size) { lines_.resize(at(size)); }

 private:
  const Points* points_;
  std::vector<Line> lines_;
  Index end_ = 0;
};

}  // namespace seam::detail
