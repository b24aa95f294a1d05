#pragma once

#include <algorithm>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "seam/core/result.hpp"
#include "seam/core/rows/subset.hpp"
#include "seam/series/roles.hpp"

namespace seam::detail {

/// A group's rows in the order in which they are searched, and those of them that count.
class Selection {
 public:
  /// The series' row at each position.
  Subset order;
  /// The positions that are searched. The others have a missing cell, or no weight.
  Subset kept;
  Index dropped = 0;
  /// The column that the rows are in the order of, if any. No change falls between rows that are equal in it.
  const Variable* axis;
  /// Whether `Auto` had to sort the rows by that column.
  bool sorted = false;
  /// Whether a row is dropped if its label is missing.
  bool needs_label;
  std::vector<Warning> warnings;

  Selection(const Roles& roles, Positions rows, bool descending) : axis(roles.order), needs_label(roles.label_named) {
    if (axis == nullptr && roles.label && tells_time(*roles.label)) follow_label(roles, rows);
    if (roles.order != nullptr || sorted) sort(rows, descending);
    order = Subset(std::move(rows));
    keep_complete(roles);
  }

  [[nodiscard]] Index row(Index index) const { return order[kept[index]]; }

  [[nodiscard]] Positions kept_rows() const {
    Positions rows = kept.list();
    for (Index& position : rows) position = order[position];
    return rows;
  }

  /// The positions, among the kept rows, at which the axis moves on.
  [[nodiscard]] Positions steps_of_axis() const {
    const std::vector<double>& keys = keys_of(*axis);
    Positions steps;
    for (Index index = 1; index < size_of(kept); ++index) {
      if (keys[at(row(index))] != keys[at(row(index - 1))]) steps.push_back(index);
    }
    return steps;
  }

 private:
  static const std::vector<double>& keys_of(const Variable& column) {
    return column.ranks.empty() ? column.values : column.ranks;
  }

  /// `Auto` makes the labels the time axis if they run forwards, or will once sorted. Dates that go back only now and
  /// then may be a clock that was set back, or several series one after another, so those are left as they are.
  void follow_label(const Roles& roles, const Positions& rows) {
    const Variable& label = *roles.label;
    const std::vector<double>& keys = keys_of(label);
    Index forward = 0;
    Index backward = 0;
    Index blank = 0;
    const double* last = nullptr;
    for (const Index row : rows) {
      const double& key = keys[at(row)];
      blank += is_nan(key) && (!is_nan(roles.responses.front()->values[at(row)])) ? 1 : 0;
      if (is_nan(key)) continue;
      if (last != nullptr && key != *last) ++(key > *last ? forward : backward);
      last = &key;
    }
    // A label that is often blank, or takes only a value or two, is an annotation and not a time axis.
    if (20 * blank > size_of(rows) || forward + backward < 2 || !label.faults.empty()) return;
    const bool dates = label.kind == Variable::Kind::date;
    const bool sortable = forward == 0 || (dates && 2 * backward > forward);
    if (roles.automatic && (backward == 0 || sortable)) {
      axis = &label;
      sorted = backward > 0;
      needs_label = true;
    } else if (backward > 0 && (dates || forward == 0)) {
      warnings.push_back({Warning::Kind::row_order, message("column ", in_quotes(label.name),
                                                            forward == 0 ? " runs newest first" : " is not in order",
                                                            ", and the rows are searched as they stand")});
    }
  }

  void sort(Positions& rows, bool descending) const {
    const std::vector<double>& keys = keys_of(*axis);
    // Rows with no key go last, and those with equal keys keep their order.
    const auto standing = [&](Index row) {
      const double& key = keys[at(row)];
      return std::tuple(is_nan(key), is_nan(key) ? 0 : descending ? -key : key, row);
    };
    const auto before = [&](Index a, Index b) { return standing(a) < standing(b); };
    if (!std::is_sorted(rows.begin(), rows.end(), before)) std::sort(rows.begin(), rows.end(), before);
  }

  void keep_complete(const Roles& roles) {
    Variables others{roles.offset, roles.weights, roles.exposure, roles.trials, axis};
    others.insert(others.end(), roles.shared.begin(), roles.shared.end());
    others.insert(others.end(), roles.predictors.begin(), roles.predictors.end());
    std::erase(others, nullptr);
    const bool fills = roles.fills_missing && roles.responses.size() > 1;
    for (Index position = 0; position < size_of(order); ++position) {
      const Index row = order[position];
      std::size_t known = 0;
      for (const Variable* response : roles.responses)
        known += roles.has_value(*response, row, roles.drops_missing || fills) ? 1 : 0;
      bool complete = fills ? known > 0 : known == roles.responses.size();
      for (const Variable* column : others) complete &= roles.has_value(*column, row, roles.drops_missing);
      // A label need not be a number like the others, but it must be there.
      if (needs_label && !roles.label->faults.contains(row))
        complete &= roles.has_value(*roles.label, row, roles.drops_missing);
      dropped += complete ? 0 : 1;
      if (complete && has_weight(roles, row)) kept.push_back(position);
    }
    require(dropped < size_of(order), "each of the ", dropped,
            " rows has a missing cell; leave its column out of --predictors");
    require(kept.size() > 0, "every weight or number of trials is 0; at least one must be above 0");
  }

  /// Successes among no trials are kept, so that they are refused.
  static bool has_weight(const Roles& roles, Index row) {
    const auto zero = [&](const Variable* column) { return column != nullptr && column->values[at(row)] == 0; };
    return !zero(roles.weights) && !(zero(roles.trials) && zero(roles.responses.front()));
  }
};

}  // namespace seam::detail
