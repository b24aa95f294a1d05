#pragma once

#include <seam/options.hpp>
#include <vector>

#include "show/picture/panel.hpp"

namespace cli {

/// Round numbers within `range`, at least `least_step` apart.
std::vector<Tick> round_ticks(Interval range, int about, double least_step = 0);
/// The starts of years, months, weeks, days or hours, whichever give about eight. `days` count from 1970.
std::vector<Tick> calendar_ticks(Interval days);
/// The names along a period that runs from 0 to 1: hours, weekdays, months, or else rows.
std::vector<Tick> season_ticks(seam::Season::Unit unit, double period);

}  // namespace cli
