#pragma once

#include <memory>
#include <seam/report.hpp>
#include <seam/series.hpp>
#include <string>
#include <vector>

#include "load/columns.hpp"
#include "settings.hpp"

namespace cli {

/// A file as the library takes it.
struct Table {
  seam::Series series{};
  seam::Request request{};
  /// What was guessed about the file.
  Notes notes{};
  /// A doubt about the order of day, month and year, which bears on every group.
  std::string date_warning{};
};

/// A column's values and faults. Unless the values are to `stay`, the column has none afterwards.
seam::Variable variable_of(Column& column, bool stay);

/// Reads the columns that the settings call for.
Table load(Source& file, const Settings& settings);
Table load_under(Source& source, const Header& header, const Settings& settings);
/// The settings that read the rows which a finding is to predict. `request` is the one that gave it.
Settings for_new_rows(const Settings& settings, const seam::Request& request, const seam::Finding& finding);
/// Adds to the library's report what the reader has to say.
void add_remarks(const Table& table, seam::Report& report);

// The last steps of `load`, which also serve a table that was never a file.

void drop_summary_rows(Sheet& sheet, const Picks& picks, const Header& header, const std::vector<ColumnSurvey>& surveys,
                       Notes& notes);
/// Sets the table's request, and adds the sheet's columns to its series. If that has a column already, it stands for
/// the one that labels the rows, or else orders them.
void tabulate(const std::shared_ptr<Sheet>& sheet, Picks picks, const std::vector<ColumnSurvey>& surveys,
              const Settings& settings, Table& table);

}  // namespace cli
