#include "load/time/clock.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <tuple>
#include <utility>

#include "read/text/stamps.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr double seconds_in_a_day = 86400;
constexpr std::array date_orders{DateOrder::day_first, DateOrder::month_first, DateOrder::year_first,
                                 DateOrder::no_year};

/// Each item's place among the distinct ones.
template <class Item>
std::vector<double> ranks_of(const std::vector<Item>& items) {
  std::vector<std::size_t> sorted(items.size());
  std::iota(sorted.begin(), sorted.end(), std::size_t{0});
  if (!std::is_sorted(items.begin(), items.end()))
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

/// The ranks of numbers that have more digits than a double, or nothing if none has.
std::vector<double> ranks_of_long_numbers(const Sheet& sheet, const Column& column) {
  bool long_numbers = false;
  for (std::size_t row = 0; row < sheet.rows() && !long_numbers; ++row) long_numbers = column.text(row).size() > 15;
  if (!long_numbers) return {};
  std::vector<std::pair<double, std::string>> exact;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    const double value = column.value(row);
    exact.emplace_back(std::isnan(value) ? 0 : value, tie_break(column.text(row), column.decimal(), value < 0));
  }
  std::vector<double> ranks = ranks_of(exact);
  for (std::size_t row = 0; row < sheet.rows(); ++row) ranks[row] = std::isnan(column.value(row)) ? NAN : ranks[row];
  return ranks;
}

/// A way of writing a date as one number, and the range of the dates from about 1940 to 2100 in it.
struct Epoch {
  std::string_view name;
  double least;
  double greatest;
  /// Its unit, and its 0 in days from 1970.
  double in_a_day;
  double origin = 0;
};

constexpr std::array<Epoch, 5> epochs{{{"Excel's serial dates", 15000, 75000, 1, -25569},
                                       {"seconds from 1970", 3e8, 4.2e9, seconds_in_a_day},
                                       {"milliseconds from 1970", 1e11, 4.2e12, 1e3 * seconds_in_a_day},
                                       {"microseconds from 1970", 1e14, 4.2e15, 1e6 * seconds_in_a_day},
                                       {"nanoseconds from 1970", 1e17, 4.2e18, 1e9 * seconds_in_a_day}}};

/// The one that the column's largest number suits. Any column of even steps can hold milliseconds or finer ones, but
/// smaller numbers need a name that says so.
std::optional<Epoch> epoch_of(const Clock& clock, const std::vector<double>& values) {
  double least = INFINITY;
  double largest = 0;
  for (const double value : values)
    std::tie(least, largest) = std::pair(std::fmin(least, value), std::fmax(largest, std::abs(value)));
  const std::string name = name_key(clock.column.name());
  const bool named = names_a_time(name) && name != "t";
  for (const Epoch& epoch : epochs) {
    if (largest < epoch.least || largest > epoch.greatest) continue;
    const bool fine = epoch.in_a_day > seconds_in_a_day;
    if (fine ? named || clock.survey.clock : named && least >= epoch.least) return epoch;
  }
  return std::nullopt;
}

/// Of numbers such as 20240331, or nothing if any is not a date.
std::vector<double> days_of_digits(const std::vector<double>& values) {
  std::vector<double> days;
  for (const double value : values) {
    const std::optional<double> day = parse_date_digits(value);
    if (!day && !std::isnan(value)) return {};
    days.push_back(day.value_or(value));
  }
  return days;
}

/// A month, a day or an hour with no year. One that runs past the end of its cycle is a count.
bool is_cyclic_part(const std::string& name, double largest) {
  const std::string key = name_key(name);
  const double cycle = key == "quarter" ? 4 : key == "month" ? 12 : key == "hour" ? 24 : key == "week" ? 53 : 366;
  return names_a_date_part(name) && key != "year" && largest <= cycle;
}

void read_numbers(const Clock& clock, seam::Variable& variable, Table& table) {
  variable.ranks = ranks_of_long_numbers(clock.sheet, clock.column);
  if (names_a_time(variable.name) || clock.survey.surely_time) variable.clock = days_of_digits(variable.values);
  variable.recurs = is_cyclic_part(variable.name, std::accumulate(variable.values.begin(), variable.values.end(), 0.0,
                                                                  [](double a, double b) { return std::fmax(a, b); }));
  const std::optional<Epoch> epoch = variable.clock.empty() ? epoch_of(clock, variable.values) : std::nullopt;
  if (epoch || clock.survey.surely_time || !variable.clock.empty()) variable.kind = seam::Variable::Kind::time;
  if (!epoch) return;
  for (const double value : variable.values) variable.clock.push_back(value / epoch->in_a_day + epoch->origin);
  if (!clock.settings.automatic()) return;
  table.notes.push_back("column " + quote(variable.name) + " is read as " + std::string(epoch->name));
  // A column that the user named keeps its own digits for labels, and one that was found is shown as dates.
  if (variable.name != table.series.index) return;
  variable.kind = seam::Variable::Kind::date;
  variable.label = nullptr;
  variable.values = std::exchange(variable.clock, {});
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

  /// Whether the dates rise or fall as they first appear, so that groups may follow one another.
  [[nodiscard]] bool in_order() const {
    std::vector<bool> seen(ranks.size());
    std::vector<double> fresh;
    for (const double rank : ranks) {
      if (!seen[static_cast<std::size_t>(rank)]) fresh.push_back(rank);
      seen[static_cast<std::size_t>(rank)] = true;
    }
    return std::is_sorted(fresh.begin(), fresh.end()) || std::is_sorted(fresh.rbegin(), fresh.rend());
  }

  /// The seconds between the different dates, from the shortest.
  [[nodiscard]] std::vector<double> steps() const {
    std::vector<Moment> sorted = dates;
    std::sort(sorted.begin(), sorted.end());
    std::vector<double> found;
    for (std::size_t i = 1; i < sorted.size(); ++i) {
      if (sorted[i].whole > sorted[i - 1].whole) found.push_back(sorted[i].whole - sorted[i - 1].whole);
    }
    std::ranges::sort(found);
    return found.empty() ? std::vector{0.0} : found;
  }
  /// Of two readings that sort alike, such as of 01/02/2020 and 01/03/2020, the even one has the shorter.
  [[nodiscard]] double longest_step() const { return steps().back(); }
  /// No gap is longer than a long weekend is beside a day. A wrong reading leaves gaps of many steps.
  [[nodiscard]] bool is_even() const { return dates.size() > 8 && longest_step() <= 5 * steps().front(); }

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

/// Those under which every cell is a date. If there is none, `fault` says where the best of them stops.
std::vector<DateReading> whole_readings(const Clock& clock, std::string& fault) {
  const std::vector<std::string>& cells = clock.column.levels();
  const auto starts_with_year = [](const std::string& cell) {
    return cell.size() > 4 && std::all_of(cell.begin(), cell.begin() + 4, is_digit);
  };
  std::optional<DateOrder> given = clock.settings.date_order;
  if (std::all_of(cells.begin(), cells.end(), starts_with_year) || parse_stamp(bare_date(lower_case(cells.front()))))
    given = DateOrder::year_first;
  std::vector<DateReading> readings;
  std::size_t longest = 0;
  for (const DateOrder order : date_orders) {
    if (given && order != *given) continue;
    DateReading reading(clock.column, order);
    longest = std::max(longest, reading.ranks.size());
    if (reading.ranks.size() == cells.size()) readings.push_back(std::move(reading));
  }
  if (readings.empty()) fault = place_of_level(clock.sheet, clock.column, longest) + " is not a date";
  return readings;
}

/// Readings that sort the rows alike need no choice. Otherwise the one that the rows already follow is taken. Of those
/// that sort alike, the one with the evenest steps wins.
DateReading choose_reading(const Clock& clock, std::vector<DateReading> readings, Table& table) {
  const auto agree = [](const std::vector<DateReading>& some) {
    return !some.empty() && std::all_of(some.begin(), some.end(),
                                        [&](const DateReading& one) { return one.ranks == some.front().ranks; });
  };
  const auto evener = [](const DateReading& a, const DateReading& b) { return a.longest_step() < b.longest_step(); };
  const std::string read_as = "the dates of column " + quote(clock.column.name()) + " are read as ";
  std::vector<double> ranks = readings.front().ranks;
  if (!agree(readings)) {
    std::vector<DateReading> followed = readings;
    std::erase_if(followed, std::not_fn(&DateReading::in_order));
    const bool either = readings[1].order == DateOrder::month_first && readings[1].ranks != ranks;
    if (agree(followed)) {
      if (followed.front().ranks != ranks || followed.front().order == DateOrder::month_first)
        table.notes.push_back(read_as + followed.front().name() + ", since the rows are then in order");
      ranks = followed.front().ranks;
    } else if (const DateReading& evenest = *std::ranges::min_element(readings, evener); evenest.is_even()) {
      table.notes.push_back(read_as + evenest.name() + ", since they are then evenly spaced");
      ranks = evenest.ranks;
    } else if (either && clock.orders) {
      const auto level = std::mismatch(ranks.begin(), ranks.end(), readings[1].ranks.begin()).first - ranks.begin();
      throw Refusal(place_of_level(clock.sheet, clock.column, static_cast<std::size_t>(level)),
                    " may start with the day or with the month", Remedy{"date_order", "dmy"},
                    Remedy{"date_order", "mdy"});
    } else if (readings.back().order != DateOrder::no_year) {
      const seam::Request& request = clock.settings.request;
      if (request.is_directed_gate() && request.row_order == seam::Request::RowOrder::by_labels)
        throw Refusal("the dates of column ", quote(clock.column.name()),
                      " can be read in several orders, and this gate depends on which", Remedy{"date_order"});
      table.date_warning =
          read_as + readings.front().name() + ", but may start with the " + (either ? "month" : "year");
    }
  }
  std::erase_if(readings, [&](const DateReading& one) { return one.ranks != ranks; });
  return std::move(*std::min_element(readings.begin(), readings.end(), evener));
}

void read_dates(const Clock& clock, seam::Variable& variable, Table& table) {
  std::string fault;
  if (clock.column.levels().empty()) return;
  std::vector<DateReading> readings = whole_readings(clock, fault);
  if (readings.empty() && clock.orders)
    throw Refusal(fault, " like those above it; the rows can be ordered by numbers, or dates such as 2024-03-31",
                  Remedy{"order_by"});
  if (readings.empty()) {
    if (clock.survey.kind == Kind::date)
      table.notes.push_back(fault + ", so the column only labels the rows, and gives no gaps or seasons");
    return;
  }
  const DateReading reading = choose_reading(clock, std::move(readings), table);
  const auto any = [&](double Moment::* part) {
    return std::any_of(reading.dates.begin(), reading.dates.end(), [&](const Moment& one) { return one.*part != 0; });
  };
  const bool zoned = any(&Moment::zone);
  const bool fine = any(&Moment::fraction);
  variable.kind = seam::Variable::Kind::date;
  variable.recurs = reading.order == DateOrder::no_year ||
                    (recurs(clock.column.levels().front()) && reading.dates.front().whole < seconds_in_a_day);
  for (double& value : variable.values) {
    const bool known = !std::isnan(value);
    const Moment moment = known ? reading.dates[static_cast<std::size_t>(value)] : Moment{value};
    if (fine) variable.ranks.push_back(known ? reading.ranks[static_cast<std::size_t>(value)] : value);
    if (zoned) variable.clock.push_back((moment.whole + moment.zone + moment.fraction) / seconds_in_a_day);
    value = (moment.whole + moment.fraction) / seconds_in_a_day;
  }
}

void add_label(double day, double clock, double key, seam::Variable& labels) {
  labels.values.push_back(day);
  labels.clock.push_back(clock);
  labels.ranks.push_back(key);
}

}  // namespace

void add_instant(const std::string& name, double number, seam::Variable& labels) {
  labels.recurs = labels.recurs || is_cyclic_part(name, number);
  const bool named = names_a_time(name) && name_key(name) != "t";
  std::optional<double> day = named ? parse_date_digits(number) : std::nullopt;
  for (const Epoch& epoch : epochs) {
    if (!day && number >= epoch.least && number <= epoch.greatest && (named || epoch.in_a_day > seconds_in_a_day))
      day = number / epoch.in_a_day + epoch.origin;
  }
  add_label(day.value_or(NAN), day.value_or(NAN), day.value_or(number), labels);
}

void add_instant(const std::string& name, const std::string& cell, std::optional<DateOrder> given,
                 seam::Variable& labels) {
  if (const std::optional<double> number = parse_number(cell, Decimal::point))
    return add_instant(name, *number, labels);
  const std::optional<Moment> one = parse_date(cell, given.value_or(DateOrder::day_first));
  const std::optional<Moment> other = parse_date(cell, given.value_or(DateOrder::month_first));
  const std::optional<Moment> date = one ? one : other;
  if (!date || (other && *other != *date)) return add_label(NAN, NAN, NAN, labels);
  labels.recurs = labels.recurs || recurs(cell);
  const double day = (date->whole + date->fraction) / seconds_in_a_day;
  add_label(day, day + date->zone / seconds_in_a_day, day, labels);
}

void read_clock(const Clock& clock, seam::Variable& variable, Table& table) {
  const auto same = [&](double value) { return value == variable.values.front(); };
  // A stamp that is the same in every row says when the file was made.
  if (variable.name == table.series.index && std::all_of(variable.values.begin(), variable.values.end(), same))
    return table.series.index.clear();
  clock.column.numeric() ? read_numbers(clock, variable, table) : read_dates(clock, variable, table);
}

}  // namespace cli
