#include "load/batches.hpp"

#include <algorithm>
#include <utility>

#include "load/time/clock.hpp"
#include "load/time/parts.hpp"
#include "read/layout/layout.hpp"
#include "read/lines/records.hpp"
#include "read/lines/trimmings.hpp"
#include "read/table/json.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

bool is_json_line(const std::string& line) { return trim(line).starts_with('{'); }

/// The lines as text, each that `fits` and an empty one for each other.
Source source_of(const std::vector<std::string>& lines, const std::function<bool(std::size_t index)>& fits) {
  std::string text;
  for (std::size_t index = 0; index < lines.size(); ++index) text += (fits(index) ? lines[index] : "") + '\n';
  return Source::from_text(text);
}

/// The labels read the cells, so those must outlive them.
seam::Variable labels_of(const std::vector<BatchColumn>& cells, std::size_t rows, const Picks& picks,
                         const Settings& settings) {
  // Their column may be a predictor too, so the labels go under a name that no column can have.
  seam::Variable variable{.name = std::string(1, '\0'), .kind = seam::Variable::Kind::date};
  std::vector<std::string> names;
  std::vector<BatchColumn> parts;
  for (const std::size_t part : picks.label) {
    names.push_back(picks.columns[part].name());
    parts.push_back(cells[part]);
  }
  variable.label = [names, parts](seam::Index row) {
    std::vector<std::string> texts(parts.size());
    std::ranges::transform(parts, texts.begin(),
                           [&](const BatchColumn& part) { return to_utf8(part.text(static_cast<std::size_t>(row))); });
    return joined_date(names, texts);
  };
  const BatchColumn& first = parts.front();
  if (parts.size() == 1 && first.dates) {
    variable.values.assign(first.numbers.begin(), first.numbers.end());
    variable.clock.assign(first.clock.begin(), first.clock.end());
    return variable;
  }
  for (std::size_t row = 0; row < rows; ++row) {
    if (parts.size() == 1 && !first.numbers.empty()) {
      add_instant(names.front(), first.numbers[row], variable);
    } else {
      add_instant(names.front(), variable.label(static_cast<seam::Index>(row)), settings.date_order, variable);
    }
  }
  return variable;
}

}  // namespace

seam::Series batch_of(const std::vector<BatchColumn>& cells, std::size_t rows, Picks& picks, const Settings& settings) {
  seam::Series series;
  for (std::size_t index = 0; index < picks.columns.size(); ++index) {
    Column& column = picks.columns[index];
    const BatchColumn& own = cells[index];
    if (picks.is_key(index) || !column.numeric()) {
      // The labels' own column is read by `labels_of`.
      const bool only_labels =
          own.dates && picks.label == std::vector{index} && std::ranges::count(picks.predictors, index) == 0;
      std::vector<std::string> words(rows);
      for (std::size_t row = 0; row < rows && !only_labels; ++row) {
        if (const std::string cell = own.text(row); !column.is_absent(cell)) words[row] = to_utf8(cell);
      }
      series.add(column.name(), words);
    } else if (!own.numbers.empty() && !own.dates) {
      series.add(column.name(), std::vector(own.numbers.begin(), own.numbers.end()));
    } else {
      column.truncate(0);
      for (std::size_t row = 0; row < rows; ++row) column.add(own.text(row));
      series.add(variable_of(column, false));
    }
  }
  if (picks.label.empty()) return series;
  series.add(labels_of(cells, rows, picks, settings));
  series.index = series.columns().back()->name;
  return series;
}

seam::Watch watch_after(Table history, const Settings& settings) {
  if (!history.request.time.empty()) history.series.index = std::exchange(history.request.time, "");
  return {history.series, history.request, settings.rows_for_a_false_alarm()};
}

Batches::Batches(Source& table, const Settings& settings) : settings_(settings) {
  std::optional<Source> json = settings.delimiter ? std::nullopt : table_from_json(table);
  header_ = json ? json_header(*json) : header_naming(table, settings);
  pick(json ? *json : table);
}

Batches::Batches(const std::vector<std::string>& first, const Settings& settings) : settings_(settings) {
  if (!first.empty() &&
      (is_json_line(first.front()) || trim(first.front()).starts_with("[{") || trim(first.front()) == "[")) {
    const auto is_record = [&](std::size_t index) {
      return is_json_line(first[index]) && json_record(first[index], {});
    };
    if (!is_record(0)) throw Refusal("line 1 is no whole record; JSON is watched with one object on each line");
    // The copy keeps a lone record from being read as a table of its own.
    std::vector<std::string> records = first;
    records.push_back(first.front());
    Source lines = source_of(records, [&](std::size_t index) { return index == first.size() || is_record(index); });
    std::optional<Source> json = table_from_json(lines);
    if (!json) throw Refusal("the JSON holds no values");
    header_ = json_header(*json);
    pick(*json);
    return;
  }
  // A quote that is left open would swallow the lines after it.
  Source all = source_of(first, [&](std::size_t index) {
    return std::ranges::count(first[index], '"') % 2 == 0 && first[index].find('\0') == std::string::npos;
  });
  header_ = header_naming(all, settings);
  top_lines_ = header_.last_line;
  Source rows = source_of(first, [&](std::size_t index) {
    try {
      return index < top_lines_ || cells_of(first[index]).has_value();
    } catch (const Refusal&) {
      return false;  // `next` reports it.
    }
  });
  pick(rows);
  if (header_.line == 0) notes_.emplace_back("the stream has no header, so its columns are named by number");
}

void Batches::pick(Source& table) {
  picks_ = pick_columns(header_, survey_columns(table, header_, settings_.decimal), settings_, notes_);
  picks_.request.time.clear();
  runs_ = BenchmarkRuns::of(header_.names());
}

std::optional<std::vector<std::string>> Batches::cells_of(const std::string& line) const {
  const std::vector<std::string>& names = header_.names();
  if (line.size() > most_line_bytes) throw Refusal("is longer than the limit of ", most_line_bytes >> 20U, " MiB");
  if (line.find('\0') != std::string::npos) throw Refusal("holds zero bytes");
  if (is_json_line(line) || (header_.json && !trim(line).empty())) {
    if (std::optional<std::vector<std::string>> cells = json_record(line, names)) return cells;
    throw Refusal("is not valid JSON, or is cut off");
  }
  Records records(line, header_.delimiter);
  try {
    if (!records.next()) return std::nullopt;
  } catch (const Refusal&) {
    throw Refusal("opens a quote that is never closed, or has too many cells");
  }
  std::vector<std::string> cells(records.cells().begin(), records.cells().end());
  while (cells.size() > names.size() && cells.back().empty()) cells.pop_back();
  if (cells == names || header_.takes_for_comment(line, records.cells()) || is_rule(line)) return std::nullopt;
  if (cells.size() != names.size())
    throw Refusal("has ", cells.size(), cells.size() == 1 ? " cell" : " cells", ", but ", header_.place(), " has ",
                  names.size());
  return cells;
}

bool Batches::is_another_header(const std::string& line) const {
  if (header_.line == 0 || header_.json || is_json_line(line) || std::ranges::count(line, '"') % 2 == 1) return false;
  Records records(line, header_.delimiter);
  const std::vector<std::string>& names = header_.names();
  return records.next() && std::ranges::count(records.cells(), names[picks_.columns[picks_.response].index()]) > 0 &&
         !std::equal(names.begin(), names.end(), records.cells().begin(),
                     records.cells().begin() + static_cast<std::ptrdiff_t>(header_.width_of(records.cells())));
}

void Batches::restart(std::vector<std::string> top) {
  old_top_ = std::move(top);
  lines_ = top_lines_ = 0;
}

seam::Series Batches::next(const std::vector<std::string>& lines, std::vector<std::string>& faults) {
  const auto shared = std::make_shared<std::vector<std::vector<std::string>>>();
  auto& rows = *shared;
  std::vector<std::size_t> numbers;
  for (const std::string& line : lines) {
    if (++lines_ <= top_lines_ || (lines_ <= old_top_.size() && line == old_top_[lines_ - 1])) continue;
    if (lines_ <= std::max<std::size_t>(old_top_.size(), 1) && is_another_header(line))
      throw Refusal("the stream's header differs from the ", settings_.history ? "history's" : "state's",
                    "; give both the same columns, in the same order");
    try {
      std::optional<std::vector<std::string>> cells = cells_of(line);
      if (!cells) continue;
      if (std::vector<std::string_view> views(cells->begin(), cells->end()); runs_) {
        if (!runs_->take(views)) continue;
        cells = std::vector<std::string>(views.begin(), views.end());
      }
      rows.push_back(std::move(*cells));
    } catch (const Refusal& fault) {
      faults.push_back("line " + std::to_string(lines_) + ' ' + fault.what());
      rows.emplace_back(header_.names().size());
    }
    numbers.push_back(lines_);
  }

  std::vector<BatchColumn> columns;
  for (const Column& column : picks_.columns)
    columns.push_back({[shared, index = column.index()](std::size_t row) { return (*shared)[row][index]; }});
  seam::Series series = batch_of(columns, rows.size(), picks_, settings_);
  series.place = [numbers](seam::Index row) {
    return "line " + std::to_string(numbers[static_cast<std::size_t>(row)]);
  };
  return series;
}

}  // namespace cli
