#pragma once

#include <chrono>
#include <cmath>
#include <vector>

#include "seam/detail/base/calendar.hpp"
#include "seam/detail/base/rows/rows.hpp"
#include "seam/options.hpp"

// Where each row lies in a season's period.
namespace seam::detail {

/// A period of the calendar in days.
inline double days_in(Season::Unit unit) {
  if (unit == Season::Unit::year) return days_in_a_year;
  return unit == Season::Unit::week ? 7 : 1;
}

inline double rows_in(const Season& season, const Rows& rows) {
  if (season.unit == Season::Unit::rows) return season.rows;
  const double period = days_in(season.unit) / rows.clock_step;
  return std::abs(period - std::round(period)) < 1e-6 * period ? std::round(period) : period;
}

/// The calendar's if it has this period, and otherwise those of the rows, or of their times.
inline std::vector<Index> phases_of(const Rows& rows, Index period) {
  std::vector<Index> phases(to_size(rows.count));
  for (Index row = 0; row < rows.count; ++row)
    phases[to_size(row)] = static_cast<Index>(
        rows.period == period ? rows.phases[row] : wrapped(std::round(rows.time(row)), to_double(period)));
  return phases;
}

/// Each row's phase, as one of some equal parts of the period.
struct Phases {
  Index bins = 0;
  std::vector<Index> of_rows{};

  static Phases of(const Season& season, const Rows& rows) {
    const double period = rows_in(season, rows);
    const bool whole = period == std::floor(period);
    const auto rounded = static_cast<Index>(period);
    if (whole && (season.unit == Season::Unit::rows || rounded == rows.period))
      return {rounded, phases_of(rows, rounded)};
    if (season.unit == Season::Unit::year) return by_day_of_year(rows.clock.column());
    // Rounding a phase to one of this many moves a wave by less than a thousandth of its height.
    constexpr Index fine = 4096;
    const bool by_clock = season.unit != Season::Unit::rows || (!rows.clock.empty() && rows.clock_step < 0.9);
    Phases found{whole ? rounded * (1 + 256 / rounded) : fine};
    for (Index row = 0; row < rows.count; ++row) {
      const double steps = by_clock ? (rows.clock[row] - rows.clock[0]) / rows.clock_step : rows.time(row);
      found.of_rows.push_back(
          static_cast<Index>(wrapped(std::round(steps / period * to_double(found.bins)), to_double(found.bins))));
    }
    return found;
  }

 private:
  /// A date has the same phase in every year, as a holiday does. 29 February counts as 1 March.
  static Phases by_day_of_year(Span clock) {
    using namespace std::chrono;
    Phases found{365};
    for (const double day : clock) {
      const year_month_day date = date_of(day);
      found.of_rows.push_back(
          static_cast<Index>((sys_days(1970y / date.month() / 1) + (date.day() - 1d)).time_since_epoch().count()));
    }
    return found;
  }
};

}  // namespace seam::detail
