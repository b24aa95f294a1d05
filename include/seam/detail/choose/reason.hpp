#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "seam/detail/choose/trial.hpp"

// What `Auto` chose, in a user's words. It follows "The column is read as".
namespace seam::detail {

inline std::string kind_of_values(const Spec& spec, const Rows& rows) {
  const bool whole = std::ranges::all_of(rows.y.column(), [](double value) { return value == std::floor(value); });
  if (spec.model == Spec::Model::poisson)
    return std::string(whole ? "counts" : "amounts") + (rows.has_exposure ? " over an exposure" : "");
  if (spec.model == Spec::Model::logistic) return rows.has_trials ? "successes among trials" : "outcomes of 0 or 1";
  return spec.log ? "measurements on a log scale" : "measurements";
}

inline std::string shape_in_words(const Spec& spec, const Spec& given) {
  if (spec.model == Spec::Model::walk)
    return ", which wander as a random walk does, so that a change is a jump, or a new drift or spread";
  if (spec.lags > given.lags) return ", which settle after each change, as a lag allows";
  if (given.trend) return ", with a trend as asked";
  return spec.trend ? ", which a trend fits better than steps alone" : ", which need no trend";
}

inline std::string seasons_in_words(const std::vector<Season>& seasons) {
  std::string text;
  for (const Season& season : seasons) {
    text += &season == &seasons.front() ? "; they have a season of " : " and of ";
    text += season.unit == Season::Unit::rows ? message(std::round(100 * season.rows) / 100, " rows")
                                              : "a " + name_of(season);
  }
  return text;
}

inline std::string reason_for(const Trial& trial, const Spec& given, const Solution& solution) {
  const Spec& spec = trial.spec;
  if (spec.model == Spec::Model::pattern) return "a signal that repeats a shape, so that a change is a new shape";
  if (spec.model == Spec::Model::distribution)
    return "far from normal noise about a level, so that a change is any in their joint distribution";

  std::string text =
      kind_of_values(spec, solution.rows) + shape_in_words(spec, given) + seasons_in_words(solution.seasons.listed());
  if (!solution.regimes.changes.empty()) text += "; their noise changes along the series";
  if (!solution.regimes.scales.empty()) text += "; their noise depends on a predictor";
  if (spec.shrink) text += "; their correlations are shrunk towards 0";
  if (!given.dispersion && spec.model != Spec::Model::walk && trial.inflation >= 1.5 && spec.dispersion != 1.0)
    text += message("; the noise has memory, so a change needs ", std::round(10 * trial.inflation) / 10,
                    " times the evidence");
  if (const Index count = size_of(solution.outliers); count > 0)
    text += message("; ", count, count == 1 ? " outlier is" : " outliers are", " set aside");
  if (solution.dropped > 0) {
    text += message("; ", solution.dropped, solution.dropped == 1 ? " slight change does" : " slight changes do",
                    " not stand out from the noise nearby, and would be shown without the local check");
  }
  return text;
}

/// Drops the warnings that suggest a model which `Auto` has already tried, or an autocorrelation that it has allowed
/// for. Those about what the user fixed still hold.
inline void drop_answered_warnings(const Spec& given, const Spec& chosen, Segmentation& found) {
  std::erase_if(found.warnings, [&](const Warning& warning) {
    const Warning::Kind kind = warning.kind;
    if (kind == Warning::Kind::autocorrelated || kind == Warning::Kind::changing_noise) return !given.dispersion;
    if (kind == Warning::Kind::min_segment) return !given.min_segment && !found.change_points.empty();
    return kind == Warning::Kind::trend || (kind == Warning::Kind::outliers && !chosen.clip);
  });
}

}  // namespace seam::detail
