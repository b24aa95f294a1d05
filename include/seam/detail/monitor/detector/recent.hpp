#pragma once

#include <algorithm>
#include <vector>

#include "seam/detail/base/rows/rows.hpp"
#include "seam/detail/monitor/archive.hpp"

namespace seam::detail {

/// One row of a stream, in the user's units.
struct Reading {
  Span x;
  double y = 0;
  double weight = 1;
  double offset = 0;
  /// How many rows came before it, with those that were skipped.
  Index position = 0;
};

/// A change that has been found, in the user's units.
struct Shift {
  Index position = 0;
  Eigen::VectorXd before;
  Eigen::VectorXd after;
};

/// The latest rows of a stream, oldest first.
class RecentRows {
 public:
  RecentRows() = default;
  RecentRows(Index columns, Index capacity) : columns_(columns), capacity_(capacity) {}

  [[nodiscard]] Index size() const { return (std::min)(added_, capacity_); }

  void add(const Reading& row) {
    if (added_ < capacity_) cells_.resize(cells_.size() + to_size(columns_ + 4));
    double* cell = std::copy(row.x.begin(), row.x.end(), &cells_[to_size(next_ * (columns_ + 4))]);
    for (const double value : {row.y, row.weight, row.offset, to_double(row.position)}) *cell++ = value;
    next_ = next_ + 1 == capacity_ ? 0 : next_ + 1;
    ++added_;
  }

  [[nodiscard]] Reading operator[](Index index) const {
    const double* const x = &cells_[to_size((added_ - size() + index) % capacity_ * (columns_ + 4))];
    const double* const rest = x + columns_;
    return {{x, to_size(columns_)}, rest[0], rest[1], rest[2], static_cast<Index>(rest[3])};
  }

  /// The first that is not before a position.
  [[nodiscard]] Index index_of(Index position) const {
    Index index = size();
    while (index > 0 && (*this)[index - 1].position >= position) --index;
    return index;
  }

  /// Those from `first` on, as a fit takes them.
  [[nodiscard]] Rows rows(Index first = 0) const {
    const Index count = size() - first;
    Rows rows{count, Columns::all(count, columns_, 0), {count, 1}, {count, 1}, {count, 1}};
    for (Index i = 0; i < rows.y.stride(); ++i) {
      const Reading row = (*this)[first + (std::min)(i, count - 1)];
      rows.y.edit()[i] = row.y;
      rows.weights.edit()[i] = row.weight;
      rows.offset.edit()[i] = row.offset;
      for (Index j = 0; j < columns_ && i < count; ++j) rows.x.edit(j)[i] = row.x[to_size(j)];
    }
    return rows;
  }

  void keep(Archive& archive) { archive(columns_, capacity_, added_, next_, cells_); }

 private:
  Index columns_ = 0;
  Index capacity_ = 0;
  Index added_ = 0;
  Index next_ = 0;
  std::vector<double> cells_;
};

}  // namespace seam::detail
