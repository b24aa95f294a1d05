#include "read/table/json.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>
#include <utility>
#include <vector>

#include "read/lines/records.hpp"
#include "read/lines/trimmings.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

/// NA would be a word in a column of words.
constexpr std::string_view absent_cell = "#N/A";
/// About the fewest rows in which a change can show.
constexpr std::size_t fewest_rows = 8;

/// A JSON value that keeps its keys in order and its numbers as they were written.
struct Node {
  enum class Type { scalar, number, array, object };

  Type type = Type::scalar;
  /// In an array it is the item's number, from 1.
  std::string key;
  std::string text;
  std::vector<Node> items;

  [[nodiscard]] const Node* array_named(std::string_view name) const {
    const auto found = std::find_if(items.begin(), items.end(), [&](const Node& item) { return item.key == name; });
    return found != items.end() && found->type == Type::array ? &*found : nullptr;
  }
};

/// Builds nodes from the parser's events. Each value at the top becomes an item of one array.
class Builder {
 public:
  using Json = nlohmann::json;

  bool null() { return add(std::string(absent_cell)); }
  bool boolean(bool value) { return add(value ? "true" : "false"); }
  bool number_integer(Json::number_integer_t value) { return add(std::to_string(value), Node::Type::number); }
  bool number_unsigned(Json::number_unsigned_t value) { return add(std::to_string(value), Node::Type::number); }
  bool number_float(double /*value*/, const std::string& text) { return add(text, Node::Type::number); }
  bool string(std::string& text) { return add(std::move(text)); }
  static bool binary(Json::binary_t& /*bytes*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(Node::Type::object); }
  bool start_array(std::size_t /*size*/) { return open(Node::Type::array); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }
  bool key(std::string& name) {
    key_ = std::move(name);
    return true;
  }
  static bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const Json::exception& /*error*/) {
    return false;
  }

  Node release() { return std::move(top_); }

 private:
  bool add(std::string text, Node::Type type = Node::Type::scalar) {
    Node& parent = *open_.back();
    if (parent.type == Node::Type::array) key_ = std::to_string(parent.items.size() + 1);
    parent.items.push_back({type, std::move(key_), std::move(text), {}});
    return true;
  }

  bool open(Node::Type type) {
    constexpr std::size_t deepest = 32;
    if (open_.size() > deepest) throw Refusal("the JSON is nested deeper than the limit of ", deepest);
    add("", type);
    open_.push_back(&open_.back()->items.back());
    return true;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  Node top_{Node::Type::array, "", "", {}};
  std::vector<Node*> open_{&top_};
  std::string key_;
};

/// Cells by row and by the name of their column, in the order in which the names first appear.
class Grid {
 public:
  /// The parts of a nested value get names such as `cpu.user`.
  void put(std::size_t row, const std::string& name, const Node& value) {  // NOLINT(misc-no-recursion): see `deepest`
    for (const Node& item : value.items) put(row, name.empty() ? item.key : name + '.' + item.key, item);
    if (value.type <= Node::Type::number) set(row, name.empty() ? "value" : name, value.text);
    if (value.type == Node::Type::number) numeric_.insert(name.empty() ? "value" : name);
    if (value.type == Node::Type::array && !name.empty() && value.items.size() > nested_.first)
      nested_ = {value.items.size(), name};
  }

  /// Refuses a table of a few records that hold their series in nested lists, as those of metrics services do.
  void require_flat() const {
    const auto& [length, path] = nested_;
    const bool prometheus = path.ends_with("values") && std::ranges::any_of(names_, [](const std::string& name) {
                              return name.find("metric.") != std::string::npos;
                            });
    const bool grafana = path.ends_with("datapoints") || path.find("frames.") != std::string::npos ||
                         path.find("fields.") != std::string::npos;
    if (length < fewest_rows || (written_ + rows_.size() >= fewest_rows && !prometheus && !grafana)) return;
    if (prometheus)
      throw Refusal(
          "the JSON is a Prometheus range query, whose series are nested lists; write one record for each row, as "
          "with: "
          "jq -c '.data.result[] | .metric as $m | .values[] | $m + {time: .[0], value: .[1]}'");
    throw Refusal(grafana ? "the JSON is Grafana's or Graphite's, and" : "the JSON",
                  " holds its series in nested lists, such as ", quote(path),
                  "; export it as CSV, or write one record for each row, as jq can");
  }

  void set(std::size_t row, const std::string& name, const std::string& text) {
    const auto [entry, fresh] = columns_.try_emplace(name, names_.size());
    if (fresh) names_.push_back(name);
    if (rows_.size() <= row) rows_.resize(row + 1);
    rows_[row].emplace_back(entry->second, text);
  }

  /// The row that has this key in a pandas index. The index becomes a column with no name.
  std::size_t row_keyed(const std::string& key) {
    const auto [entry, fresh] = keys_.emplace(key, keys_.size());
    if (fresh) set(entry->second, "", key);
    return entry->second;
  }

  [[nodiscard]] std::string cell(std::size_t row, const std::string& name) const {
    for (const auto& [column, text] : rows_.at(row)) {
      if (names_[column] == name) return text;
    }
    return std::string(absent_cell);
  }

  [[nodiscard]] std::size_t width() const { return names_.size(); }

  /// The names, and whether each holds numbers.
  [[nodiscard]] std::string header() const {
    if (names_.empty()) throw Refusal("the JSON holds no values");
    std::string text;
    append_line({names_.begin(), names_.end()}, text);
    std::vector<std::string_view> types;
    for (const std::string& name : names_) types.emplace_back(numeric_.contains(name) ? "number" : "text");
    append_line(types, text);
    return text;
  }

  /// Moves the rows to some lines of text. Those that are put afterwards count from 0 again.
  void move_rows_to(std::string& text) {
    constexpr std::size_t most_cells = 200'000'000;
    written_ += rows_.size();
    if (names_.size() > most_columns || names_.size() * written_ > most_cells)
      throw Refusal("the JSON has ", names_.size(),
                    " different keys, so it is no table; write one record for each row");
    std::vector<std::string_view> cells;
    for (const auto& row : rows_) {
      cells.assign(names_.size(), absent_cell);
      for (const auto& [column, cell] : row) cells[column] = trim(cell).empty() ? absent_cell : std::string_view(cell);
      append_line(cells, text);
    }
    rows_.clear();
  }

  /// Keeps the names.
  void start_again() { written_ = 0; }

 private:
  std::map<std::string, std::size_t> columns_;
  std::map<std::string, std::size_t> keys_;
  std::vector<std::string> names_;
  std::set<std::string> numeric_;
  /// The length and the name of the longest list inside a cell.
  std::pair<std::size_t, std::string> nested_;
  std::vector<std::vector<std::pair<std::size_t, std::string>>> rows_;
  std::size_t written_ = 0;
};

void add_records(const Node& list, Grid& grid) {
  for (std::size_t row = 0; row < list.items.size(); ++row) grid.put(row, "", list.items[row]);
}

/// pandas's "split": the index, the columns' names, and the rows as arrays.
void add_split(const Node& whole, const Node& data, Grid& grid) {
  const Node* index = whole.array_named("index");
  const Node* columns = whole.array_named("columns");
  for (std::size_t row = 0; row < data.items.size(); ++row) {
    if (index != nullptr && row < index->items.size()) grid.set(row, "", index->items[row].text);
    const Node& cells = data.items[row];
    if (columns == nullptr || cells.items.size() != columns->items.size()) {
      grid.put(row, "", cells);
    } else {
      for (std::size_t j = 0; j < cells.items.size(); ++j) grid.put(row, columns->items[j].text, cells.items[j]);
    }
  }
}

/// Whether an object's keys are numbers, dates or commits' hashes.
bool has_row_labels(const Node& object) {
  const auto labels_row = [](const Node& item) {
    return is_value(item.key) ||
           (item.key.size() >= 7 && item.key.find_first_not_of("0123456789abcdef") == std::string::npos);
  };
  return std::ranges::all_of(object.items, labels_row);
}

/// Whether an object of objects has a column in each, as pandas writes by default, and not a row. The keys decide, and
/// failing those a mix of words and numbers, which a column does not have.
bool is_by_columns(const Node& whole) {
  if (whole.items.empty() || whole.items.front().items.empty()) return false;
  const Node& first = whole.items.front();
  if (has_row_labels(first) != has_row_labels(whole)) return has_row_labels(first);
  const auto is_number = [](const Node& item) { return item.type == Node::Type::number; };
  const auto is_word = [&](const Node& item) { return !is_number(item) && item.text != absent_cell; };
  if (std::ranges::any_of(first.items, is_number) && std::ranges::any_of(first.items, is_word)) return false;
  return first.items.size() >= std::min(fewest_rows, whole.items.size());
}

/// One object holds the whole table.
void add_object(const Node& whole, Grid& grid) {
  const auto is_array = [](const Node& item) { return item.type == Node::Type::array; };
  const auto arrays = std::count_if(whole.items.begin(), whole.items.end(), is_array);
  const Node* data = whole.array_named("data");
  if (arrays == 1) data = &*std::find_if(whole.items.begin(), whole.items.end(), is_array);
  if (data != nullptr && (data->key == "data" || (!data->items.empty() && !data->items.front().items.empty())))
    return add_split(whole, *data, grid);
  const bool by_columns = arrays > 0 || is_by_columns(whole);
  for (const Node& outer : whole.items) {
    if (!by_columns) grid.put(grid.row_keyed(outer.key), "", outer);
    for (std::size_t i = 0; i < outer.items.size() && by_columns; ++i)
      grid.put(is_array(outer) ? i : grid.row_keyed(outer.items[i].key), outer.key, outer.items[i]);
  }
}

bool is_benchmark_output(const Node& one) { return one.array_named("benchmarks") != nullptr; }

/// The records of some whole lines, if each line is one.
std::optional<Node> records_in(std::string_view text) {
  Builder builder;
  std::istringstream lines(with_null_for_nan(to_utf8(text)));
  for (std::string line; std::getline(lines, line);) {
    if (line.find_first_not_of(" \t\r") != std::string::npos && !nlohmann::json::sax_parse(line, &builder))
      return std::nullopt;
  }
  Node records = builder.release();
  return std::ranges::any_of(records.items, is_benchmark_output) ? std::nullopt : std::optional(std::move(records));
}

/// JSON Lines, a piece at a time. There is nothing if the file is not that, or if a key first appears after the first
/// piece, which `grid` then knows of.
std::optional<std::string> rows_of_lines(Source& source, Grid& grid) {
  std::string rows;
  std::size_t records = 0;
  std::size_t width = 0;
  source.rewind();
  grid.start_again();
  std::string text;
  for (bool more = true; more;) {
    more = source.append_to(text);
    const std::size_t end = more ? text.rfind('\n') + 1 : text.size();
    const std::optional<Node> some = records_in(std::string_view(text).substr(0, end));
    if (!some || text.erase(0, end).size() > most_line_bytes) return std::nullopt;
    add_records(*some, grid);
    if (rows.empty()) width = grid.width();
    grid.move_rows_to(rows);
    records += some->items.size();
  }
  return records > 1 && width == grid.width() ? std::optional(std::move(rows)) : std::nullopt;
}

std::optional<Source> table_from_lines(Source& source) {
  Grid grid;
  std::optional<std::string> rows = rows_of_lines(source, grid);
  if (!rows && grid.width() > 0) rows = rows_of_lines(source, grid);
  if (!rows) return std::nullopt;
  grid.require_flat();
  return Source::from_text(rows->insert(0, grid.header()));
}

}  // namespace

std::string with_null_for_nan(std::string_view text) {
  std::string plain;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!quoted && (text[i] == 'N' || text[i] == 'I') &&
        (text.substr(i).starts_with("NaN") || text.substr(i).starts_with("Infinity"))) {
      if (plain.ends_with('-')) plain.pop_back();
      plain += "null";
      i += text[i] == 'N' ? 2 : 7;
      continue;
    }
    quoted = quoted != (text[i] == '"');
    if (quoted && text[i] == '\\' && i + 1 < text.size()) plain += text[i++];
    plain += text[i];
  }
  return plain;
}

void append_line(const std::vector<std::string_view>& cells, std::string& text) {
  for (const std::string_view cell : cells) {
    text += '"';
    for (const char c : cell) text.append(c == '"' ? 2 : 1, c == '\0' ? ' ' : c);
    text += "\",";
  }
  text.back() = '\n';
}

std::optional<std::vector<std::string>> json_record(std::string_view line, const std::vector<std::string>& names) {
  Builder builder;
  if (!nlohmann::json::sax_parse(with_null_for_nan(to_utf8(line)), &builder)) return std::nullopt;
  Grid grid;
  grid.set(0, "", std::string(absent_cell));
  add_records(builder.release(), grid);
  std::vector<std::string> cells;
  cells.reserve(names.size());
  for (const std::string& name : names) cells.push_back(grid.cell(0, name));
  return cells;
}

std::optional<Source> table_from_json(Source& source) {
  std::string text;
  source.rewind();
  source.append_to(text);
  std::string start;
  for (std::size_t i = 0; i < text.size() && start.size() < 2; ++i) {
    if (static_cast<unsigned char>(text[i]) > ' ') start += text[i];
  }
  const bool surely = start == "{\"" || start == "[{";
  if (!surely && !start.starts_with('[')) return std::nullopt;
  if (std::optional<Source> table = start.starts_with('{') ? table_from_lines(source) : std::nullopt) return table;
  text.clear();
  for (source.rewind(); source.append_to(text);) {
  }

  std::istringstream stream(with_null_for_nan(to_utf8(text)));
  Builder builder;
  while (!(stream >> std::ws).eof()) {
    if (nlohmann::json::sax_parse(stream, &builder, nlohmann::json::input_format_t::json, false)) continue;
    if (!surely) return std::nullopt;
    stream.clear();
    const std::string read = stream.str().substr(0, static_cast<std::size_t>(stream.tellg()) - 1);
    throw Refusal("line ", std::count(read.begin(), read.end(), '\n') + 1, " is not valid JSON, or is cut off");
  }
  const Node top = builder.release();
  const Node& whole = top.items.size() == 1 ? top.items.front() : top;
  Grid grid;

  if (whole.type == Node::Type::object) {
    add_object(whole, grid);
  } else if (!whole.items.empty() && std::ranges::all_of(whole.items, is_benchmark_output)) {
    std::size_t row = 0;
    for (const Node& output : whole.items) {
      for (const Node& run : output.array_named("benchmarks")->items) grid.put(row++, "", run);
    }
  } else {
    add_records(whole, grid);
  }
  grid.require_flat();
  text = grid.header();
  grid.move_rows_to(text);
  return Source::from_text(text);
}

}  // namespace cli
