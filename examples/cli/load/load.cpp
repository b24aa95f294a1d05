#include "load/load.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "load/columns.hpp"
#include "load/levels.hpp"
#include "load/summary.hpp"
#include "load/time/clock.hpp"
#include "load/time/parts.hpp"
#include "read/layout/layout.hpp"
#include "read/table/json.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

void note_layout(const Header& header, const Sheet& sheet, Notes& notes) {
  const std::string line = "line " + std::to_string(header.last_line);
  if (header.line == 0) notes.emplace_back("the file has no header, so its columns are named by number");
  if (header.line > 0 && header.last_line > header.line && !header.json)
    notes.push_back(line + " is taken for units, and left out");
  if (header.line > 0 && header.names().front() == "0" && !header.json)
    notes.push_back(line + " is taken for the header that pandas gives to columns with no names");
  if (sheet.note()) notes.push_back(*sheet.note());
  const std::size_t passed = sheet.line(sheet.rows() - 1) - sheet.line(0) + 1 - sheet.rows();
  if (header.names().size() == 1 && passed > 0 && !header.json) {
    notes.push_back("empty lines, comments and rules are not counted as rows (there are " + std::to_string(passed) +
                    "); write NA for a missing value");
  }
}

/// The sheet keeps a column only if its cells' text may be asked for, so that the numbers are not held twice.
seam::Variable variable_in(const std::shared_ptr<Sheet>& sheet, std::size_t index, bool labels, bool groups) {
  seam::Variable variable = variable_of(sheet->column(index), labels || groups);
  if (labels || groups) {
    variable.label = [sheet, index, groups](seam::Index row) {
      const Column& own = sheet->column(index);
      return groups ? own.text(static_cast<std::size_t>(row)) : own.label(static_cast<std::size_t>(row));
    };
  }
  return variable;
}

}  // namespace

seam::Variable variable_of(Column& column, bool stay) {
  seam::Variable variable{.name = column.name(),
                          .kind = column.numeric() ? seam::Variable::Kind::number : seam::Variable::Kind::category};
  for (const auto& [row, cell] : column.mistyped())
    variable.faults.emplace(static_cast<seam::Index>(row), *column.fault(row));
  for (const auto& [row, side] : column.limits())
    (side < 0 ? variable.below : variable.above).push_back(static_cast<seam::Index>(row));
  variable.values = column.values(stay);
  return variable;
}

void drop_summary_rows(Sheet& sheet, const Picks& picks, const Header& header, const std::vector<ColumnSurvey>& surveys,
                       Notes& notes) {
  const std::size_t count = count_summary_rows(sheet, sheet.column(picks.response), header, surveys);
  if (count == 0) return;
  notes.push_back(sheet.place(sheet.rows() - count) +
                  (count == 1
                       ? " is a total or other summary of the rows above, and is left out"
                       : " and those after it are totals or other summaries of the rows above, and are left out"));
  sheet.truncate(sheet.rows() - count);
}

Table load(Source& file, const Settings& settings) {
  std::optional<Source> json = settings.delimiter ? std::nullopt : table_from_json(file);
  return json ? load_under(*json, json_header(*json), settings)
              : load_under(file, header_naming(file, settings), settings);
}

Table load_under(Source& source, const Header& header, const Settings& settings) {
  const std::vector<ColumnSurvey> surveys = survey_columns(source, header, settings.decimal);
  Table table;
  Picks picks = pick_columns(header, surveys, settings, table.notes);
  const auto sheet = std::make_shared<Sheet>(source, header, std::move(picks.columns));
  note_layout(header, *sheet, table.notes);
  drop_summary_rows(*sheet, picks, header, surveys, table.notes);
  tabulate(sheet, std::move(picks), surveys, settings, table);
  return table;
}

Settings for_new_rows(const Settings& settings, const seam::Request& request, const seam::Finding& finding) {
  Settings reading{.spell = settings.spell,
                   .delimiter = settings.delimiter,
                   .decimal = settings.decimal,
                   .date_order = settings.date_order};
  std::vector<std::string>& names = reading.new_rows.emplace(request.predictors);
  names.insert(names.end(), request.shared.begin(), request.shared.end());
  names.insert(names.end(), {request.offset, request.exposure, request.unit});
  std::erase(names, "");
  reading.request.unit = request.unit;
  if (finding.time) reading.request.time = finding.time->name;
  return reading;
}

void add_remarks(const Table& table, seam::Report& report) {
  const std::vector<std::string> notes = worded(table.notes);
  report.notes.insert(report.notes.begin(), notes.begin(), notes.end());
  for (seam::Finding& finding : report.findings) {
    if (!table.date_warning.empty())
      finding.segmentation.warnings.push_back({seam::Warning::Kind::date_order, table.date_warning, {{"date_order"}}});
  }
}

void tabulate(const std::shared_ptr<Sheet>& sheet, Picks picks, const std::vector<ColumnSurvey>& surveys,
              const Settings& settings, Table& table) {
  for (const std::size_t index : picks.predictors) join_stray_levels(sheet->column(index), sheet->rows(), table.notes);
  if (!sheet->column(picks.response).numeric() && picks.label != std::vector{picks.response} && !settings.new_rows)
    join_stray_levels(sheet->column(picks.response), sheet->rows(), table.notes);
  const std::optional<std::size_t> order = join_date_parts(*sheet, picks.order);
  const std::optional<std::size_t> label = picks.label == picks.order ? order : join_date_parts(*sheet, picks.label);

  table.request = std::move(picks.request);
  if (order) table.request.order_by = sheet->column(*order).name();
  if (label) (table.request.time.empty() ? table.series.index : table.request.time) = sheet->column(*label).name();
  const std::optional<std::size_t> ready = table.series.columns().empty() ? std::nullopt : label ? label : order;
  for (std::size_t index = 0; index < sheet->columns(); ++index) {
    const Column& column = sheet->column(index);
    if (index == ready) continue;
    if (column.flags() > 0)
      table.notes.push_back("flags after the numbers of column " + quote(column.name()) +
                            " are ignored: " + std::to_string(column.flags()));
    const bool tells_time = index == order || index == label || index == picks.dates;
    seam::Variable variable = variable_in(sheet, index, tells_time, picks.is_key(index));
    if (tells_time) read_clock({*sheet, column, surveys[column.index()], settings, index == order}, variable, table);
    if (variable.kind == seam::Variable::Kind::category) variable.levels = column.levels();
    table.series.add(std::move(variable));
  }
  table.series.place = [sheet](seam::Index row) { return sheet->place(static_cast<std::size_t>(row)); };
}

}  // namespace cli
