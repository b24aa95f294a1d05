#pragma once

#include <utility>
#include <vector>

#include "seam/analysis/steps/seasons.hpp"
#include "seam/analysis/terms.hpp"
#include "seam/model/clip.hpp"

// The steps that come before any search: the scale, a first fit of the seasons, and clipping.
namespace seam::detail {

inline void require_steps_have_meaning(const Rows& rows, const LossTraits& loss, const Spec& spec) {
  const bool measurements = loss.mean && loss.mean->in_noise_units();
  require(!spec.log || measurements, "the log scale is for measurements; this model has a link of its own");
  require(!spec.clip || measurements, "only measurements can be clipped; set outliers aside instead");
  if (!spec.seasons || spec.seasons->empty()) return;
  Spec seasonal = spec;
  seasonal.season = 2;
  require_meaning(rows, loss, seasonal);
}

inline void take_logs(Rows& rows) {
  for (Index j = 0; j < rows.responses(); ++j) {
    double* const y = rows.y.edit(j);
    for (Index row = 0; row < rows.count; ++row) {
      if (y[row] <= 0 && rows.weight(row) > 0)
        reject(BadValue::In::y, row, j, y[row], "the log scale needs values above 0");
      y[row] = y[row] > 0 ? std::log(y[row]) : 0;
    }
  }
}

/// A first fit of the seasons, about one line through all the rows.
inline Seasons first_seasons(const Rows& rows, const Engine& engine, const Spec& spec, std::vector<Season> listed) {
  if (listed.empty()) return {};
  Seasons seasons(rows, std::move(listed));
  seasons.fit(rows, engine, {.trend = true, .shrink = spec.shrink}, {});
  return seasons;
}

/// Rows with their seasons in the offset and, if that is asked for, their responses clipped.
struct Adjusted {
  Rows rows;
  /// The rows that clipping has set aside.
  Positions far_out;

  Adjusted(Rows given, const Seasons& seasons, const LossTraits& loss, bool clipped) : rows(std::move(given)) {
    seasons.add_to(rows);
    if (clipped) far_out = clip(rows, *loss.mean);
  }
};

/// What the first search starts from. All the proposals on one scale share it.
struct StartingPoint {
  /// On that scale.
  Rows rows;
  Seasons seasons;
  Adjusted adjusted;

  StartingPoint(Rows scaled, Seasons fitted, const LossTraits& loss, bool clipped)
      : rows(std::move(scaled)), seasons(std::move(fitted)), adjusted(rows, seasons, loss, clipped) {
    // All but the responses are needed only to fit the seasons again.
    if (seasons.listed().empty()) rows = {.y = rows.y};
  }

  /// From the rows in the user's units.
  static StartingPoint of(Rows rows, const Engine& engine, const Spec& spec) {
    require_steps_have_meaning(rows, engine, spec);
    if (spec.log) take_logs(rows);
    if (spec.seasons || spec.clip) share_working_columns(rows);
    Seasons seasons = first_seasons(rows, engine, spec, spec.seasons.value_or(std::vector<Season>()));
    return {std::move(rows), std::move(seasons), engine, spec.clip};
  }
};

}  // namespace seam::detail
