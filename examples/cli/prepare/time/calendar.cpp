#include "prepare/time/calendar.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace cli {
namespace {

constexpr double days_in_a_month = 365.2425 / 12;

double usual_step(const std::vector<double>& days) {
  std::vector<double> steps;
  for (std::size_t row = 1; row < days.size(); ++row) {
    if (days[row] != days[row - 1]) steps.push_back(std::abs(days[row] - days[row - 1]));
  }
  std::sort(steps.begin(), steps.end());
  return steps.empty() ? 0 : steps[steps.size() / 2];
}

}  // namespace

std::optional<Cycle> cycle_of(const std::vector<double>& days) {
  if (std::any_of(days.begin(), days.end(), [](double day) { return std::isnan(day); })) return std::nullopt;
  const double step = usual_step(days);
  const auto near_to = [&](double length) { return std::abs(step / length - 1) < 0.1; };
  Cycle cycle;
  double length = 1;
  if (near_to(1)) cycle.period = 7;
  for (const long months : {1, 3}) {
    if (!near_to(static_cast<double>(months) * days_in_a_month)) continue;
    cycle.period = 12 / months;
    length = static_cast<double>(months) * days_in_a_month;
  }
  if (cycle.period == 0) return std::nullopt;

  // Months are uneven, so each row is placed by its distance from the first. 1970 began on a Thursday.
  const std::chrono::sys_days start{std::chrono::days(std::lround(std::floor(days.front())))};
  const long month = static_cast<unsigned>(std::chrono::year_month_day(start).month()) - 1L;
  const auto first =
      static_cast<double>(cycle.period == 7 ? start.time_since_epoch().count() + 3 : month * cycle.period / 12);
  const auto period = static_cast<double>(cycle.period);
  for (const double day : days) {
    const double place = first + std::round((day - days.front()) / length);
    cycle.phases.push_back(place - period * std::floor(place / period));
  }
  return cycle;
}

}  // namespace cli
