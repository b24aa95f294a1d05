#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "load/load.hpp"
#include "read/table/sheet.hpp"

namespace cli {

/// The date that the cells of a year, a month and the like make under these names, or "" if one is empty.
std::string joined_date(const std::vector<std::string>& names, const std::vector<std::string>& cells);

/// What the local clock showed at a date that stands alone, in days since 1970. NaN if it is none, or could be either
/// of two.
double day_of(const std::string& cell, std::optional<DateOrder> given);

/// The place in the sheet of the column that these parts make: the only one, or a new one of dates such as 2020-01.
std::optional<std::size_t> join_date_parts(Sheet& sheet, const std::vector<std::size_t>& parts);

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
