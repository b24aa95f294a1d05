#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/table/cells.hpp"
#include "seam/detail/table/order.hpp"
#include "seam/result.hpp"

namespace seam::detail {

/// A number that stands for a missing value in a column, and how many cells hold it.
struct Sentinel {
  const Variable* column;
  double value;
  Index cells;
};

/// A group's rows in the order in which they are searched, and those of them that count.
class Selection {
 public:
  /// The series' row at each position.
  Subset order;
  /// The positions that are searched. The others have a missing cell, or no weight.
  Subset kept;
  Index dropped = 0;
  /// As in `Ordering`.
  const Variable* axis = nullptr;
  bool sorted = false;
  std::vector<Sentinel> sentinels;
  std::vector<Warning> warnings;

  Selection(const Roles& roles, const Request& request, Positions rows) {
    Ordering ordering(roles, request, std::move(rows));
    if (!ordering.ambiguity.empty()) {
      const std::vector<Remedy> ways{{"row_order", "oldest-first"}, {"row_order", "newest-first"}};
      require(!request.is_directed_gate(), ordering.ambiguity, ", and this gate depends on which way the rows run",
              ways[0], ways[1]);
      warnings.push_back({Warning::Kind::row_order,
                          ordering.ambiguity + ", so the rows are taken in the file's order, as if oldest first",
                          ways});
    }
    axis = ordering.axis;
    sorted = ordering.sorted;
    order = Subset(std::move(ordering.rows));
    for (const Variables* some : {&roles.responses, &roles.predictors, &roles.shared}) {
      for (const Variable* column : *some) find_sentinel(*column);
    }
    keep_complete(roles);
  }

  [[nodiscard]] Index row(Index index) const { return order[kept[index]]; }
  [[nodiscard]] Positions kept_rows() const {
    Positions rows = kept.list();
    for (Index& position : rows) position = order[position];
    return rows;
  }

  [[nodiscard]] bool holds_sentinel(const Variable& column, Index row) const {
    return std::ranges::any_of(sentinels, [&](const Sentinel& one) {
      return one.column == &column && one.value == column.values[to_size(row)];
    });
  }

  /// The positions, among the kept rows, at which the axis moves on.
  [[nodiscard]] Positions steps_of_axis() const {
    const std::vector<double>& keys = keys_of(*axis);
    Positions steps;
    for (Index index = 1; index < size_of(kept); ++index) {
      if (keys[to_size(row(index))] != keys[to_size(row(index - 1))]) steps.push_back(index);
    }
    return steps;
  }

 private:
  /// A positive one may be a true value, such as a timeout or a price, so it only gets a warning.
  void find_sentinel(const Variable& column) {
    if (column.kind != Variable::Kind::number) return;
    bool any = false;
    for (Index position = 0; position < order.size() && !any; ++position)
      any = is_sentinel(column.values[to_size(order[position])], {0, 0});
    if (!any) return;
    std::vector<double> values(to_size(order.size()));
    for (Index position = 0; position < size_of(values); ++position)
      values[to_size(position)] = column.values[to_size(order[position])];
    const std::optional<double> found = sentinel_in(values);
    if (!found) return;
    const auto cells = static_cast<Index>(std::ranges::count(values, *found));
    if (*found < 0) return sentinels.push_back({&column, *found, cells});
    warnings.push_back(
        {Warning::Kind::sentinel,
         message("column ", in_quotes(column.name), " holds ", *found, " in ", cells, cells == 1 ? " row" : " rows",
                 ", far from its other values; if that means missing, write NA in its place")});
  }

  void keep_complete(const Roles& roles) {
    Variables others{roles.offset, roles.weights, roles.exposure, roles.trials, roles.unit, axis};
    others.insert(others.end(), roles.shared.begin(), roles.shared.end());
    others.insert(others.end(), roles.predictors.begin(), roles.predictors.end());
    std::erase(others, nullptr);
    const bool fills = roles.fills_missing && roles.responses.size() > 1;
    for (Index position = 0; position < size_of(order); ++position) {
      Heartbeat::pulse(1);
      const Index row = order[position];
      const auto has_value = [&](const Variable* column, bool may_be_missing) {
        return roles.has_value(*column, row, may_be_missing) && !holds_sentinel(*column, row);
      };
      std::size_t known = 0;
      for (const Variable* response : roles.responses)
        known += has_value(response, roles.drops_missing || fills) ? 1 : 0;
      bool complete = fills ? known > 0 : known == roles.responses.size();
      for (const Variable* column : others) complete &= has_value(column, roles.drops_missing);
      // A label need not be a number like the others, but it must be there.
      if (roles.label_named && !roles.label->faults.contains(row))
        complete &= roles.has_value(*roles.label, row, roles.drops_missing);
      dropped += complete ? 0 : 1;
      if (complete && has_weight(roles, row)) kept.push_back(position);
    }
    require(dropped < size_of(order), "each of the ", dropped,
            " rows has a missing cell; leave its column out of the predictors", Remedy{"predictors"});
    require(kept.size() > 0, "every weight or number of trials is 0; at least one must be above 0");
  }

  /// Successes among no trials are kept, so that they are refused.
  static bool has_weight(const Roles& roles, Index row) {
    const auto zero = [&](const Variable* column) { return column != nullptr && column->values[to_size(row)] == 0; };
    return !zero(roles.weights) && !(zero(roles.trials) && zero(roles.responses.front()));
  }
};

}  // namespace seam::detail
