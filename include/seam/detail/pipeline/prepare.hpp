#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "seam/detail/infer/warnings.hpp"
#include "seam/detail/model/clip.hpp"
#include "seam/detail/model/lags.hpp"
#include "seam/detail/model/shared.hpp"
#include "seam/detail/pipeline/problem.hpp"
#include "seam/detail/pipeline/seasons.hpp"
#include "seam/detail/pipeline/validate.hpp"

// The second stage: the rows get the scale and the terms that a `Spec` names.
namespace seam::detail {

inline Rows with_logs(Rows rows) {
  for (Index j = 0; j < rows.responses(); ++j) {
    double* const y = rows.y.edit(j);
    for (Index row = 0; row < rows.count; ++row) {
      if (y[row] <= 0 && rows.weight(row) > 0)
        reject(BadValue::In::y, row, j, y[row], "the log scale needs values above 0");
      y[row] = y[row] > 0 ? std::log(y[row]) : 0;
    }
  }
  return rows;
}

/// The rows that are outliers in any response. Under a penalised or general loss they are judged on y alone.
inline Positions outliers_of(const Rows& rows, const LossTraits& loss) {
  if (!loss.plain) return find_outliers(raw_responses(rows), 0);
  std::vector<Positions> found{find_outliers(rows, *loss.mean)};
  for (Index j = 1; j < rows.responses(); ++j) found.push_back(find_outliers(rows.response(j), *loss.mean));
  return merged(found);
}

/// Outliers where there are shared terms. A spike biases the shared coefficients, so that other rows look like
/// outliers, while a seasonal peak looks like one until the season is fitted. So the coefficients are first fitted
/// without the rows that stand out both with and without them.
inline Positions outliers_beside_shared(const Rows& rows, const LossTraits& loss, const Spec& spec) {
  const Positions raw = outliers_of(rows, loss);
  Rows cleaned = rows;
  for (const Index row : outliers_of(SharedTerms(rows, loss, spec).start(), loss)) {
    if (std::binary_search(raw.begin(), raw.end(), row)) cleaned.set_aside(row);
  }
  Rows adjusted = SharedTerms(std::move(cleaned), loss, spec).start();
  adjusted.weights = rows.weights;
  return outliers_of(adjusted, loss);
}

/// Makes a problem's rows from those on the model's scale: it adds the seasons as they stand, clips, sets outliers
/// aside, adds the lags, and takes a first guess at the shared coefficients.
inline void add_terms(Rows rows, const LossTraits& loss, const Spec& spec, Problem& problem) {
  const bool shares = rows.shares() || spec.season > 0;
  const bool searches_again = rows.x.working || shares || spec.long_run;
  problem.seasons.add_to(rows);

  const Positions far_out = spec.clip ? clip(rows, *loss.mean) : Positions();
  if (loss.mean && (spec.outliers || spec.lags > 0 || shares)) rows = loss.mean->checked(std::move(rows));
  if (searches_again) share_working_columns(rows);
  problem.raw_exposure = loss.mean && loss.mean->has_log_link() && is_raw_exposure(rows);
  Positions outliers;
  if (spec.outliers) outliers = shares ? outliers_beside_shared(rows, loss, spec) : outliers_of(rows, loss);
  std::erase_if(outliers, [&](Index row) { return rows.is_cut_off(row); });
  for (const Index row : outliers) rows.set_aside(row);
  problem.outliers = merged({far_out, outliers});
  if (spec.lags > 0) add_lags(rows, spec.lags, loss.mean);
  // Lags have made x anew.
  if (searches_again) share_working_columns(rows);
  rows.x.remember_level();
  problem.rows = shares ? problem.shared.emplace(std::move(rows), loss, spec).start() : std::move(rows);
}

/// It also gives the plan's engine a first shape, if that has none.
template <Extent E>
Problem prepare(Rows rows, Plan& plan) {
  const Spec& spec = plan.spec;
  validate(rows, plan.engine, spec);
  if constexpr (E == Extent::defaults) {
    return {.rows = std::move(rows)};
  } else {
    const std::shared_ptr<Prepared> prepared = std::move(plan.prepared);
    if (prepared && prepared->problem) return *prepared->problem;
    Problem problem;
    if (plan.keeps_rows()) problem.given = {.count = rows.count, .y = rows.y, .weights = rows.weights};
    if (spec.log) rows = with_logs(std::move(rows));
    if (spec.seasons || spec.clip || plan.engine.reshaped) share_working_columns(rows);
    if (plan.engine.reshaped) plan.engine = plan.engine.reshaped(rows, {});
    problem.seasons = prepared ? prepared->seasons
                               : first_seasons(rows, plan.engine, spec, spec.seasons.value_or(std::vector<Season>()));
    if (plan.keeps_rows()) problem.scaled.y = rows.y;
    if (plan.refits(problem)) problem.scaled = rows;
    add_terms(std::move(rows), plan.engine, spec, problem);
    // The first guess at the shared coefficients depends on the proposal's trend.
    if (prepared && !problem.shared) prepared->problem = problem;
    return problem;
  }
}

}  // namespace seam::detail
