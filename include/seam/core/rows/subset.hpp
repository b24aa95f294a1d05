#pragma once

#include <algorithm>
#include <utility>

#include "seam/core/positions.hpp"

namespace seam::detail {

/// A list of rows or positions. Most often it is 0, 1, 2 and so on, and then it takes no memory.
class Subset {
 public:
  Subset() = default;
  explicit Subset(Positions listed) : listed_(std::move(listed)), size_(size_of(listed_)) {
    Index same = 0;
    while (same < size_ && listed_[at(same)] == same) ++same;
    if (same == size_) listed_ = Positions();
  }

  /// From 0 to `count` - 1.
  [[nodiscard]] static Subset first(Index count) {
    Subset all;
    all.size_ = count;
    return all;
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index operator[](Index index) const { return listed_.empty() ? index : listed_[at(index)]; }
  [[nodiscard]] Index back() const { return (*this)[size_ - 1]; }

  /// The list must be sorted.
  [[nodiscard]] Index count_before(Index position) const {
    if (listed_.empty()) return (std::min)(position, size_);
    return static_cast<Index>(std::lower_bound(listed_.begin(), listed_.end(), position) - listed_.begin());
  }

  [[nodiscard]] Positions list() const {
    Positions all(at(size_));
    for (Index index = 0; index < size_; ++index) all[at(index)] = (*this)[index];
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
