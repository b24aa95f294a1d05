#pragma once

#include <optional>
#include <vector>

namespace cli {

/// A season that the rows' dates may have.
struct Cycle {
  long period = 0;
  /// From 0: January, the first quarter, or Monday.
  std::vector<double> phases;
};

/// The year of monthly or quarterly rows, or the week of daily ones. `days` count from 1970, and may have gaps.
std::optional<Cycle> cycle_of(const std::vector<double>& days);

}  // namespace cli
