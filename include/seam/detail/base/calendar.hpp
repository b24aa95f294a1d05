#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "seam/detail/base/numbers.hpp"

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
  return {text.data(), to_size(length - unneeded)};
}

/// Points in time as days since their clock's epoch, or durations as days.
template <class Times>
std::vector<double> days_of(const Times& times) {
  using Days = std::chrono::duration<double, std::chrono::days::period>;
  std::vector<double> days;
  for (const auto& time : times) {
    if constexpr (requires { time.time_since_epoch(); }) {
      days.push_back(Days(time.time_since_epoch()).count());
    } else {
      days.push_back(Days(time).count());
    }
  }
  return days;
}

}  // namespace seam::detail
