#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/base/statistics.hpp"
#include "seam/series.hpp"

namespace seam::detail {

/// What the local clock showed at some rows, in days since 1970, or nothing if the column holds no dates. Numbers such
/// as 1969.25 are years, and each falls a few days into its month whatever its rounding.
inline std::vector<double> clock_at(const Variable& column, const Positions& rows) {
  const bool years = column.clock.empty() && column.kind != Variable::Kind::date;
  std::vector<double> days;
  for (const Index row : rows) {
    const double& value = (column.clock.empty() ? column.values : column.clock)[to_size(row)];
    if (!is_finite(value) || (years && (value <= 1500 || value >= 2200 || column.kind == Variable::Kind::category)))
      return {};
    days.push_back(years ? (value - 1970) * days_in_a_year + 5 : value);
  }
  return days;
}

/// The number of months that so many days are, to within the difference between months, or else 0. Four weeks are none.
inline double whole_months(double days) {
  const double months = std::round(days / days_in_a_month);
  return std::abs(days - months * days_in_a_month) < 3 && days != 28 ? months : 0;
}

/// How times are spaced.
struct Spacing {
  /// The median distance between neighbours that differ. For dates, one near a whole number of months is made so.
  double step = 0;
  /// Whether they are dates within the working week, a day or less apart. A weekend is then no gap.
  bool working_week = false;
  /// Whether each distance is a whole number of steps, to within the difference between months.
  bool regular = true;
  /// How many times equal the one before.
  Index repeats = 0;

  Spacing(const std::vector<double>& times, bool dates) {
    std::vector<double> distances;
    for (std::size_t i = 1; i < times.size(); ++i) {
      if (times[i] != times[i - 1]) distances.push_back(std::abs(times[i] - times[i - 1]));
    }
    repeats = size_of(times) - 1 - size_of(distances);
    if (distances.empty()) return;
    step = select_rank(distances, (distances.size() - 1) / 2);
    // A mean of the steps near the median has less rounding error, which a long gap would multiply.
    std::erase_if(distances, [&](double distance) { return std::abs(distance / step - 1) > 1e-3; });
    step = sum_of(distances) / to_double(size_of(distances));
    if (dates && whole_months(step) > 0) step = whole_months(step) * days_in_a_month;
    working_week = dates && step < 1.1 && std::abs(times.back() - times.front()) > 7 &&
                   std::all_of(times.begin(), times.end(), [](double day) { return weekday_of(day) < 5; });
    for (std::size_t i = 1; i < times.size() && regular; ++i)
      regular = std::abs(std::remainder(steps_between(times[i - 1], times[i]), 1)) < 0.11;
  }

  [[nodiscard]] double steps_between(double from, double to) const {
    return step == 0 ? 0 : (working_week ? working_days(to) - working_days(from) : to - from) / step;
  }

  /// Each time's distance from the first, in steps.
  [[nodiscard]] std::vector<double> positions(const std::vector<double>& times) const {
    std::vector<double> found(times.size());
    for (std::size_t i = 1; i < times.size(); ++i) {
      const double steps = steps_between(times[i - 1], times[i]);
      found[i] = found[i - 1] + (regular ? std::round(steps) : steps);
    }
    return found;
  }
};

/// The calendar's season that suits these dates: the year of monthly or quarterly ones, or the week of daily ones.
inline Index calendar_period(const Spacing& spacing) {
  if (std::abs(spacing.step - 1) < 0.1) return 7;
  if (spacing.step == days_in_a_month) return 12;
  return spacing.step == 3 * days_in_a_month ? 4 : 0;
}

/// Each date's phase by the local clock, or nothing if the dates are too uneven to have one. Phase 0 is January or
/// Monday in a season of the calendar, and otherwise the first date.
inline std::vector<double> phases_by_clock(const std::vector<double>& days, const Spacing& spacing, Index period) {
  std::vector<double> phases;
  if (period == calendar_period(spacing)) {
    const double first =
        period == 7 ? weekday_of(days.front()) : std::floor(month_of(days.front()) * to_double(period) / 12);
    for (const double day : days)
      phases.push_back(first + std::round((day - days.front()) / (period == 7 ? 1 : spacing.step)));
  } else if (spacing.regular && spacing.step > 0) {
    // Summer time may turn the clock back an hour. Times of day that start again each midnight are no calendar.
    const auto turns_back = [](double before, double after) { return after < before - 1.01 / 24; };
    if (std::adjacent_find(days.begin(), days.end(), turns_back) == days.end()) phases = spacing.positions(days);
  }
  for (double& phase : phases) phase = wrapped(phase, to_double(period));
  return phases;
}

}  // namespace seam::detail
