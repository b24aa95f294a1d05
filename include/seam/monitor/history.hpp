#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "seam/choose/auto.hpp"

// What a search of the rows so far tells a monitor.
namespace seam::detail {

/// The scale and the terms of a stream's model. Time counts the usual steps since the last row of any history.
struct Baseline {
  struct Period {
    double rows = 0;
    /// Over equal parts of the period, from time 0.
    std::vector<double> effects;
  };

  bool log = false;
  bool trend = false;
  std::vector<Period> seasons{};
  /// The seasons' mean effect.
  double centre = 0;

  [[nodiscard]] double effect(double time) const {
    double sum = 0;
    for (const Period& season : seasons) {
      const double parts = real(size_of(season.effects));
      sum += season.effects[static_cast<std::size_t>(wrapped(std::round(time / season.rows * parts), parts))];
    }
    return sum;
  }
};

struct History {
  AnyLoss loss;
  Baseline baseline;
  /// All the rows, with their fit for an offset, so that only the noise is left.
  Rows noise;
  /// The rows since the last change, with the seasons in their offset.
  Rows segment;
};

inline void require_one_response(const Rows& rows) {
  require(rows.responses() == 1 && rows.shared.empty(), "a monitor takes one response, and no shared predictors");
}

/// Searches the rows as `spec` says.
inline History history_of(Rows given, const Engine& engine, const Spec& spec) {
  Context context;
  const Solution solution = solve(StartingPoint::of(std::move(given), engine, spec), engine, spec, context);
  const Segmentation found = solution.segmenter->fit(solution.proof.changes, false).found;
  Rows rows = solution.terms.rows;
  const Index last = rows.count - 1;
  Baseline baseline{.log = spec.log, .trend = spec.trend, .centre = solution.seasons.centre(0)};
  for (std::size_t season = 0; season < solution.seasons.periods().size(); ++season)
    baseline.seasons.push_back({solution.seasons.periods()[season], solution.seasons.period_from(season, last)});

  // A monitor reads both.
  rows.edit_weights();
  rows.edit_offset();
  if (spec.trend) add_trend(rows);
  Columns fitted = rows.offset;
  for (const Segment& segment : found.segments) {
    for (Index j = 0; j < rows.x.cols(); ++j) {
      const Run column = rows.x.part({segment.begin, segment.end}, j);
      add_multiple(segment.coefficients[j], column, fitted.edit() + segment.begin);
    }
  }
  for (Index row = 0; row <= last && spec.trend; ++row) {
    rows.x.edit(rows.x.cols() - 1)[row] =
        rows.clock_step > 0 ? (rows.clock[row] - rows.clock[last]) / rows.clock_step : rows.time(row) - rows.time(last);
  }
  const Positions kept = rows.with_weight();
  const auto since = std::lower_bound(kept.begin(), kept.end() - 1, found.segments.back().begin);
  Rows segment = rows.subset({since, kept.end()});
  rows.offset = std::move(fitted);
  return {*engine.mean, std::move(baseline), rows.subset(kept), std::move(segment)};
}

/// The same, with the model that `Auto` chooses.
template <Method M>
History choose_history(Rows rows, const Spec& given, const M& method) {
  require_one_response(rows);
  Context context;
  const Spec spec = choose<M>(rows, given, context).spec;
  const Engine engine = chosen_engine(method, rows, spec);
  return history_of(std::move(rows), engine, spec);
}

#if defined(SEAM_COMPILED)
extern template History choose_history(Rows, const Spec&, const Fast&);
#endif

}  // namespace seam::detail
