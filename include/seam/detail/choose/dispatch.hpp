#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <string>
#include <utility>

#include "seam/detail/choose/auto.hpp"
#include "seam/detail/choose/departure.hpp"
#include "seam/detail/choose/reason.hpp"
#include "seam/detail/pipeline/report/groups.hpp"
#include "seam/detail/search/continuous/continuous.hpp"  // IWYU pragma: keep
#include "seam/detail/search/sequential/sequential.hpp"  // IWYU pragma: keep
#include "seam/detail/table/outcomes.hpp"

// The run-time path, on which the model and the method are values. It needs every loss with every method.
namespace seam::detail {

template <std::same_as<Request> R>
Engine engine_asked_for(const R& request, Request::Method named, const Rows& rows, const Spec& spec) {
  // Each call names `request`, so that it is compiled only with this template.
  const auto by = [&](const auto& method, const R& /*request*/) { return named_engine(method, rows, spec); };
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

/// The plan that `given` names, or else that of `Auto`'s choice, whose trial then goes into `chosen`. It has no engine.
template <std::same_as<Fast> Quick>
Plan plan_for(const Rows& rows, const Spec& given, Plan::Purpose purpose, Context& context,
              std::optional<Trial>& chosen) {
  Plan plan{{}, given, purpose};
  plan.most_phases = (std::max)(plan.most_phases, given.season);
  if (given.model != Spec::Model::automatic) return plan;
  Context choosing = context;
  choosing.progress = context.progress.part(0, 0.5);
  context.progress = context.progress.part(0.5, 1);
  chosen = choose<Quick>(rows, given, choosing);
  if (purpose == Plan::Purpose::report && !context.path) {
    if (std::optional<Trial> other = depart<Quick>(rows, given, chosen.value(), choosing)) chosen = std::move(other);
  }
  plan.spec = chosen.value().spec;
  plan.prepared = std::move(chosen->prepared);
  return plan;
}

/// What `Auto` chose, in the terms of `Options`.
inline Choice choice_of(const Spec& spec, Options options, const Segmentation& found, std::string reason) {
  Choice::Loss loss = spec.shrink ? Choice::Loss::multi_linear : Choice::Loss::linear;

  if (spec.model == Spec::Model::poisson) loss = Choice::Loss::poisson;
  if (spec.model == Spec::Model::logistic) loss = Choice::Loss::logistic;
  if (spec.model == Spec::Model::distribution) loss = Choice::Loss::distribution;
  if (spec.model == Spec::Model::pattern) loss = Choice::Loss::pattern;
  return {loss,
          {.penalty = spec.penalty,
           .min_segment = spec.min_segment,
           .changes = spec.changes,
           .dispersion = spec.dispersion,
           .cuts = std::move(options.cuts),
           .confidence = options.confidence,
           .fitted = options.fitted,
           .threads = options.threads,
           .trend = spec.trend,
           .outliers = spec.outliers && (options.outliers || !found.outliers.empty()),
           .lags = spec.lags,
           .log = spec.log,
           .seasons = spec.seasons,
           .clip = spec.clip,
           .check = spec.check,
           .shrink = spec.shrink,
           .regimes = spec.regimes,
           .walk = spec.model == Spec::Model::walk,
           .sparse = spec.sparse},
          std::move(reason)};
}

template <std::same_as<Fast> Quick>
Segmentation choose_and_detect(Rows all, const Options& options, const ChosenEngine& final_engine) {
  const Spec given = spec_of(options);
  std::optional<Trial> chosen;
  const auto planner = [&](const Rows& rows, Context& context) {
    Plan plan = plan_for<Quick>(rows, given, Plan::Purpose::report, context, chosen);
    plan.engine = final_engine(rows, plan.spec);
    return plan;
  };
  Solution solution = run_with<Extent::any_spec>(std::move(all), options, planner, {});
  Segmentation& found = solution.fit.found;
  drop_answered_warnings(given, solution.spec, found);
  found.choice =
      choice_of(solution.completed(), options, found, reason_for(chosen.value_or(Trial{given}), given, solution));
  return std::move(found);
}

template <std::same_as<Request> R>
Report analyse(const Series& series, const R& given) {
  const Outcomes outcomes(series, validated(given));
  const R& request = outcomes.request;
  Report report = analyse_groups(outcomes.series, request, [&](ReportedGroup& group, const Context& context) {
    Finding& finding = group.finding;
    std::optional<Trial> chosen;
    const auto planner = [&](const Rows& rows, Context& own) {
      Plan plan =
          plan_for<DependsOn<Fast, R>>(rows, outcomes.spec.value_or(request.spec), Plan::Purpose::report, own, chosen);
      const bool by_neighbours = plan.spec.is_nonparametric() && request.method != R::Method::fast;
      require(chosen || !by_neighbours, "the model ", name_of(plan.spec.model), " has a search of its own",
              Remedy{"method", "fast"});
      const bool searchable = !chosen || (!by_neighbours && (request.method < R::Method::sen || rows.responses() == 1));
      finding.method = searchable ? request.method : R::Method::fast;
      plan.engine = engine_asked_for(request, finding.method, rows, plan.spec);
      return plan;
    };
    const Solution solution = run<Extent::any_spec>(group, planner, context);
    finding.reason = outcomes.reason;
    if (!chosen) return;
    drop_answered_warnings(request.spec, solution.spec, finding.segmentation);
    finding.reason = reason_for(*chosen, request.spec, solution);
    if (finding.method != request.method)
      finding.reason += message("; the method ", name_of(request.method), " cannot search this model, so fast does");
  });
  outcomes.restore(report);
  return report;
}

}  // namespace seam::detail
