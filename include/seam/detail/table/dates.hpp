#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Dates and times in text, as seconds from 1970.
namespace seam::detail {

/// How to read a date whose parts do not say what they are, such as 01/02/03. Jan-21 is a month, but for `no_year`.
enum class DateOrder { day_first, month_first, year_first, no_year };

/// A point on a line, in two parts, since one double cannot tell nanoseconds apart.
struct Moment {
  double whole = 0;
  double fraction = 0;
  /// How many seconds the clock that it was written by is ahead of UTC. It plays no part in comparisons.
  double zone = 0;
  bool zoned = false;

  friend bool operator==(const Moment& a, const Moment& b) { return a.whole == b.whole && a.fraction == b.fraction; }
  friend bool operator<(const Moment& a, const Moment& b) {
    return a.whole < b.whole || (a.whole == b.whole && a.fraction < b.fraction);
  }
};

inline constexpr double seconds_in_hour = 3600;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return c >= 'a' && c <= 'z'; }

template <class Test>
std::string_view take_while(std::string_view& text, Test test) {
  const std::string_view run =
      text.substr(0, static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), test) - text.begin()));
  text.remove_prefix(run.size());
  return run;
}

inline std::string_view without_spaces(std::string_view text) {
  take_while(text, [](char c) { return c == ' ' || c == '\t'; });
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

inline std::optional<double> offset_of_name(std::string_view name) {
  static constexpr std::array<std::pair<std::string_view, double>, 28> hours{
      {{"", 0},      {"z", 0},     {"utc", 0},  {"west", 1},  {"bst", 1},   {"cet", 1},   {"cest", 2},
       {"eet", 2},   {"eest", 3},  {"msk", 3},  {"jst", 9},   {"kst", 9},   {"aest", 10}, {"aedt", 11},
       {"nzst", 12}, {"nzdt", 13}, {"est", -5}, {"edt", -4},  {"cst", -6},  {"cdt", -5},  {"mst", -7},
       {"mdt", -6},  {"pst", -8},  {"pdt", -7}, {"akst", -9}, {"akdt", -8}, {"hst", -10}, {"gmt", 0}}};
  for (const auto& [known, ahead] : hours) {
    if (name == known) return 3600 * ahead;
  }
  if (name.find_first_not_of("abcdefghijklmnopqrstuvwxyz/_") != std::string_view::npos) return std::nullopt;
  const bool abbreviation = name.size() <= 4 && name.ends_with('t');
  if (!abbreviation && name.find('/') == std::string_view::npos) return std::nullopt;
  // Daylight time is an hour ahead of the standard time beside it.
  return abbreviation && name.ends_with("dt") ? 3600 : 0;
}

/// How many seconds a zone is ahead of UTC: z, +02:00, gmt-5, +0100 cet or est, in lower case. No zone is 0, and so is
/// a name that gives no offset, such as europe/berlin, whose times are then read as its own clock showed them.
inline std::optional<double> parse_zone(std::string_view text) {
  text = without_spaces(text);
  const std::size_t sign = text.find_first_of("+-");
  if (sign == std::string_view::npos) return offset_of_name(text);
  const std::size_t end = (std::min)(text.find_first_not_of("0123456789:", sign + 1), text.size());
  std::string digits(text.substr(sign + 1, end - sign - 1));
  std::erase(digits, ':');
  if (digits.empty() || digits.size() > 4 || !offset_of_name(text.substr(0, sign)) ||
      !offset_of_name(without_spaces(text.substr(end))))
    return std::nullopt;
  const int number = std::stoi(digits) * (digits.size() <= 2 ? 100 : 1);
  // No clock is more than 14 hours from UTC.
  if (number > 1400 || number % 100 > 59) return std::nullopt;
  const int minutes = 60 * (number / 100) + number % 100;
  return (text[sign] == '-' ? -60 : 60) * minutes;
}

/// -1 unless these are one to four digits.
inline int small_number(std::string_view digits) {
  if (digits.empty() || digits.size() > 4 || !is_digit(digits.front())) return -1;
  int number = 0;
  for (const char digit : digits) number = 10 * number + (digit - '0');
  return number;
}

inline int month_number(std::string_view word) {
  constexpr std::array<std::string_view, 12> months{"january",   "february", "march",    "april",
                                                    "may",       "june",     "july",     "august",
                                                    "september", "october",  "november", "december"};
  for (std::size_t month = 0; month < months.size(); ++month) {
    if (word.size() >= 3 && months.at(month).starts_with(word)) return static_cast<int>(month) + 1;
  }
  return -1;
}

/// A year of two digits lies from 1969 to 2068, as in POSIX.
inline int year_number(std::string_view digits) {
  const int year = small_number(digits);
  if (digits.size() == 2 && year >= 0) return year + (year < 69 ? 2000 : 1900);
  return digits.size() == 4 ? year : -1;
}

inline std::optional<double> seconds_at(int year, int month, int day) {
  if (year < 0 || month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return 24 * seconds_in_hour * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

inline bool is_full_year(std::string_view part) { return part.size() == 4 && is_digit(part.front()); }
inline int any_month(std::string_view part) { return (std::max)(small_number(part), month_number(part)); }

/// 2024-03, Mar 2024, 2024M03, 2024 Q1 and Q1 2024.
inline std::optional<double> parse_period(std::vector<std::string_view> parts) {
  if (is_full_year(parts.back())) std::rotate(parts.begin(), parts.end() - 1, parts.end());
  const int year = is_full_year(parts[0]) ? year_number(parts[0]) : -1;
  if (parts.size() == 2) return seconds_at(year, any_month(parts[1]), 1);
  if (parts[1] == "m") return seconds_at(year, small_number(parts[2]), 1);
  return parts[1] == "q" ? seconds_at(year, 3 * small_number(parts[2]) - 2, 1) : std::nullopt;
}

/// The Monday of an ISO week, or a later day of it. Week 1 holds 4 January, and a week's year is its Thursday's.
inline std::optional<double> parse_week(const std::vector<std::string_view>& parts) {
  using namespace std::chrono;
  const int week = small_number(parts[2]);
  const int weekday_number = parts.size() > 3 ? small_number(parts[3]) : 1;
  if (!is_full_year(parts[0]) || week < 1 || weekday_number < 1 || weekday_number > 7) return std::nullopt;
  const year own(year_number(parts[0]));
  const sys_days fourth = own / January / 4;
  const sys_days monday = fourth - (weekday(fourth) - Monday) + weeks(week - 1);
  if (year_month_day(monday + days(3)).year() != own) return std::nullopt;
  return 24 * seconds_in_hour * static_cast<double>(monday.time_since_epoch().count() + weekday_number - 1);
}

/// Jan-21 and 21-Jan.
inline std::optional<double> parse_short_month(std::string_view name, std::string_view digits, DateOrder order) {
  constexpr int leap_year = 2000;
  if (order == DateOrder::no_year) return seconds_at(leap_year, month_number(name), small_number(digits));
  return seconds_at(year_number(digits), month_number(name), 1);
}

inline std::optional<double> parse_day(std::string_view text, DateOrder order) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    parts.push_back(is_digit(text.front()) ? take_while(text, is_digit) : take_while(text, is_letter));
    if (parts.back().empty() || parts.size() > 4) return std::nullopt;
    take_while(text, [](char c) { return std::string_view("-/., '").find(c) != std::string_view::npos; });
  }
  if (parts.size() > 2 && parts[1] == "w") return parse_week(parts);
  if (parts.size() < 2 || parts.size() > 3) return std::nullopt;
  if (parts.size() == 2 && !is_full_year(parts[0]) && !is_full_year(parts[1])) {
    const std::size_t name = is_digit(parts[0].front()) ? 1 : 0;
    return parse_short_month(parts[name], parts[1 - name], order);
  }
  if (order == DateOrder::no_year) return std::nullopt;
  if (parts.size() == 2 || parts[0] == "q" || parts[1] == "q" || parts[1] == "m") return parse_period(parts);
  if (is_full_year(parts[0]) || (order == DateOrder::year_first && is_digit(parts[0].front())))
    return seconds_at(year_number(parts[0]), any_month(parts[1]), small_number(parts[2]));
  const bool month_first =
      month_number(parts[0]) > 0 || (month_number(parts[1]) < 0 && order == DateOrder::month_first);
  return seconds_at(year_number(parts[2]), any_month(parts[month_first ? 0 : 1]),
                    small_number(parts[month_first ? 1 : 0]));
}

inline std::optional<Moment> parse_time(std::string_view text) {
  const auto colon = [](char c) { return c == ':'; };
  int hour = small_number(take_while(text, is_digit));
  take_while(text, colon);
  const int minute = small_number(take_while(text, is_digit));
  double second = 0;
  if (!take_while(text, colon).empty()) {
    second = small_number(take_while(text, is_digit));
    if (text.starts_with('.')) text.remove_prefix(1);
    double unit = 1;
    for (const char digit : take_while(text, is_digit)) second += (digit - '0') * (unit /= 10);
  }
  if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second < 0 || second >= 61) return std::nullopt;
  if (hour == 24 && (minute > 0 || second > 0)) return std::nullopt;
  text = without_spaces(text);
  if (text.starts_with("am") || text.starts_with("pm")) {
    if (hour > 12) return std::nullopt;
    hour = hour % 12 + (text.front() == 'p' ? 12 : 0);
    text = without_spaces(text.substr(2));
  }
  const std::optional<double> zone = parse_zone(text);
  if (!zone) return std::nullopt;
  return Moment{seconds_in_hour * hour + 60 * minute + std::floor(second) - *zone, second - std::floor(second), *zone,
                !text.empty()};
}

/// A day, a time or both, each in parts that may come in several orders.
inline std::optional<Moment> parse_moment(std::string lower, DateOrder order) {
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  // ISO 8601 may stop at the hour, as in 2024-03-01T05.
  if (lower.size() == 13 && lower[10] == 't' && lower[4] == '-') lower += ":00";
  std::string_view text = lower;
  std::optional<Moment> time = Moment{};
  if (std::size_t hour = text.find(':'); hour != std::string::npos) {
    while (hour > 0 && is_digit(text[hour - 1])) --hour;
    time = parse_time(text.substr(hour));
    if (hour == 0) return time;
    // One character, a space or ISO 8601's T, stands between the day and the time.
    text = text.substr(0, hour - 1);
  }
  // pandas writes a duration as 3 days 04:00:00.
  const bool duration = text.size() < lower.size() && text.ends_with(" days") && is_digit(text.front());
  const std::optional<double> day =
      duration ? 24 * seconds_in_hour * small_number(take_while(text, is_digit)) : parse_day(text, order);
  if (!time || !day) return std::nullopt;
  return Moment{*day + time->whole, time->fraction, time->zone, time->zoned};
}

}  // namespace seam::detail
