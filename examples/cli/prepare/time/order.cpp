#include "prepare/time/order.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr std::array date_orders{DateOrder::day_first, DateOrder::month_first, DateOrder::year_first,
                                 DateOrder::no_year};

/// Each item's place among the distinct ones.
template <class Item>
std::vector<double> ranks_of(const std::vector<Item>& items) {
  std::vector<std::size_t> sorted(items.size());
  std::iota(sorted.begin(), sorted.end(), std::size_t{0});
  std::stable_sort(sorted.begin(), sorted.end(), [&](std::size_t a, std::size_t b) { return items[a] < items[b]; });
  std::vector<double> ranks(items.size());
  for (std::size_t i = 1; i < sorted.size(); ++i)
    ranks[sorted[i]] = ranks[sorted[i - 1]] + (items[sorted[i - 1]] < items[sorted[i]] ? 1 : 0);
  return ranks;
}

/// Orders the numbers that round to one double: by the length of the whole part, and then digit by digit.
std::string tie_break(const std::string& text, Decimal decimal, bool negative) {
  std::string digits;
  std::size_t whole = std::string::npos;
  for (const char c : text.substr(0, text.find_first_of("eE"))) {
    if (c == static_cast<char>(decimal)) whole = digits.size();
    if (is_digit(c) && (c != '0' || !digits.empty() || whole != std::string::npos)) digits += c;
  }
  const auto length = static_cast<char>(std::min({whole, digits.size(), std::size_t{100}}));
  digits.erase(digits.find_last_not_of('0') + 1);
  digits = length + digits + '/';
  if (negative)
    std::transform(digits.begin(), digits.end(), digits.begin(), [](char c) { return static_cast<char>(127 - c); });
  return digits;
}

std::vector<double> number_keys(const Sheet& sheet, const Column& column) {
  std::vector<double> keys(sheet.rows());
  bool long_numbers = false;
  for (std::size_t row = 0; row < keys.size(); ++row) {
    keys[row] = column.value(row);
    long_numbers = long_numbers || column.text(row).size() > 15;
  }
  if (!long_numbers) return keys;
  std::vector<std::pair<double, std::string>> exact;
  for (std::size_t row = 0; row < keys.size(); ++row)
    exact.emplace_back(std::isnan(keys[row]) ? 0 : keys[row],
                       tie_break(column.text(row), column.decimal(), keys[row] < 0));
  const std::vector<double> ranks = ranks_of(exact);
  for (std::size_t row = 0; row < keys.size(); ++row) keys[row] = std::isnan(keys[row]) ? keys[row] : ranks[row];
  return keys;
}

/// The ranks of a column's levels under one order of day, month and year, up to the first that is no date.
struct DateReading {
  DateOrder order;
  std::vector<Moment> dates;
  std::vector<double> ranks;

  DateReading(const Column& column, DateOrder given) : order(given) {
    for (const std::string& level : column.levels()) {
      const std::optional<Moment> date = parse_date(level, order);
      if (!date) break;
      dates.push_back(*date);
    }
    ranks = ranks_of(dates);
  }

  [[nodiscard]] bool in_order() const {
    return std::is_sorted(ranks.begin(), ranks.end()) || std::is_sorted(ranks.rbegin(), ranks.rend());
  }

  /// Of two readings that sort alike, such as of 01/02/2020 and 01/03/2020, the even one has the shorter.
  [[nodiscard]] double longest_step() const {
    std::vector<Moment> sorted = dates;
    std::sort(sorted.begin(), sorted.end());
    double longest = 0;
    for (std::size_t i = 1; i < sorted.size(); ++i) longest = std::max(longest, sorted[i].whole - sorted[i - 1].whole);
    return longest;
  }

  [[nodiscard]] std::string name() const {
    constexpr std::array names{"day, month, year", "month, day, year", "year, month, day", "month and day"};
    return names.at(static_cast<std::size_t>(order));
  }
};

std::string place_of_level(const Sheet& sheet, const Column& column, std::size_t level) {
  std::size_t row = 0;
  while (column.value(row) != static_cast<double>(level)) ++row;
  return sheet.place(row, column) + ": " + quote(column.levels()[level]);
}

/// Those under which every cell is a date.
std::vector<DateReading> whole_readings(const Sheet& sheet, const Column& column, std::optional<DateOrder> given) {
  std::vector<DateReading> readings;
  std::size_t longest = 0;
  for (const DateOrder order : date_orders) {
    if (given && order != *given) continue;
    DateReading reading(column, order);
    longest = std::max(longest, reading.ranks.size());
    if (reading.ranks.size() == column.levels().size()) readings.push_back(std::move(reading));
  }
  if (readings.empty()) {
    throw Refusal(place_of_level(sheet, column, longest),
                  " is not a date like those above it; --order-by needs numbers, or dates such as 2024-03-31");
  }
  return readings;
}

/// Readings that sort the rows alike need no choice. Otherwise the one that the rows already follow is taken.
std::vector<double> date_ranks(const Sheet& sheet, const Column& column, std::optional<DateOrder> given, Order& order) {
  std::vector<DateReading> readings = whole_readings(sheet, column, given);
  const auto agree = [](const std::vector<DateReading>& some) {
    return !some.empty() && std::all_of(some.begin(), some.end(),
                                        [&](const DateReading& one) { return one.ranks == some.front().ranks; });
  };
  if (agree(readings)) return readings.front().ranks;
  const std::string read_as = "the dates of column " + quote(column.name()) + " are read as ";
  std::vector<DateReading> followed = readings;
  std::erase_if(followed, std::not_fn(&DateReading::in_order));
  if (agree(followed)) {
    if (followed.front().ranks != readings.front().ranks || followed.front().order == DateOrder::month_first)
      order.note = read_as + followed.front().name() + ", since the rows are then in order";
    return followed.front().ranks;
  }
  if (readings[1].order == DateOrder::month_first && readings[1].ranks != readings[0].ranks) {
    const auto level =
        std::mismatch(readings[0].ranks.begin(), readings[0].ranks.end(), readings[1].ranks.begin()).first -
        readings[0].ranks.begin();
    throw Refusal(place_of_level(sheet, column, static_cast<std::size_t>(level)),
                  " may start with the day or with the month; give --date-order dmy, mdy or ymd");
  }
  if (readings.back().order != DateOrder::no_year)
    order.warning = read_as + readings.front().name() + ", but may start with the year; --date-order settles it";
  return readings.front().ranks;
}

/// Under the evenest reading of those that agree with `ranks`, if there are any, or else that leave the rows in order.
std::vector<double> days_of(const Sheet& sheet, const Column& column, std::optional<DateOrder> given,
                            const std::vector<double>& ranks) {
  std::optional<DateReading> best;
  const auto standing = [](const DateReading& one) { return std::pair(!one.in_order(), one.longest_step()); };
  for (const DateOrder order : date_orders) {
    DateReading reading(column, given.value_or(order));
    if (reading.ranks.size() < column.levels().size() || (!ranks.empty() && reading.ranks != ranks)) continue;
    if (!best || standing(reading) < standing(*best)) best = std::move(reading);
  }
  std::vector<double> days;
  for (std::size_t row = 0; row < sheet.rows() && best; ++row) {
    const double level = column.value(row);
    const Moment moment = std::isnan(level) ? Moment{level} : best->dates[static_cast<std::size_t>(level)];
    days.push_back((moment.whole + moment.fraction) / 86400);
  }
  return days;
}

/// Of years with fractions, such as 1969.25. Each falls a few days into its month, whatever its rounding.
std::vector<double> days_of_years(const Sheet& sheet, const Column& column) {
  std::vector<double> days;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (!(column.value(row) > 1500 && column.value(row) < 2200)) return {};
    days.push_back((column.value(row) - 1970) * 365.2425 + 5);
  }
  return days;
}

}  // namespace

Order order_rows(const Input& input, const Settings& settings) {
  Order order;
  const Sheet& sheet = input.sheet;
  std::vector<double> ranks;
  if (input.roles.order) {
    const Column& column = sheet.column(*input.roles.order);
    if (column.numeric()) {
      order.keys = number_keys(sheet, column);
    } else {
      ranks = date_ranks(sheet, column, settings.date_order, order);
      for (std::size_t row = 0; row < sheet.rows(); ++row) {
        const double level = column.value(row);
        order.keys.push_back(std::isnan(level) ? level : ranks[static_cast<std::size_t>(level)]);
      }
    }
  }
  const std::optional<std::size_t> dated = input.roles.order ? input.roles.order : input.roles.label();
  if (dated && (!settings.takes_the_rest() || settings.season > 0)) {
    const Column& column = sheet.column(*dated);
    order.days = column.numeric() ? days_of_years(sheet, column) : days_of(sheet, column, settings.date_order, ranks);
  }
  if (settings.descending) std::transform(order.keys.begin(), order.keys.end(), order.keys.begin(), std::negate());
  return order;
}

}  // namespace cli
