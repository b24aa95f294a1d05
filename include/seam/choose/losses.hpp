#pragma once

#include "seam/analysis/shape.hpp"
#include "seam/analysis/steps/walk.hpp"
#include "seam/loss/glm.hpp"
#include "seam/loss/joinpoint.hpp"
#include "seam/loss/joint.hpp"
#include "seam/loss/logistic.hpp"
#include "seam/loss/penalised.hpp"
#include "seam/loss/poisson.hpp"
#include "seam/loss/robust.hpp"
#include "seam/method/joinpoint.hpp"

// From the name of a model to its loss. Each is a template of the method, so only its users compile the losses.
namespace seam::detail {

template <Loss L, Method How>
Engine engine_if_searchable(const L& loss, const How& method, const Rows& rows, Spec& spec, Context& context) {
  using Made = typename decltype(factory_of(loss))::Product;
  if constexpr (Searches<How, Made>) {
    return engine_for(loss, method, rows, spec, context);
  } else {
    throw Error(message("--method sen and segd step along a smooth loss of one response, row by row, and --model ",
                        name_of(spec.model), rows.responses() > 1 ? " with several" : "",
                        " has none; use fast, exact or pelt"));
  }
}

/// Whether a model that `Auto` can choose is one that the paper's methods cannot search.
inline bool is_joint(const Spec& spec, const Rows& rows) {
  return spec.model == Spec::Model::meanvar || rows.responses() > 1;
}

/// The engine of a model that `Auto` can choose.
template <Method How>
Engine chosen_engine(const How& method, const Rows& rows, Spec spec) {
  Context unused;
  const auto of = [&](const auto& loss) { return engine_if_searchable(loss, method, rows, spec, unused); };
  if (spec.model == Spec::Model::poisson) return of(Poisson{});
  if (spec.model == Spec::Model::logistic) return of(Logistic{});
  if (spec.model == Spec::Model::meanvar) return of(MeanVar{});
  if (spec.model == Spec::Model::walk) return walk_engine(of(Linear{}));
  return rows.responses() > 1 ? of(MultiLinear{}) : of(Linear{});
}

/// The engine of any model. A negative binomial's shape goes into `spec`.
template <Method How>
Engine named_engine(const How& method, const Rows& rows, Spec& spec, Context& context) {
  using Negbin = Glm<NegativeBinomial, LogLink>;
  const auto of = [&](const auto& loss) { return engine_if_searchable(loss, method, rows, spec, context); };
  switch (spec.model) {
    case Spec::Model::huber:
      return of(RobustLinear{});
    case Spec::Model::quantile:
      spec.quantile = spec.quantile.value_or(0.5);
      return of(Quantile(*spec.quantile));
    case Spec::Model::rank:
      return of(Rank{});
    case Spec::Model::joinpoint:
      return of(Joinpoint{});
    case Spec::Model::variance:
      return of(Var{});
    case Spec::Model::gamma:
      return of(Glm<Gamma, LogLink>{});
    case Spec::Model::negbin:
      return of(spec.shape ? Negbin{NegativeBinomial(*spec.shape)} : Negbin{});
    case Spec::Model::probit:
      return of(Probit{});
    case Spec::Model::lasso:
      return of(Lasso{});
    default:
      return chosen_engine(method, rows, spec);
  }
}

}  // namespace seam::detail
