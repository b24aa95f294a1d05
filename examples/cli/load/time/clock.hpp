#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "load/load.hpp"
#include "read/table/sheet.hpp"

namespace cli {

/// Adds one cell of a stream to its labels, which cannot wait for the whole column. A number that is no date only
/// orders the rows, and a date that could be either of two is missing.
void add_instant(const std::string& name, const std::string& cell, std::optional<DateOrder> given,
                 seam::Variable& labels);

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

void add_instant(const std::string& name, double number, seam::Variable& labels);

}  // namespace cli
