#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/choose/constants.hpp"
#include "seam/detail/choose/spectrum.hpp"
#include "seam/detail/pipeline/seasons.hpp"

// Which seasons a series has.
namespace seam::detail {

/// The periods of the calendar that the dates resolve, and hold often enough.
inline std::vector<Season> calendar_seasons(const Rows& rows) {
  std::vector<Season> found;
  for (const Season::Unit unit : {Season::Unit::day, Season::Unit::week, Season::Unit::year}) {
    if (rows.clock_step > 0 && rows_in({unit}, rows) >= 2) found.push_back({unit});
  }
  if (rows.clock_step == 0 && rows.period > 0) found.push_back({.rows = to_double(rows.period)});
  std::erase_if(found, [&](const Season& season) {
    return choosing::least_cycles * std::floor(rows_in(season, rows)) > Seasons::duration_of(rows) + 0.5;
  });
  return found;
}

/// The differences of one response's residuals, each at its place in time. A gap holds zeros, and the largest
/// are pulled in, so that spikes and jumps do not drown a peak.
inline std::vector<double> residual_differences(const Rows& rows, const Engine& engine, const Spec& spec) {
  // A longer stretch would cost time, and show few periods that this does not.
  constexpr double most_steps = 1 << 17;
  const Fit fit = engine.segmenter(rows, {.shrink = spec.shrink}, std::nullopt, 1)->fit({}, false);
  std::vector<double> steps;
  for (Index row = 1; row < rows.count && fit.noisy; ++row) {
    const double place = std::round(std::abs(rows.time(row) - rows.time(0)));
    if (place > (std::min)(most_steps, 4 * to_double(rows.count))) break;
    steps.resize((std::max)(steps.size(), static_cast<std::size_t>(place) + 1));
    steps[static_cast<std::size_t>(place)] += fit.standardised[row] - fit.standardised[row - 1];
  }
  if (steps.empty()) return steps;
  pull_in_extremes(steps);
  centre(steps);
  return steps;
}

/// A new peak may be a harmonic of a period that is a multiple of a known season. For instance, 28 hours is the sixth
/// harmonic of the week, which is seven days. Returns that longer period, or else the peak's own.
inline double with_common_period(double period, const std::vector<double>& known, double longest) {
  constexpr int most_multiples = 7;
  for (int multiple = 2; multiple <= most_multiples && !known.empty() && multiple * known.front() <= longest;
       ++multiple) {
    const double common = multiple * known.front();
    // The two then drift apart by less than a tenth of a cycle over the series.
    if (common >= period && std::abs(std::remainder(common / period, 1)) < 0.025 * common / longest) return common;
  }
  return period;
}

/// Finds and fits the seasons that are highly significant. The calendar's are tried first. If none of those holds, the
/// periodogram of each of the first few responses proposes one period after another.
inline Seasons find_seasons(const Rows& rows, const Engine& engine, const Spec& spec) {
  const auto those_that_hold = [&](std::vector<Season> listed) {
    Seasons all = first_seasons(rows, engine, spec, std::move(listed));
    return all.clear() == all.listed() ? all : first_seasons(rows, engine, spec, all.clear());
  };
  Seasons found = those_that_hold(calendar_seasons(rows));
  if (!found.listed().empty()) return found;
  constexpr std::size_t most_periods = 3;
  constexpr Index most_responses = 10;
  constexpr Index fewest_rows = 40;
  for (Index j = 0; j < (std::min)(rows.responses(), most_responses); ++j) {
    for (std::size_t own = 0; own < most_periods; ++own) {
      Rows adjusted = rows;
      found.add_to(adjusted);
      std::vector<double> steps = residual_differences(adjusted.response(j), engine, spec);
      if (size_of(steps) < fewest_rows) break;
      const double longest = to_double(size_of(steps)) / choosing::least_undated_cycles;
      const std::optional<double> period =
          Spectrum(std::move(steps)).period(longest, found.periods().empty() ? 1 : found.periods().front());
      if (!period || std::ranges::count(found.periods(), *period) > 0) break;
      std::vector<Season> listed = found.listed();
      listed.push_back({.rows = with_common_period(*period, found.periods(), longest)});
      Seasons more = those_that_hold(listed);
      if (more.listed().size() < listed.size()) break;
      found = std::move(more);
    }
  }
  return found;
}

}  // namespace seam::detail
