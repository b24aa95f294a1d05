#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "seam/analysis/prepare/arrange.hpp"
#include "seam/analysis/report.hpp"

// What is settled by searching again and again: the long-run dispersion, and the shared coefficients.
namespace seam::detail {

/// One search and its report.
using Solve = std::function<Report(const Rows&, const Options&)>;

/// Searches at a dispersion, or at the model's own estimate.
using SearchAt = std::function<Report(std::optional<double>)>;

/// Searches again with the dispersion that each answer calls for, until that stands. Unless `last` was `searched`, it
/// is the fit with no change, and its variance is the start. From a lower one, the changes absorb the correlation and
/// it is never seen.
inline Report settle_long_run(Report last, bool searched, double least, const SearchAt& search_at) {
  constexpr int most_rounds = 12;
  // Less than the sampling error of the estimate on any but a very long series.
  constexpr double settled = 0.05;
  std::vector<double> tried;
  if (searched) tried.push_back(last.found.dispersion);
  for (int round = 0; round < most_rounds; ++round) {
    const double next = tried.empty() ? last.short_run : last.long_run;
    // An exact fit leaves no noise to measure.
    if (next <= least) return tried.empty() ? search_at(std::nullopt) : last;
    if (std::any_of(tried.begin(), tried.end(), [&](double old) { return std::abs(next / old - 1) < settled; })) break;
    tried.push_back(next);
    last = search_at(next);
  }
  return last;
}

/// Below this, a dispersion is rounding error. Unless it is `measured` in the response's units, it is a ratio, and a
/// joint model's is one to a noise that is never below a hundred times that error.
inline double least_dispersion(const Rows& rows, bool measured) {
  if (measured) return std::pow(least_deviation(rows), 2);
  return rows.responses() > 1 ? 1e-4 : least_ratio;
}

/// The options of a search whose answer is not the last.
inline Options for_a_trial(Options options) {
  options.confidence.reset();
  options.fitted = false;
  return options;
}

inline double long_run_of(const Prepared& made, const Outline& outline, const Solve& solve) {
  Options trial = for_a_trial(made.options);
  trial.changes = 0;
  Report whole = solve(made.rows, trial);
  trial.changes = made.options.changes;
  const auto search_at = [&](std::optional<double> dispersion) {
    trial.dispersion = dispersion;
    return solve(made.rows, trial);
  };
  return settle_long_run(std::move(whole), false, least_dispersion(made.rows, outline.measured()), search_at)
      .found.dispersion;
}

/// Fits the shared coefficients and the changes in turn, from `found` until the changes stand. Returns the objective.
inline double alternate(Prepared& made, Segmentation found, const Solve& solve) {
  // Each round lowers the objective, and two or three are usual.
  constexpr int most_rounds = 20;
  for (int round = 1;; ++round) {
    made.rows = made.sharing->refit(found);
    Report next = solve(made.rows, for_a_trial(made.options));
    if (next.found.change_points == found.change_points || round == most_rounds)
      return next.found.objective + next.cost_of_units;
    found = std::move(next.found);
  }
}

/// False changes can hold a shared coefficient at a wrong value, and so can missing ones. So there are two starts: the
/// blocks' coefficients, and those of no change. A season is too unlike a step to need the second.
inline void settle_shared(Prepared& made, const Outline& outline, const Solve& solve) {
  Options trial = for_a_trial(made.options);
  Segmentation first = solve(made.rows, trial).found;
  if (!trial.dispersion && outline.measured()) {
    // The estimate knows nothing of the freedom that the shared coefficients have used.
    const Index rows = made.rows.count;
    first.dispersion *= real(rows) / real((std::max)(rows - made.sharing->size(), rows / 2 + 1));
  }
  made.options.dispersion = trial.dispersion = first.dispersion;
  const bool two_starts = !first.change_points.empty() && !made.sharing->only_a_season();
  Prepared other = two_starts ? made : Prepared{};
  const double objective = alternate(made, std::move(first), solve);
  trial.changes = 0;
  if (two_starts && alternate(other, solve(other.rows, trial).found, solve) < objective - exact)
    made = std::move(other);
}

inline void settle(Prepared& made, const Outline& outline, const Solve& solve) {
  if (made.options.long_run) made.options.dispersion = long_run_of(made, outline, solve);
  made.options.long_run = false;
  if (made.sharing) settle_shared(made, outline, solve);
}

}  // namespace seam::detail
