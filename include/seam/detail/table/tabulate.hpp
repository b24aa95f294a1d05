#pragma once

#include <utility>

#include "seam/detail/base/rows/rows.hpp"
#include "seam/detail/table/terms.hpp"
#include "seam/detail/table/when.hpp"
#include "seam/result.hpp"

// The first stage: from the user's rows to those that are searched, and the map back.
namespace seam::detail {

/// Where the rows that were searched lie among all the rows. A change falls just before the first kept row after it.
struct RowMap {
  Subset kept;
  Index rows = 0;

  [[nodiscard]] Index position(Index index) const {
    if (index == size_of(kept)) return rows;
    return index == 0 ? 0 : kept[index];
  }

  void restore(Positions& changes) const {
    for (Index& change : changes) change = position(change);
  }

  /// All but the fitted values and the residuals.
  void restore(Segmentation& found) const {
    restore(found.change_points);
    for (Index& row : found.outliers) row = kept[row];
    for (Segment& segment : found.segments) {
      segment.begin = position(segment.begin);
      segment.end = position(segment.end);
    }
    for (Change& change : found.changes)
      change = {position(change.position), change.evidence, position(change.low), position(change.high)};
  }
};

/// The source of a run's rows, if they come as arrays. Those with no weight are dropped, so that they affect neither
/// the n of the penalty, nor a segment's length, nor the noise.
class Arrays {
 public:
  RowMap map;

  explicit Arrays(Rows rows, bool drops_weightless = true)
      : map{Subset::first(rows.count), rows.count}, rows_(std::move(rows)), drops_(drops_weightless) {}

  [[nodiscard]] static bool has_weightless(const Rows& rows) {
    return !rows.weights.empty() && least_of(rows.weights.column()) == 0;
  }

  /// The rows can be taken only once.
  Rows tabulate() {
    if (!drops_ || !has_weightless(rows_)) return std::move(rows_);
    map.kept = Subset(rows_.with_weight());
    return std::exchange(rows_, {}).subset(map.kept.list());
  }

  /// Throws the error of a refused value again, with its row among all the rows.
  [[noreturn]] void restate(const BadValue& bad) const {
    throw bad_value(bad.in, map.kept[bad.row], bad.column, bad.problem);
  }

 private:
  Rows rows_;
  bool drops_;
};

/// The source of a run's rows, if they are one group of a series.
struct TableGroup {
  /// Both must outlive the group.
  const Roles& roles;
  const Request& request;
  Selection selection;
  LabelledTerms terms;
  /// The changes of `Request::at`, among the rows that are kept.
  Positions known;

  TableGroup(const Roles& columns, const Request& asked, Positions rows)
      : roles(columns),
        request(asked),
        selection(roles, request, std::move(rows)),
        terms(roles, selection, !request.no_intercept),
        known(known_changes(request, roles, selection)) {}
  // The terms point into the selection.
  TableGroup(const TableGroup&) = delete;
  TableGroup& operator=(const TableGroup&) = delete;

  /// The rows can be taken only once.
  Rows tabulate() {
    Rows rows = terms.take_rows(request.spec);
    rows.known = known;
    return rows;
  }

  /// Throws the error of a refused value again, with its line and column in the user's table.
  [[noreturn]] void restate(const BadValue& bad) const {
    const Variable* column = roles.responses.at(to_size(bad.in == BadValue::In::y ? bad.column : 0));
    if (bad.in == BadValue::In::weights) column = roles.weights;
    if (bad.in == BadValue::In::exposure) column = roles.exposure;
    if (bad.in == BadValue::In::trials) column = roles.trials;
    throw Error(roles.place(selection.row(bad.row), *column) + ": the value " + bad.problem);
  }
};

}  // namespace seam::detail
