#include "load/files/files.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "load/summary.hpp"
#include "read/benchmark/output.hpp"
#include "read/layout/layout.hpp"
#include "read/table/body.hpp"
#include "read/table/json.hpp"

namespace cli {
namespace {

constexpr std::string_view file_column = "file";

/// Rows from many files, whose columns are matched by name.
class Stack {
 public:
  void add_row(std::string place) { rows_.push_back({std::move(place), {}}); }

  void set(const std::string& name, std::string cell) {
    const auto [entry, fresh] = columns_.try_emplace(name, names_.size());
    if (fresh) names_.push_back(name);
    rows_.back().cells.resize(std::max(rows_.back().cells.size(), entry->second + 1), "#N/A");
    rows_.back().cells[entry->second] = std::move(cell);
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// Its errors name each row's own file.
  Table load(const Settings& settings) {
    if (rows_.empty()) throw Refusal("the files have no rows");
    std::string text;
    append_line({names_.begin(), names_.end()}, text);
    std::vector<std::string> places;
    for (Row& row : rows_) {
      row.cells.resize(names_.size(), "#N/A");
      append_line({row.cells.begin(), row.cells.end()}, text);
      places.push_back(std::move(row.place));
    }
    rows_ = {};
    Source source = Source::from_text(text);
    Header header;
    header.line = header.last_line = 1;
    header.origin = "the files' header";
    header.set_names(names_);
    Table table = load_under(source, header, settings);
    table.series.place = [places = std::move(places)](seam::Index row) {
      return places.at(static_cast<std::size_t>(row));
    };
    return table;
  }

 private:
  struct Row {
    std::string place;
    std::vector<std::string> cells;
  };

  std::map<std::string, std::size_t> columns_;
  std::vector<std::string> names_;
  std::vector<Row> rows_;
};

/// Calls `read(source, index)` for each file, and names the one in which a fault lies.
void each_file(const std::vector<std::string>& files, const std::function<void(Source&, std::size_t)>& read) {
  for (std::size_t index = 0; index < files.size(); ++index) {
    try {
      Source source = Source::open(files[index]);
      read(source, index);
    } catch (const seam::Error& error) {
      throw Refusal(files[index], ": ", worded(error.what(), error.remedies));
    }
  }
}

/// The files' stems or, where those repeat, their folders' names or their whole paths.
std::vector<std::string> labels_of(const std::vector<std::string>& files) {
  for (const bool folders : {false, true}) {
    std::vector<std::string> labels;
    labels.reserve(files.size());
    for (const std::filesystem::path path : files)
      labels.push_back((folders                     ? path.parent_path().filename()
                        : path.extension() == ".gz" ? path.stem().stem()
                                                    : path.stem())
                           .string());
    if (std::set(labels.begin(), labels.end()).size() == files.size() && std::ranges::count(labels, "") == 0)
      return labels;
  }
  if (std::set(files.begin(), files.end()).size() < files.size()) throw Refusal("a file is named twice");
  return files;
}

/// A row for each output, in order of their dates, and a column for each benchmark, in the unit of its first run.
Table benchmark_table(std::vector<std::pair<BenchmarkOutput, std::string>> outputs, Settings& settings) {
  const auto date = [](const auto& one) { return one.first.date; };
  const bool dated = std::ranges::all_of(outputs, [&](const auto& one) { return date(one).has_value(); });
  if (dated) std::ranges::stable_sort(outputs, {}, date);
  Stack stack;
  std::map<std::string, double> units;
  for (const auto& [output, label] : outputs) {
    stack.add_row("file " + quote(label));
    stack.set(std::string(file_column), label);
    for (const auto& [name, nanoseconds, unit] : output.timings)
      stack.set(name, seam::detail::exactly(nanoseconds / units.try_emplace(name, unit).first->second));
  }
  if (units.empty()) throw Refusal("no benchmark has a time in any of the files");
  if (!settings.response) {
    settings.request.each = true;
    settings.response.emplace(stack.names().begin() + 1, stack.names().end());
  }
  settings.decimal = Decimal::point;
  if (settings.request.time.empty()) settings.request.time = file_column;
  if (settings.request.row_order == seam::Request::RowOrder::by_labels)
    settings.request.row_order = seam::Request::RowOrder::oldest_first;
  Table table = stack.load(settings);
  if (!dated)
    table.notes.emplace_back("some outputs have no date, so all are taken in the order in which they were named");
  return table;
}

/// One file's rows after another's. They get a column of their files' labels if an option names it.
Table stacked_table(const std::vector<std::string>& labels, const Settings& settings) {
  const seam::Request& request = settings.request;
  const bool labelled = std::ranges::any_of(
      std::array{request.time, request.group_by, request.unit},
      [](const std::string& list) { return (',' + list + ',').find(",file,") != std::string::npos; });
  Stack stack;
  Notes notes;
  each_file(settings.files, [&](Source& file, std::size_t index) {
    std::optional<Source> json = settings.delimiter ? std::nullopt : table_from_json(file);
    const Header header = json ? json_header(*json) : header_naming(file, settings);
    const std::vector<std::string>& names = header.names();
    Body body(json ? *json : file, header);
    while (body.next()) {
      const std::size_t line = body.row().line() - (json ? header.last_line : 0);
      const std::string place = settings.files[index] + (json ? ", record " : ", line ") + std::to_string(line);
      if (says_total(body.cells().front())) {
        notes.emplace_back(place + " is a total, and is left out");
        continue;
      }
      stack.add_row(place);
      if (labelled) stack.set(std::string(file_column), labels[index]);
      for (std::size_t j = 0; j < names.size(); ++j) stack.set(names[j], std::string(body.cells()[j]));
    }
    if (body.note()) notes.emplace_back(settings.files[index] + ": " + *body.note());
  });
  Table table = stack.load(settings);
  table.notes.insert(table.notes.begin(), notes.begin(), notes.end());
  return table;
}

}  // namespace

Table load_files(Settings& settings) {
  if (settings.files.size() == 1) {
    Source source = Source::open(settings.files.front());
    // A history begins with one file. Options that name its columns ask for its runs as the rows.
    const bool whole = !settings.response && !settings.grouped() && settings.request.time.empty();
    std::optional<BenchmarkOutput> output = whole ? BenchmarkOutput::in(source) : std::nullopt;
    if (!output) return load(source, settings);
    return benchmark_table({{*std::move(output), labels_of(settings.files).front()}}, settings);
  }
  const std::vector<std::string> labels = labels_of(settings.files);
  std::vector<std::pair<BenchmarkOutput, std::string>> outputs;
  std::string other;
  each_file(settings.files, [&](Source& source, std::size_t index) {
    std::optional<BenchmarkOutput> output = BenchmarkOutput::in(source);
    if (output) {
      outputs.emplace_back(*std::move(output), labels[index]);
    } else if (other.empty()) {
      other = settings.files[index];
    }
  });
  if (outputs.empty()) return stacked_table(labels, settings);
  if (!other.empty())
    throw Refusal(other, " is no whole output of Google Benchmark, as other files are; is it cut off?");
  return benchmark_table(std::move(outputs), settings);
}

}  // namespace cli
