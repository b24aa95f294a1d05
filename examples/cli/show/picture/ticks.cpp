#include "show/picture/ticks.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "show/format.hpp"

namespace cli {
namespace {

constexpr std::array<std::string_view, 12> month_names{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                                       "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
constexpr double most_ticks = 10;

std::chrono::year_month_day day_at(double days) {
  return std::chrono::sys_days(std::chrono::days(std::lround(std::floor(days + 1e-7))));
}

std::string month_at(double days) {
  return std::string(month_names.at(static_cast<unsigned>(day_at(days).month()) - 1));
}
std::string year_at(double days) { return std::to_string(static_cast<int>(day_at(days).year())); }
std::string two_digits(long value) { return (value < 10 ? "0" : "") + std::to_string(value); }

std::vector<Tick> month_ticks(Interval days, int months) {
  std::vector<Tick> ticks;
  for (int month = 12 * static_cast<int>(day_at(days.low).year()) / months * months;; month += months) {
    const std::chrono::sys_days start(std::chrono::year(month / 12) / (month % 12 + 1) / 1);
    const auto day = static_cast<double>(start.time_since_epoch().count());
    if (day > days.high) return ticks;
    if (day >= days.low) ticks.push_back({day, (months < 12 ? month_at(day) + ' ' : "") + year_at(day)});
  }
}

/// A step of whole weeks falls on Mondays. Midnight shows the date, and the first tick its year too.
std::vector<Tick> second_ticks(Interval days, double seconds) {
  constexpr double in_a_day = 86400;
  std::vector<Tick> ticks;
  const double first = std::ceil((days.low + 3) * in_a_day / seconds);
  for (int index = 0; (first + index) * seconds / in_a_day - 3 <= days.high; ++index) {
    const double day = (first + index) * seconds / in_a_day - 3;
    const long since_midnight = std::lround((day - std::floor(day + 1e-7)) * in_a_day);
    std::string label = std::to_string(static_cast<unsigned>(day_at(day).day())) + ' ' + month_at(day);
    if (index == 0 && since_midnight == 0) label += ' ' + year_at(day);
    if (since_midnight > 0) {
      label += ' ';
      if (index > 0) label.clear();
      label += two_digits(since_midnight / 3600) + ':' + two_digits(since_midnight / 60 % 60);
      if (seconds < 60) label += ':' + two_digits(since_midnight % 60);
    }
    ticks.push_back({day, label});
  }
  return ticks;
}

}  // namespace

std::vector<Tick> round_ticks(Interval range, int about, double least_step) {
  const double rough = std::max((range.high - range.low) / about, least_step);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * power;
  for (const double multiple : {5, 2, 1}) step = multiple * power >= 0.8 * rough ? multiple * power : step;
  const double size = std::max({std::abs(range.low), std::abs(range.high), step});
  std::vector<Tick> ticks;
  for (int index = 0; index <= 2 * about; ++index) {
    const double value = (std::ceil(range.low / step) + index) * step;
    if (value <= range.high) ticks.push_back({value, number(value, 2 + static_cast<int>(std::log10(size / step)))});
  }
  return ticks;
}

std::vector<Tick> calendar_ticks(Interval days) {
  const double least = (days.high - days.low) / most_ticks;
  for (const double seconds : {1, 5, 15, 60, 300, 900, 3600, 10800, 21600, 43200, 86400, 172800, 604800, 1209600}) {
    if (seconds >= least * 86400) return second_ticks(days, seconds);
  }
  for (const int months : {1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200}) {
    if (30.4 * months >= least) return month_ticks(days, months);
  }
  return month_ticks(days, 12000);
}

std::vector<Tick> season_ticks(seam::Season::Unit unit, double period) {
  std::vector<std::string> names;
  if (unit == seam::Season::Unit::day) names = {"00:00", "03:00", "06:00", "09:00", "12:00", "15:00", "18:00", "21:00"};
  if (unit == seam::Season::Unit::week) names = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
  if (unit == seam::Season::Unit::year) names.assign(month_names.begin(), month_names.end());
  std::vector<Tick> ticks = names.empty() ? round_ticks({0, period}, 8, 1) : std::vector<Tick>();
  for (Tick& tick : ticks) tick.value /= period;
  for (const std::string& name : names)
    ticks.push_back({static_cast<double>(ticks.size()) / static_cast<double>(names.size()), name});
  return ticks;
}

}  // namespace cli
