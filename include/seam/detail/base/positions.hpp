#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "seam/detail/base/numbers.hpp"

namespace seam::detail {

/// Sorted positions between rows.
using Positions = std::vector<Index>;

inline void sort_unique(Positions& positions) {
  std::sort(positions.begin(), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
}

inline Positions merged(const std::vector<Positions>& lists) {
  Positions all;
  for (const Positions& some : lists) all.insert(all.end(), some.begin(), some.end());
  sort_unique(all);
  return all;
}

/// The same places, counted from the last row.
inline Positions mirror(const Positions& positions, Index rows) {
  Positions mirrored(positions.rbegin(), positions.rend());
  for (Index& position : mirrored) position = rows - position;
  return mirrored;
}

/// Segment `index` of those that `changes` cut the rows into.
inline Range segment_of(const Positions& changes, Index index, Index rows) {
  return {index == 0 ? 0 : changes[to_size(index - 1)], index == size_of(changes) ? rows : changes[to_size(index)]};
}

inline Positions shifted(Positions positions, Index by) {
  for (Index& position : positions) position += by;
  return positions;
}

/// The positions strictly inside `window`, counted from its start.
inline Positions inside(const Positions& positions, Range window) {
  return shifted({std::upper_bound(positions.begin(), positions.end(), window.begin),
                  std::lower_bound(positions.begin(), positions.end(), window.end)},
                 -window.begin);
}

/// The segments that touch any of `places`, with `beside` more on each side, joined where they meet.
inline std::vector<Range> windows_around(const Positions& places, const Positions& changes, Index beside, Index rows) {
  std::vector<Range> windows;
  for (const Index place : places) {
    const auto equal = std::equal_range(changes.begin(), changes.end(), place);
    const auto first = static_cast<Index>(equal.first - changes.begin());
    const auto last = static_cast<Index>(equal.second - changes.begin());
    const Index begin = segment_of(changes, (std::max)(Index{0}, first - beside), rows).begin;
    const Index end = segment_of(changes, (std::min)(size_of(changes), last + beside), rows).end;
    if (windows.empty() || begin > windows.back().end) windows.push_back({begin, end});
    windows.back().end = end;
  }
  return windows;
}

/// A list of rows or positions. Most often it is 0, 1, 2 and so on, and then it takes no memory.
class Subset {
 public:
  Subset() = default;
  explicit Subset(Positions listed) : listed_(std::move(listed)), size_(size_of(listed_)) {
    Index same = 0;
    while (same < size_ && listed_[to_size(same)] == same) ++same;
    if (same == size_) listed_ = Positions();
  }

  /// From 0 to `count` - 1.
  [[nodiscard]] static Subset first(Index count) {
    Subset all;
    all.size_ = count;
    return all;
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index operator[](Index index) const { return listed_.empty() ? index : listed_[to_size(index)]; }
  [[nodiscard]] Index back() const { return (*this)[size_ - 1]; }

  /// The list must be sorted.
  [[nodiscard]] Index count_before(Index position) const {
    if (listed_.empty()) return (std::min)(position, size_);
    return static_cast<Index>(std::lower_bound(listed_.begin(), listed_.end(), position) - listed_.begin());
  }

  [[nodiscard]] Positions list() const {
    Positions all(to_size(size_));
    for (Index index = 0; index < size_; ++index) all[to_size(index)] = (*this)[index];
    return all;
  }

  void push_back(Index position) {
    if (position != size_ || !listed_.empty()) {
      if (listed_.empty()) listed_ = list();
      listed_.push_back(position);
    }
    ++size_;
  }

 private:
  Positions listed_;
  Index size_ = 0;
};

}  // namespace seam::detail
