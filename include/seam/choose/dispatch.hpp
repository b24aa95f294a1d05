#pragma once

#include <utility>

#include "seam/analysis/groups.hpp"
#include "seam/choose/auto.hpp"
#include "seam/method/exact/exact.hpp"
#include "seam/method/pelt.hpp"
#include "seam/method/sequential/sequential.hpp"

// The run-time path, on which the model and the method are values. It needs every loss with every method.
namespace seam::detail {

template <std::same_as<Request> R>
Engine engine_asked_for(const R& request, const Rows& rows, Spec& spec, Context& context) {
  // Each call names `request`, so that it is compiled only with this template.
  const auto by = [&](const auto& method, const R& /*request*/) { return named_engine(method, rows, spec, context); };
  switch (request.method) {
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

template <std::same_as<Request> R>
Report analyse(const Series& series, const R& request) {
  return analyse_groups(series, request, [](Rows rows, const R& asked, Context context, Finding& finding) {
    Spec& spec = finding.spec = asked.spec;
    const bool automatic = spec.model == Spec::Model::automatic;
    // A path takes about ten searches.
    Context for_path{.threads = context.threads, .progress = context.progress.part(0.1, 1)};
    if (asked.path) context.progress = context.progress.part(0, 0.1);
    if (automatic) finding.reason = choose<DependsOn<Fast, R>>(rows, spec, context);
    const Engine engine = engine_asked_for(asked, rows, spec, context);
    const Rows copy = asked.path ? rows : Rows();
    Segmentation& found = finding.segmentation = run(std::move(rows), engine, spec, context);
    if (automatic) drop_answered_warnings(asked.spec, found);
    if (asked.path) finding.path = run_path(copy, engine, spec, asked.path->front(), asked.path->back(), for_path);
    complete(spec, found);
  });
}

}  // namespace seam::detail
