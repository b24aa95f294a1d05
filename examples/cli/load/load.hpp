#pragma once

#include <seam/series/series.hpp>
#include <string>
#include <vector>

#include "read/lines/source.hpp"
#include "read/table/sheet.hpp"
#include "settings.hpp"

namespace cli {

/// A file as the library takes it.
struct Table {
  seam::Series series;
  seam::Request request;
  /// What was guessed about the file.
  std::vector<std::string> notes;
  /// A doubt about the order of day, month and year, which bears on every group.
  std::string date_warning;
};

/// A column's values and faults. Unless the values are to `stay`, the column has none afterwards.
seam::Variable variable_of(Column& column, bool stay);

/// Reads the columns that the settings call for.
Table load(Source& file, const Settings& settings);

}  // namespace cli
