#include "read/table/sheet.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>

#include "read/table/body.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr double absent = std::numeric_limits<double>::quiet_NaN();

/// "day" for "days". A symbol such as "ms" stays whole.
std::string_view singular(std::string_view unit) {
  return unit.size() > 3 && unit.ends_with('s') ? unit.substr(0, unit.size() - 1) : unit;
}

}  // namespace

Column::Column(std::string name, std::size_t index, const ColumnSurvey& survey)
    : name_(std::move(name)),
      index_(index),
      kind_(survey.kind),
      decimal_(survey.decimal.value_or(Decimal::point)),
      codes_(survey.codes) {
  if (kind_ == Kind::number && !survey.decimal) {
    throw Refusal("column ", quote(name_), " holds ", quote(survey.ambiguous),
                  ", whose mark may separate decimals or thousands", Remedy{"decimal", "point"},
                  Remedy{"decimal", "comma"});
  }
}

void Column::add(std::string_view cell) {
  if (keeps_text_ && numeric()) texts_.emplace_back(cell);
  if (numeric() && !needs_unit_) {
    if (double plain = 0; parse_plain_number(cell, decimal_, plain)) return values_.push_back(plain);
    if (const std::optional<double> plain = parse_number(cell, decimal_)) return values_.push_back(*plain);
  }
  if (is_absent(cell)) return values_.push_back(absent);
  std::optional<double> value;
  if (numeric()) {
    if (kind_ == Kind::truth) value = parse_truth(cell);
    std::string_view amount = cell;
    const int side = strip_limit(amount);
    if (!value) value = read_amount(amount);
    if (value && side != 0) limits_.emplace(values_.size(), side);
  } else {
    value = static_cast<double>(level_of(cell));
  }
  // A mistyped cell waits for the search that holds it, so that it stops no other.
  if (!value) mistyped_.emplace(values_.size(), cell);
  values_.push_back(value.value_or(absent));
}

bool Column::is_absent(std::string_view cell) const {
  if (kind_ != Kind::text) return is_missing(cell) || is_placeholder(cell);
  return names_groups_ ? cell.empty() || cell == "#N/A" : is_missing(cell) && !(codes_ && cell == "NA");
}

void Column::assign(std::span<const double> numbers) {
  keeps_text_ = false;
  values_.assign(numbers.begin(), numbers.end());
}

/// Dates that are no predictor are not looked up, since there may be millions. One that recurs later gets a new level.
std::size_t Column::level_of(std::string_view cell) {
  if (dates_rows_) {
    if (levels_.empty() || levels_.back() != cell) levels_.push_back(to_utf8(cell));
    return levels_.size() - 1;
  }
  auto level = level_numbers_.find(cell);
  if (level == level_numbers_.end()) {
    level = level_numbers_.emplace(cell, levels_.size()).first;
    levels_.push_back(to_utf8(cell));
  }
  return level->second;
}

/// A bare number may stand among amounts of one currency. Among percentages or other units it may be on another scale,
/// as 950 is beside 1.2k.
std::optional<double> Column::read_amount(std::string_view cell) {
  const std::optional<Amount> amount = parse_measurement(cell, decimal_);
  if (!amount) return std::nullopt;
  flags_ += amount->flagged ? 1 : 0;
  const std::string_view unit = singular(amount->unit);
  if (unit == singular(unit_) || amount->value == 0) return amount->value;
  if (unit.empty()) return needs_unit_ ? std::nullopt : std::optional(amount->value);
  const bool currency = unit != "%" && parse_amount(cell, decimal_);
  const auto bare = [](double value) { return value != 0 && !std::isnan(value); };
  if (!unit_.empty() || (!currency && std::any_of(values_.begin(), values_.end(), bare))) return std::nullopt;
  unit_ = amount->unit;
  needs_unit_ = !currency;
  return amount->value;
}

void Column::truncate(std::size_t rows) {
  values_.resize(rows);
  texts_.resize(std::min(rows, texts_.size()));
  mistyped_.erase(mistyped_.lower_bound(rows), mistyped_.end());
  limits_.erase(limits_.lower_bound(rows), limits_.end());
  if (numeric()) return;
  double levels = 0;
  for (const double level : values_) levels = std::fmax(levels, level + 1);
  levels_.resize(static_cast<std::size_t>(levels));
}

std::vector<double> Column::values(bool stay) {
  std::vector<double> all(values_.begin(), values_.end());
  if (!stay) values_ = std::deque<double>();
  return all;
}

void Column::merge_level(std::size_t from, std::size_t to) {
  std::replace(values_.begin(), values_.end(), static_cast<double>(from), static_cast<double>(to));
}

std::string Column::text(std::size_t row) const {
  return kind_ == Kind::number && keeps_text_ ? to_utf8(texts_[row]) : label(row);
}

std::string Column::label(std::size_t row) const {
  const double value = values_[row];
  if (std::isnan(value)) return fault(row) ? to_utf8(mistyped_.at(row)) : "";
  if (kind_ == Kind::truth) return value == 0 ? "false" : "true";
  if (!numeric()) return levels_[static_cast<std::size_t>(value)];
  if (keeps_text_ &&
      std::count_if(texts_[row].begin(), texts_[row].end(), is_digit) > std::numeric_limits<double>::digits10)
    return to_utf8(texts_[row]);
  std::array<char, 40> digits{};
  const bool ordinary = std::abs(value) >= 1e-5 && std::abs(value) < 1e19;
  const auto format = ordinary ? std::chars_format::fixed : std::chars_format::general;
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value, format).ptr};
}

std::optional<std::string> Column::fault(std::size_t row) const {
  const auto found = mistyped_.find(row);
  return found == mistyped_.end() ? std::nullopt : std::optional(describe_fault(found->second));
}

std::string Column::describe_fault(std::string_view cell) const {
  if (kind_ == Kind::truth) return quote(cell) + " is not true, false, yes or no";
  if (parse_measurement(cell, decimal_)) return quote(cell) + " is not in the unit of the cells above it";
  const bool point = decimal_ == Decimal::point;
  if (!parse_amount(cell, point ? Decimal::comma : Decimal::point)) return quote(cell) + " is not a finite number";
  return quote(cell) + " is not a number with the column's decimal " + (point ? "point" : "comma");
}

Sheet::Sheet(Source& source, const Header& header, std::vector<Column> columns)
    : columns_(std::move(columns)), unit_(header.json ? "record " : "line ") {
  Body body(source, header);
  for (std::size_t expected = 0; body.next(); ++rows_) {
    const Records& row = body.row();
    if (std::exchange(expected, row.line() + 1) != row.line())
      jumps_.emplace(rows_, row.line() - (header.json ? header.last_line : 0));
    for (Column& column : columns_) column.add(body.cells()[column.index()]);
    last_rows_.at(rows_ % last_rows_.size()) = row.text();
  }
  if (rows_ == 0)
    throw Refusal("there are no rows", header.line > 0 ? " under " + header.place() : "",
                  body.note() ? "; " + *body.note() : "");
  note_ = body.note();
}

Sheet::Sheet(std::vector<Column> columns, std::size_t rows, const std::function<std::string(std::size_t row)>& text_of)
    : columns_(std::move(columns)), unit_("row "), rows_(rows), jumps_{{0, 0}} {
  for (std::size_t row = rows - std::min(rows, last_rows_.size()); row < rows; ++row)
    last_rows_.at(row % last_rows_.size()) = text_of(row);
}

std::vector<std::string> Sheet::last_rows() const {
  std::vector<std::string> texts;
  for (std::size_t row = rows_ - std::min(rows_, last_rows_.size()); row < rows_; ++row)
    texts.push_back(last_rows_.at(row % last_rows_.size()));
  return texts;
}

void Sheet::truncate(std::size_t rows) {
  rows_ = rows;
  for (Column& column : columns_) column.truncate(rows);
}

std::size_t Sheet::line(std::size_t row) const {
  const auto jump = std::prev(jumps_.upper_bound(row));
  return jump->second + (row - jump->first);
}

std::string Sheet::place(std::size_t row) const { return std::string(unit_) + std::to_string(line(row)); }

std::string Sheet::place(std::size_t row, const Column& column) const {
  return place(row) + ", column " + quote(column.name());
}

}  // namespace cli
