#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "seam/analysis/report/finding.hpp"
#include "seam/choose/auto.hpp"
#include "seam/monitor/request.hpp"

// A monitor's model, from a search of its history or from a request.
namespace seam::detail {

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
  if (spec.log) baseline.least_logged = std::exp(least_of(solution.values.column())) / 1000;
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
  return {*engine.mean, std::move(baseline), rows.subset(kept), std::move(segment), solution.values};
}

template <std::same_as<Fast> M>
History choose_history(Rows rows, const Spec& given, const M& method) {
  require_one_response(rows);
  Context context;
  const Spec spec = choose<M>(rows, given, context).spec;
  const Engine engine = chosen_engine(method, rows, spec);
  const bool guessed = rows.offset.empty() && !rows.has_trials;
  History history = history_of(std::move(rows), engine, spec);
  history.guessed = guessed;
  return history;
}

template <std::same_as<Request> R>
Stream::Model model_to_watch(const R& request) {
  using Model = Spec::Model;
  Spec spec = request.spec;
  Stream::Model found{.baseline = {.log = spec.log, .trend = spec.trend}};
  if (spec.model == Model::automatic && !request.exposure.empty()) spec.model = Model::poisson;
  if (spec.model == Model::automatic && !request.trials.empty()) spec.model = Model::logistic;
  if (spec.model == Model::automatic && spec.log) spec.model = Model::linear;
  if (spec.model == Model::automatic) return found.guess = guess_loss<R>, found;
  constexpr std::array smooth{Model::linear, Model::huber,    Model::gamma, Model::poisson,
                              Model::negbin, Model::logistic, Model::probit};
  require(std::ranges::count(smooth, spec.model) > 0, "--model ", name_of(spec.model),
          " cannot be watched; use linear, huber, gamma, poisson, negbin, logistic or probit");
  require(spec.model != Model::negbin || spec.shape, "to be watched, --model negbin needs its --shape");
  Context unused;
  const Engine engine = named_engine(DependsOn<Fast, R>{}, Rows{}, spec, unused);
  require_steps_have_meaning({}, engine, {.log = spec.log});
  require(request.exposure.empty() || engine.mean->has_log_link(),
          "an exposure needs a loss with a log link, such as Poisson");
  found.loss = engine.mean;
  return found;
}

template <std::same_as<Request> R>
History history_to_watch(Rows rows, const R& request) {
  Spec spec = request.spec;
  if (spec.model == Spec::Model::automatic) return choose_history(std::move(rows), spec, DependsOn<Fast, R>{});
  smooth_season(spec);
  spec.long_run = true;
  Context unused;
  const Engine engine = named_engine(DependsOn<Fast, R>{}, rows, spec, unused);
  return history_of(std::move(rows), engine, spec);
}

template <std::same_as<Request> R>
Watched watched_after(const Roles& roles, const Positions& rows, const R& request, double false_alarm_every) {
  const Selection selection(roles, request, rows);
  try {
    Rows numbers = LabelledTerms(roles, selection, !request.no_intercept).take_rows(request.spec);
    const double step = numbers.clock_step;
    const double origin = step > 0 ? numbers.clock[numbers.count - 1] : 0;
    Watched one{{history_to_watch(std::move(numbers), request), false_alarm_every, guess_loss<R>}, {origin, step}};
    one.stream.let_time_pass(size_of(selection.order) - 1 - selection.kept.back());
    return one;
  } catch (const BadValue& bad) {
    restate(bad, roles, selection);
  }
}

}  // namespace seam::detail
