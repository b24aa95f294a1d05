#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <optional>
#include <string>
#include <string_view>

#include "seam/core/numbers.hpp"

// Dates as days since 1970 began.
namespace seam::detail {

inline constexpr double days_in_a_year = 365.2425;
inline constexpr double days_in_a_month = days_in_a_year / 12;

/// The remainder from 0 up to `period`.
inline double wrapped(double value, double period) { return value - period * std::floor(value / period); }

inline std::chrono::year_month_day date_of(double days) {
  // The standard's calendar ends at the year 32767.
  return std::chrono::sys_days(std::chrono::days(std::lround(std::clamp(std::floor(days), -1e7, 1e7))));
}

/// From 0 for January, and from 0 for Monday. 1970 began on a Thursday.
inline double month_of(double days) { return static_cast<unsigned>(date_of(days).month()) - 1.0; }
inline double weekday_of(double days) { return wrapped(std::floor(days) + 3, 7); }

/// The days since 1970 that were not Saturdays or Sundays.
inline double working_days(double days) { return days - 2 * std::floor((days + 3) / 7); }

/// A moment as a clock showed it, and how far that clock was ahead of UTC if that is known. Both are in days.
struct IsoTime {
  double clock = 0;
  std::optional<double> zone{};
};

/// Takes one of `marks` and a number of up to two digits off the front of some text.
inline bool take_part(std::string_view& text, std::string_view marks, int& number) {
  if (text.size() < 2 || marks.find(text.front()) == std::string_view::npos || text[1] == '-') return false;
  const std::string_view digits = text.substr(1, 2);
  const auto [stop, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (error == std::errc()) text.remove_prefix(static_cast<std::size_t>(stop - text.data()));
  return error == std::errc();
}

/// Z, +01, +0100 or +01:00, in days.
inline std::optional<double> parse_iso_zone(std::string_view text) {
  if (text == "Z") return 0;
  const double sign = text.starts_with('-') ? -1 : 1;
  int hours = 0;
  int minutes = 0;
  if (!take_part(text, "+-", hours)) return std::nullopt;
  const std::string rest = text.starts_with(':') ? std::string(text) : ':' + std::string(text);
  std::string_view left = rest;
  if (!text.empty() && (!take_part(left, ":", minutes) || !left.empty())) return std::nullopt;
  return sign * (hours + minutes / 60.0) / 24;
}

/// A year, a month, a day or a time in ISO 8601, such as 2024-03 or 2024-03-01T12:30:15.5+01:00.
inline std::optional<IsoTime> parse_iso(std::string_view text) {
  std::array parts{0, 1, 1, 0, 0, 0};
  if (text.size() < 4 || std::from_chars(text.data(), text.data() + 4, parts[0]).ptr != text.data() + 4)
    return std::nullopt;
  text.remove_prefix(4);
  constexpr std::array marks{"-", "-", " T", ":", ":"};
  std::size_t count = 1;
  while (count < parts.size() && take_part(text, marks.at(count - 1), parts[count])) ++count;
  double seconds = 3600.0 * parts[3] + 60 * parts[4] + parts[5];
  if (count == parts.size() && text.starts_with('.')) {
    text.remove_prefix(1);
    for (double unit = 0.1; !text.empty() && text.front() >= '0' && text.front() <= '9';
         unit /= 10, text.remove_prefix(1))
      seconds += unit * (text.front() - '0');
  }
  const auto date = std::chrono::year(parts[0]) / parts[1] / parts[2];
  if (!date.ok() || parts[3] > 24 || parts[4] > 59 || parts[5] > 60) return std::nullopt;
  IsoTime time{static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) + seconds / 86400};
  if (count > 3) time.zone = parse_iso_zone(text);
  return text.empty() || time.zone ? std::optional(time) : std::nullopt;
}

/// 2024-03-01, with the time of day unless that is midnight.
inline std::string iso_date(double days) {
  constexpr double each_day = 86400e3;
  const double milliseconds = std::round(days * each_day);
  const std::chrono::year_month_day date = date_of(milliseconds / each_day);
  const auto rest = static_cast<int>(wrapped(milliseconds, each_day));
  std::array<char, 64> text{};
  const int length =
      std::snprintf(text.data(), text.size(), "%04d-%02u-%02u %02d:%02d:%02d.%03d", static_cast<int>(date.year()),
                    static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), rest / 3600000,
                    rest / 60000 % 60, rest / 1000 % 60, rest % 1000);
  const int unneeded = (rest % 1000 == 0 ? 4 : 0) + (rest == 0 ? 9 : 0);
  return {text.data(), at(length - unneeded)};
}

}  // namespace seam::detail
