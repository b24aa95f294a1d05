#include "read/table/sheet.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>

#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr double absent = std::numeric_limits<double>::quiet_NaN();
/// A mistyped cell waits for the group that holds it to be searched, but only so many do.
constexpr std::size_t most_mistyped = 1000;

}  // namespace

Column::Column(std::string name, std::size_t index, const ColumnSurvey& survey)
    : name_(std::move(name)), index_(index), kind_(survey.kind), decimal_(survey.decimal.value_or(Decimal::point)) {
  if (kind_ == Kind::number && !survey.decimal) {
    throw Refusal("column ", quote(name_), " holds ", quote(survey.ambiguous),
                  ", whose mark may separate decimals or thousands; give --decimal point or --decimal comma");
  }
}

void Column::add(std::string_view cell, std::size_t line) {
  if (double plain = 0; numeric() && parse_short_number(cell, decimal_, plain)) return values_.push_back(plain);
  std::optional<double> value;
  if (numeric()) {
    if (kind_ == Kind::truth) value = parse_truth(cell);
    if (!value) value = parse_number(cell, decimal_);
  } else if (!is_missing(cell)) {
    auto level = level_numbers_.find(cell);
    if (level == level_numbers_.end()) {
      level = level_numbers_.emplace(cell, levels_.size()).first;
      levels_.push_back(to_utf8(cell));
    }
    value = static_cast<double>(level->second);
  }
  if (!value && !is_missing(cell)) {
    if (mistyped_.size() == most_mistyped) {
      throw Refusal("line ", line, ", column ", quote(name_), ": ", describe_fault(cell), ", and nor are ",
                    most_mistyped, " cells above it");
    }
    mistyped_.emplace(values_.size(), cell);
  }
  values_.push_back(value.value_or(absent));
}

std::string Column::label(std::size_t row) const {
  const double value = values_[row];
  if (std::isnan(value)) return fault(row) ? to_utf8(mistyped_.at(row)) : "";
  if (kind_ == Kind::truth) return value == 0 ? "false" : "true";
  if (!numeric()) return levels_[static_cast<std::size_t>(value)];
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
  const bool point = decimal_ == Decimal::point;
  if (!parse_number(cell, point ? Decimal::comma : Decimal::point)) return quote(cell) + " is not a finite number";
  return quote(cell) + " is not a number with the column's decimal " + (point ? "point" : "comma") + " (see --decimal)";
}

Sheet::Sheet(Source& source, const Header& header, std::vector<Column> columns) : columns_(std::move(columns)) {
  Records records(source, header.delimiter);
  for (std::size_t expected = 0; header.next_row(records); ++rows_) {
    if (std::exchange(expected, records.line() + 1) != records.line()) jumps_.emplace(rows_, records.line());
    for (Column& column : columns_) column.add(records.cells()[column.index()], records.line());
  }
  if (rows_ == 0) throw Refusal("there are no rows under the header on line ", header.line);
}

std::size_t Sheet::line(std::size_t row) const {
  const auto jump = std::prev(jumps_.upper_bound(row));
  return jump->second + (row - jump->first);
}

std::string Sheet::place(std::size_t row, const Column& column) const {
  return "line " + std::to_string(line(row)) + ", column " + quote(column.name());
}

}  // namespace cli
