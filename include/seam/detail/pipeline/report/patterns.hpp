#pragma once

#include <cmath>
#include <vector>

#include "seam/detail/infer/sizes/regressors.hpp"
#include "seam/detail/pipeline/problem.hpp"
#include "seam/report.hpp"

// The seasons of a run, as a picture shows them.
namespace seam::detail {

/// The calendar's unit, if a period of rows lasts just that long.
inline Season::Unit unit_of(double period, const Rows& rows) {
  for (const Season::Unit unit : {Season::Unit::day, Season::Unit::week, Season::Unit::year}) {
    if (rows.clock_step > 0 && rows_in({unit}, rows) == period) return unit;
  }
  return Season::Unit::rows;
}

/// The share of its period that has passed at a row: since midnight, Monday or 1 January, or else since time 0.
inline double share_of_period(Season::Unit unit, double period, const Rows& rows, Index row) {
  if (unit == Season::Unit::rows) return wrapped(rows.time(row), period) / period;
  const double day = rows.clock[row];
  if (unit != Season::Unit::year) return wrapped(day + 3, days_in(unit)) / days_in(unit);
  return (month_of(day) + (static_cast<unsigned>(date_of(day).day()) - 1.0) / 31) / 12;
}

/// Sets the first response's pattern for each season, and each row's fit without the seasons.
inline void describe_seasons(const Solution& solution, Finding& finding) {
  const Scale scale(*solution.engine.mean, solution.spec.log);
  const Rows& rows = solution.rows;
  const Segmentation& found = solution.fit.found;
  const Index phased = solution.phased;
  const Positions phases = phased > 0 ? phases_of(rows, phased) : Positions();
  const std::size_t before_smooth = finding.periods.size() - solution.seasons.periods().size();
  const auto effect = [&](std::size_t season, Index response, Index row) {
    const Index end = (response + 1) * found.shared.size() / rows.responses();
    if (season == 0 && phased > 0) return found.shared[end - phased + phases[to_size(row)]];
    return solution.seasons.effect(season - before_smooth, response, row);
  };

  // No picture is wider than this many phases.
  constexpr double resolution = 1008;
  for (std::size_t season = 0; season < finding.periods.size(); ++season) {
    SeasonalEffect& pattern = finding.patterns.emplace_back(SeasonalEffect{unit_of(finding.periods[season], rows)});
    std::vector<double> effects(static_cast<std::size_t>(resolution) + 1, missing);
    for (Index row = 0; row < rows.count; ++row)
      effects[to_size(std::lround(resolution * share_of_period(pattern.unit, finding.periods[season], rows, row)))] =
          effect(season, 0, row);
    for (Index phase = 0; phase < size_of(effects); ++phase) {
      const double& value = effects[to_size(phase)];
      if (is_nan(value)) continue;
      pattern.phases.push_back(to_double(phase) / resolution);
      pattern.effects.push_back(scale.multiplies() ? 100 * std::expm1(value) : value);
    }
    pattern.percent = scale.multiplies();
  }

  finding.unseasoned = finding.periods.empty() ? Eigen::VectorXd() : found.fitted;
  for (Index i = 0; i < finding.unseasoned.size(); ++i) {
    double eta = scale.inverse(found.fitted[i]);
    for (std::size_t season = 0; season < finding.periods.size(); ++season)
      eta -= effect(season, i / rows.count, i % rows.count);
    finding.unseasoned[i] = scale(eta + solution.seasons.centre(i / rows.count));
  }
}

}  // namespace seam::detail
