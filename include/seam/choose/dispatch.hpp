#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>

#include "seam/analysis/report/groups.hpp"
#include "seam/analysis/report/infer.hpp"
#include "seam/analysis/report/patterns.hpp"
#include "seam/choose/auto.hpp"
#include "seam/method/exact/exact.hpp"
#include "seam/method/pelt.hpp"
#include "seam/method/sequential/sequential.hpp"

// The run-time path, on which the model and the method are values. It needs every loss with every method.
namespace seam::detail {

template <std::same_as<Request> R>
Engine engine_asked_for(const R& request, Request::Method named, const Rows& rows, Spec& spec, Context& context) {
  // Each call names `request`, so that it is compiled only with this template.
  const auto by = [&](const auto& method, const R& /*request*/) { return named_engine(method, rows, spec, context); };
  switch (named) {
    case R::Method::exact:
      return by(Exact{}, request);
    case R::Method::pelt:
      return by(Pelt{}, request);
    case R::Method::sen:
      return by(SeN{}, request);
    case R::Method::segd:
      return by(SeGD{}, request);
    default:
      return by(Fast{}, request);
  }
}

/// One group's search: the choice, if the request leaves it open, the run, and any path.
template <std::same_as<Request> R>
Spikes search_group(Rows rows, const R& request, Context context, Finding& finding) {
  const auto began = std::chrono::steady_clock::now();
  Spec& spec = finding.spec;
  finding.method = request.method;
  // A path takes about ten searches.
  Progress for_path = context.progress.part(0.1, 1);
  if (request.path) context.progress = context.progress.part(0, 0.1);
  std::optional<Trial> chosen;
  if (spec.model == Spec::Model::automatic) {
    // Known changes play no part in the choice, so the model is the same with them and without.
    const Positions known = std::exchange(rows.known, {});
    spec = chosen.emplace(choose<DependsOn<Fast, R>>(rows, spec, context)).spec;
    rows.known = known;
    if (!known.empty()) chosen->start.reset();
    if (request.method >= R::Method::sen && is_joint(spec, rows)) finding.method = R::Method::fast;
  }
  const Engine engine = engine_asked_for(request, finding.method, rows, spec, context);
  const Typical typical(rows);
  const Index most_phases = (std::max)(request.spec.season, steps::most_phases);
  const bool looks_late = (request.filters() || request.fail_on_change) && !spec.changes && !request.path;
  Rows again = looks_late ? rows : Rows{};
  Solution solution = run_steps(std::move(rows), engine, spec, context, most_phases,
                                chosen ? std::exchange(chosen->start, std::nullopt) : std::nullopt);
  const auto regressors = [&] { return Regressors(solution.terms.rows, engine, spec, typical.centres(solution)); };
  if (const std::optional<Index> late = looks_late ? late_change(solution, regressors()) : std::nullopt) {
    again.known = merged({again.known, {*late}});
    context.progress = context.progress.part(1, 1);
    solution = run_steps(std::move(again), engine, spec, context, most_phases);
  }
  finding.season = solution.spec.season;
  finding.periods = solution.seasons.periods();
  if (spec.season > 0) finding.periods.insert(finding.periods.begin(), real(spec.season));
  if (request.path) finding.path = path_of(solution, engine, request.path->front(), request.path->back(), for_path);
  finding.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  infer(solution, regressors(), request, finding);
  const Spikes spikes = request.fail_on_change ? spikes_of(solution, regressors()) : Spikes{};
  if (request.fitted) describe_seasons(solution, {*engine.mean, spec.log}, finding);
  Segmentation& found = finding.segmentation = std::move(solution.fit.found);
  if (chosen) {
    drop_answered_warnings(request.spec, spec, found);
    finding.reason = reason_for(*chosen, request.spec, solution);
    if (finding.method != request.method)
      finding.reason += message("; --method ", name_of(request.method), " cannot search this model, so fast does");
  }
  complete(spec, found);
  return spikes;
}

template <std::same_as<Request> R>
Report analyse(const Series& series, const R& request) {
  return analyse_groups(series, request, search_group<R>);
}

}  // namespace seam::detail
