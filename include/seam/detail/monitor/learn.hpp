#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <optional>
#include <utility>

#include "seam/detail/choose/auto.hpp"
#include "seam/detail/choose/dispatch.hpp"
#include "seam/detail/monitor/watched.hpp"

// A monitor's model, from a search of its history or from a request.
namespace seam::detail {

/// What the search of a history tells a monitor.
inline History history_of(const Solution& solution) {
  const Spec& spec = solution.spec;
  const Segmentation found = solution.segmenter->fit(solution.proof.changes, false).found;
  Rows rows = solution.rows;
  const Index last = rows.count - 1;
  Baseline baseline{.log = spec.log, .trend = spec.trend, .centre = solution.seasons.centre(0)};
  if (spec.log) baseline.least_logged = std::exp(least_of(solution.scaled.y.column())) / 1000;
  for (std::size_t season = 0; season < solution.seasons.periods().size(); ++season)
    baseline.seasons.push_back({solution.seasons.periods()[season], solution.seasons.period_from(season, last)});

  // A monitor reads both.
  rows.edit_weights();
  rows.edit_offset();
  if (spec.trend) add_trend(rows);
  Columns fitted = rows.offset;
  for (const Segment& segment : found.segments) {
    for (Index j = 0; j < rows.x.cols(); ++j) {
      const Span column = rows.x.part({segment.begin, segment.end}, j);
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
  Columns offsets = std::exchange(rows.offset, std::move(fitted));
  return {*solution.engine.mean,
          std::move(baseline),
          rows.subset(kept),
          std::move(segment),
          solution.scaled.y,
          rows.clock_step > 0 ? rows.clock[last] : 0,
          false,
          std::move(offsets)};
}

/// Searches a history with the model that `given` names, or else with `Auto`'s.
template <std::same_as<Fast> M, Source S>
History search_history(S& source, const Spec& given) {
  std::optional<Trial> chosen;
  bool guessed = false;
  const auto planner = [&](const Rows& rows, Context& context) {
    require(rows.responses() == 1 && rows.shared.empty(), "a monitor takes one response, and no shared predictors");
    Plan plan = plan_for<M>(rows, with_smooth_season(given), Plan::Purpose::history, context, chosen);
    plan.spec.long_run = !chosen;
    plan.engine = named_engine(M{}, rows, plan.spec);
    guessed = chosen && rows.offset.empty() && !rows.has_trials;
    return plan;
  };
  History history = history_of(run<Extent::any_spec>(source, planner, {}));
  history.guessed = guessed;
  return history;
}

template <std::same_as<Fast> M>
History choose_history(Rows rows, const M& /*method*/) {
  Arrays source(std::move(rows));
  return search_history<M>(source, {});
}

template <std::same_as<Request> R>
Stream::Setup model_to_watch(const R& request) {
  using Model = Spec::Model;
  Spec spec = request.spec;
  Stream::Setup found{.baseline = {.log = spec.log, .trend = spec.trend}};
  if (spec.model == Model::automatic && !request.exposure.empty()) spec.model = Model::poisson;
  if (spec.model == Model::automatic && !request.trials.empty()) spec.model = Model::logistic;
  if (spec.model == Model::automatic && spec.log) spec.model = Model::linear;
  if (spec.model == Model::automatic) return found.chooser = chooser<R>(), found;
  constexpr std::array smooth{Model::linear, Model::huber,    Model::gamma, Model::poisson,
                              Model::negbin, Model::logistic, Model::probit};
  require(std::ranges::count(smooth, spec.model) > 0, "the model ", name_of(spec.model),
          " cannot be watched; use linear, huber, gamma, poisson, negbin, logistic or probit", Remedy{"model"});
  require(spec.model != Model::negbin || spec.shape, "to be watched, the model negbin needs its shape",
          Remedy{"shape"});
  const Engine engine = named_engine(DependsOn<Fast, R>{}, Rows{}, spec);
  require(!spec.log || engine.mean->in_noise_units(),
          "the log scale is for measurements; this model has a link of its own");
  require(request.exposure.empty() || engine.mean->has_log_link(),
          "an exposure needs a loss with a log link, such as Poisson");
  found.loss = engine.mean;
  return found;
}

template <std::same_as<Request> R>
Watched watched_after(const Roles& roles, const Positions& rows, const R& request, double false_alarm_every) {
  TableGroup group(roles, request, rows);
  const History history = search_history<DependsOn<Fast, R>>(group, request.spec);
  Watched one{{history, false_alarm_every, chooser<R>()}, {history.last_day, history.noise.clock_step}};
  one.stream.let_time_pass(size_of(group.selection.order) - 1 - group.selection.kept.back());
  return one;
}

}  // namespace seam::detail
