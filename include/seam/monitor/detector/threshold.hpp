#pragma once

#include <algorithm>
#include <cmath>

#include "seam/inference/distributions.hpp"
#include "seam/monitor/detector/constants.hpp"

namespace seam::detail {

/// How often, for each independent row, the gain of some split of d coefficients rises above h by chance. A split that
/// is m rows old, with a prior of m₀ rows, gains χ² m / 2(m + m₀). So χ² must exceed c = 2h (1 + m₀ / m), and the rate
/// is that of a scan over both ends of a stretch (Siegmund and Venkatraman, 1995):
///
///     ∫ Q(c) ((h - (d - 1) / 2) / m)² ν(2h / √(c m))² dm,   for m from 1 to `longest`
///
/// Q is the tail of χ², and ν(x) ≈ exp(-0.583 x) allows for the rows' being discrete. Thinning keeps the best split
/// of one coefficient, and loses more of the chance peaks of several: in simulations up to d = 20, all but 1 / √d.
inline double rate_of_false_alarms(double h, double d, double longest) {
  constexpr int points = 32;
  const double width = std::log(longest) / points;
  double rate = 0;
  for (int i = 0; i < points; ++i) {
    const double m = std::exp((i + 0.5) * width);
    const double c = 2 * h * (1 + monitoring::prior_rows_each * d / m);
    rate += width * m * chi_squared_tail(c, d) *
            std::pow((h - (d - 1) / 2) / m * std::exp(-0.583 * 2 * h / std::sqrt(c * m)), 2);
  }
  return rate / std::sqrt(d);
}

/// The gain that chance exceeds once in so many independent rows.
inline double threshold_for(double every, double d) {
  double low = d / 2 + 1;
  double high = 2 * (d + std::log(every));
  for (int halving = 0; halving < 14; ++halving)
    (rate_of_false_alarms((low + high) / 2, d, every) * every > monitoring::aimed_share ? low : high) =
        (low + high) / 2;
  return high;
}

}  // namespace seam::detail
