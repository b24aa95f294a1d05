#include "read/table/json.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <sstream>
#include <utility>
#include <vector>

#include "read/lines/records.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

/// A JSON value that keeps its keys in order and its numbers as they were written.
struct Node {
  enum class Type { scalar, array, object };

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

  bool null() { return add("NA"); }
  bool boolean(bool value) { return add(value ? "true" : "false"); }
  bool number_integer(Json::number_integer_t value) { return add(std::to_string(value)); }
  bool number_unsigned(Json::number_unsigned_t value) { return add(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) { return add(text); }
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
    if (value.type == Node::Type::scalar) set(row, name.empty() ? "value" : name, value.text);
  }

  void set(std::size_t row, const std::string& name, const std::string& text) {
    const auto [entry, fresh] = columns_.emplace(name, names_.size());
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
    return "NA";
  }

  [[nodiscard]] std::string as_text() const {
    constexpr std::size_t most_cells = 200'000'000;
    if (names_.empty()) throw Refusal("the JSON holds no values");
    if (names_.size() > most_columns || names_.size() * rows_.size() > most_cells)
      throw Refusal("the JSON has ", names_.size(),
                    " different keys, so it is no table; write one record for each row");
    std::string text;
    append_line({names_.begin(), names_.end()}, text);
    for (const auto& row : rows_) {
      std::vector<std::string_view> cells(names_.size(), "NA");
      for (const auto& [column, cell] : row) cells[column] = trim(cell).empty() ? "NA" : std::string_view(cell);
      append_line(cells, text);
    }
    return text;
  }

 private:
  static void append_line(const std::vector<std::string_view>& cells, std::string& text) {
    for (const std::string_view cell : cells) {
      text += '"';
      for (const char c : cell) text.append(c == '"' ? 2 : 1, c == '\0' ? ' ' : c);
      text += "\",";
    }
    text.back() = '\n';
  }

  std::map<std::string, std::size_t> columns_;
  std::map<std::string, std::size_t> keys_;
  std::vector<std::string> names_;
  std::vector<std::vector<std::pair<std::size_t, std::string>>> rows_;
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

/// One object holds the whole table. Where it holds objects, whichever level has more keys is taken for the rows.
void add_object(const Node& whole, Grid& grid) {
  const auto is_array = [](const Node& item) { return item.type == Node::Type::array; };
  const auto arrays = std::count_if(whole.items.begin(), whole.items.end(), is_array);
  const Node* data = whole.array_named("data");
  if (arrays == 1) data = &*std::find_if(whole.items.begin(), whole.items.end(), is_array);
  if (data != nullptr && (data->key == "data" || (!data->items.empty() && !data->items.front().items.empty())))
    return add_split(whole, *data, grid);
  const bool by_columns = arrays > 0 || (!whole.items.empty() && whole.items.front().items.size() > whole.items.size());
  for (const Node& outer : whole.items) {
    if (!by_columns) grid.put(grid.row_keyed(outer.key), "", outer);
    for (std::size_t i = 0; i < outer.items.size() && by_columns; ++i)
      grid.put(is_array(outer) ? i : grid.row_keyed(outer.items[i].key), outer.key, outer.items[i]);
  }
}

/// Python writes NaN for a missing number, which JSON does not allow.
std::string with_null_for_nan(std::string_view text) {
  std::string plain;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!quoted && text.substr(i).starts_with("NaN")) {
      plain += "null";
      i += 2;
      continue;
    }
    quoted = quoted != (text[i] == '"');
    if (quoted && text[i] == '\\' && i + 1 < text.size()) plain += text[i++];
    plain += text[i];
  }
  return plain;
}

}  // namespace

std::optional<std::vector<std::string>> json_record(std::string_view line, const std::vector<std::string>& names) {
  Builder builder;
  if (!nlohmann::json::sax_parse(with_null_for_nan(to_utf8(line)), &builder)) return std::nullopt;
  Grid grid;
  grid.set(0, "", "NA");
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
  while (source.append_to(text)) {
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
  whole.type == Node::Type::object ? add_object(whole, grid) : add_records(whole, grid);
  return Source::from_text(grid.as_text());
}

}  // namespace cli
