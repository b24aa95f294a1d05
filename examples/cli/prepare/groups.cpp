#include "prepare/groups.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "read/text/text.hpp"

namespace cli {
namespace {

std::string place_of_level(const Sheet& sheet, const Column& column, std::size_t level) {
  std::size_t row = 0;
  while (column.value(row) != static_cast<double>(level)) ++row;
  return sheet.place(row, column) + ": " + quote(column.levels()[level]);
}

/// The column's levels as dates, up to the first that is none.
std::vector<double> leading_dates(const Column& column, DateOrder order) {
  std::vector<double> dates;
  for (const std::string& level : column.levels()) {
    const std::optional<double> date = parse_date(level, order);
    if (!date) break;
    dates.push_back(*date);
  }
  return dates;
}

/// Day and month are told apart by the user, or by a date that only one reading allows.
std::vector<double> level_dates(const Sheet& sheet, const Column& column, std::optional<DateOrder> order) {
  const std::vector<double> first = leading_dates(column, order.value_or(DateOrder::day_first));
  const std::vector<double> second = leading_dates(column, order.value_or(DateOrder::month_first));
  const std::vector<double>& longer = first.size() >= second.size() ? first : second;
  if (longer.size() < column.levels().size()) {
    throw Refusal(place_of_level(sheet, column, longer.size()),
                  " is not a date like those above it; --order-by needs numbers, or dates such as 2024-03-31");
  }
  for (std::size_t level = 0; level < first.size() && first.size() == second.size(); ++level) {
    if (first[level] != second[level]) {
      throw Refusal(place_of_level(sheet, column, level),
                    " may start with the day or with the month; give --date-order dmy or --date-order mdy");
    }
  }
  return longer;
}

}  // namespace

bool has_value(const Sheet& sheet, const Column& column, std::size_t row, const Settings& settings) {
  if (!std::isnan(column.value(row))) return true;
  if (const std::optional<std::string> fault = column.fault(row)) throw Refusal(sheet.place(row, column), ": ", *fault);
  if (!settings.drop_missing)
    throw Refusal(sheet.place(row, column), ": the cell is missing; --drop-missing leaves such rows out");
  return false;
}

std::vector<Group> split_groups(const Input& input, const Settings& settings) {
  std::vector<Group> groups;
  if (!input.roles.group) {
    groups.push_back({"", std::vector<std::size_t>(input.sheet.rows())});
    std::iota(groups[0].rows.begin(), groups[0].rows.end(), std::size_t{0});
    return groups;
  }
  const Column& column = input.sheet.column(*input.roles.group);
  std::map<std::string, std::size_t> numbers;
  for (std::size_t row = 0; row < input.sheet.rows(); ++row) {
    // Among groups 1, 2 and 3, "3b" is one more.
    if (!column.fault(row) && !has_value(input.sheet, column, row, settings)) continue;
    const auto [entry, fresh] = numbers.emplace(column.label(row), groups.size());
    if (fresh) groups.push_back({entry->first, {}});
    groups[entry->second].rows.push_back(row);
  }
  if (groups.empty()) throw Refusal("every cell of column ", quote(column.name()), " is missing");
  return groups;
}

std::vector<double> order_keys(const Input& input, const Settings& settings) {
  std::vector<double> keys;
  if (!input.roles.order) return keys;
  const Column& column = input.sheet.column(*input.roles.order);
  const std::vector<double> dates = level_dates(input.sheet, column, settings.date_order);
  for (std::size_t row = 0; row < input.sheet.rows(); ++row) {
    const double value = column.value(row);
    const double key = column.numeric() || std::isnan(value) ? value : dates[static_cast<std::size_t>(value)];
    keys.push_back(settings.descending ? -key : key);
  }
  return keys;
}

}  // namespace cli
