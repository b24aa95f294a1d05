#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/base/progress.hpp"
#include "seam/detail/base/simd/spans.hpp"

namespace seam::detail {

struct WorkingColumns;

/// Columns of numbers, one for each of some rows. Copies share the numbers, and no copy ever sees them altered.
///
/// Each column ends with at least `lane_count` spare entries, so that a whole pack can be loaded from any row, and so
/// that the next column starts on one.
class Columns {
 public:
  /// Where the models of these very numbers keep what they make of them, or null. An edit or a slice has none.
  std::shared_ptr<WorkingColumns> working;

  Columns() = default;
  // Rows are passed on in many places, and inlining these at each would lengthen every user's build.
  [[gnu::noinline]] Columns(const Columns&) = default;
  [[gnu::noinline]] Columns(Columns&&) noexcept = default;
  [[gnu::noinline]] Columns& operator=(const Columns&) = default;
  [[gnu::noinline]] Columns& operator=(Columns&&) noexcept = default;
  [[gnu::noinline]] ~Columns() = default;

  /// The numbers are yet to be written.
  [[gnu::noinline]] Columns(Index rows, Index columns)
      : rows_(rows),
        stride_(whole_packs(rows) + lane_count),
        columns_(columns),
        owner_(std::make_shared<Eigen::VectorXd>(stride_ * columns)),
        first_(owner_->data()) {
    Heartbeat::pulse(rows);
  }

  [[nodiscard]] static Columns all(Index rows, Index columns, double value) {
    Columns made(rows, columns);
    std::fill_n(made.first_, made.stride_ * columns, value);
    return made;
  }

  /// One column, whose spare entries repeat its last value.
  [[nodiscard]] static Columns of(Span values) {
    Columns made(size_of(values), 1);
    std::fill(std::copy(values.begin(), values.end(), made.first_), made.first_ + made.stride(), values.back());
    return made;
  }

  [[nodiscard]] bool empty() const { return columns_ == 0; }
  [[nodiscard]] Index cols() const { return columns_; }
  /// The length of a column with its spare entries.
  [[nodiscard]] Index stride() const { return stride_; }

  [[nodiscard]] const double& operator[](Index row) const { return first_[row]; }
  [[nodiscard]] const double& operator()(Index row, Index j) const { return first_[j * stride_ + row]; }

  /// Column j, whole or in part, without the spare entries. It has no numbers if there are no columns.
  [[nodiscard]] Span column(Index j = 0) const { return part({0, rows_}, j); }
  [[nodiscard]] Span part(Range rows, Index j = 0) const {
    return empty() ? Span() : Span(first_ + j * stride_ + rows.begin, to_size(rows.size()));
  }

  /// Whether this is one constant column.
  [[nodiscard]] bool is_level() const { return known_level_ || (columns_ == 1 && is_constant(column())); }

  /// Spares `is_level` its pass over the rows, until the next edit.
  void remember_level() { known_level_ = is_level(); }

  /// Some of the columns, which are still shared.
  [[nodiscard]] Columns slice(Range columns) const {
    if (empty()) return {};
    Columns some = *this;
    some.working = nullptr;
    some.first_ += columns.begin * stride_;
    some.columns_ = columns.size();
    some.known_level_ = known_level_ && !some.empty();
    return some;
  }

  /// Where to write column j. If the numbers are shared, this object first takes a copy of its own.
  [[gnu::noinline]] double* edit(Index j = 0) {
    if (owner_.use_count() > 1) *this = widened(0);
    known_level_ = false;
    working = nullptr;
    return first_ + j * stride_;
  }

  /// A copy, with `more` columns of zeros.
  [[nodiscard]] Columns widened(Index more) const {
    Columns wide(rows_, columns_ + more);
    std::fill_n(std::copy_n(first_, stride_ * columns_, wide.first_), stride_ * more, 0.0);
    return wide;
  }

  /// These rows alone. The spare entries are the same as before.
  [[nodiscard]] Columns picked(const Positions& rows) const {
    Columns some(size_of(rows), columns_);
    double* next = some.first_;
    for (Index j = 0; j < columns_; ++j) {
      for (const Index row : rows) *next++ = (*this)(row, j);
      next = std::fill_n(next, some.stride() - some.rows_, (*this)(stride_ - 1, j));
    }
    return some;
  }

  void divide_by(double divisor) {
    const Columns given = owner_.use_count() > 1 ? std::exchange(*this, {rows_, columns_}) : *this;
    divide({given.first_, to_size(stride_ * columns_)}, divisor, first_);
  }

 private:
  Index rows_ = 0;
  Index stride_ = 0;
  Index columns_ = 0;
  std::shared_ptr<Eigen::VectorXd> owner_;
  double* first_ = nullptr;
  bool known_level_ = false;
};

}  // namespace seam::detail
