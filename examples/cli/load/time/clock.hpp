#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "load/load.hpp"
#include "read/table/sheet.hpp"

namespace cli {

/// What the local clock showed at a date that stands alone, in days since 1970. NaN if it is none, or could be either
/// of two.
double day_of(const std::string& cell, std::optional<DateOrder> given);

/// A column that orders or labels the rows.
struct Clock {
  const Sheet& sheet;
  const Column& column;
  const ColumnSurvey& survey;
  const Settings& settings;
  /// It is that of --order-by, so every cell must be a number or a date.
  bool orders;
};

/// Makes the column's variable a date or a time, if it is one. Any guess goes into the table's notes.
void read_clock(const Clock& clock, seam::Variable& variable, Table& table);

}  // namespace cli
