#pragma once

#include <algorithm>
#include <concepts>
#include <functional>

#include "seam/detail/pipeline/walk.hpp"
#include "seam/detail/search/fast/fast.hpp"  // IWYU pragma: keep
#include "seam/loss/glm.hpp"
#include "seam/loss/logistic.hpp"
#include "seam/loss/multinomial.hpp"
#include "seam/loss/penalised.hpp"
#include "seam/loss/poisson.hpp"
#include "seam/loss/robust.hpp"
#include "seam/loss/squares.hpp"
#include "seam/report.hpp"

// From the name of a model to its loss. Each is a template of the method, so only its users compile the losses.
namespace seam::detail {

template <Loss L, Method How>
Engine engine_if_searchable(const L& loss, const How& method, const Rows& rows, const Spec& spec) {
  using Made = typename decltype(factory_of(loss))::Product;
  if constexpr (Searches<How, Made>) {
    return engine_for(loss, method);
  } else {
    fail("the sequential methods step along a smooth loss of one response, row by row, and the model ",
         name_of(spec.model), rows.responses() > 1 ? " with several" : "", " has none; use fast, exact or pelt",
         Remedy{"method"});
  }
}

/// The engine of a model that `Auto` can choose.
template <Method How>
Engine chosen_engine(const How& method, const Rows& rows, const Spec& spec) {
  const auto of = [&](const auto& loss) { return engine_if_searchable(loss, method, rows, spec); };
  if (spec.model == Spec::Model::poisson) return of(Poisson{});
  if (spec.model == Spec::Model::logistic) return of(Logistic{});

  if (spec.model == Spec::Model::walk) return walk_engine(of(Linear{}));
  return rows.responses() > 1 ? of(MultiLinear{}) : of(Linear{});
}

/// Whether the response is 0 or 1, or successes among trials.
inline bool holds_outcomes(const Rows& rows) {
  return rows.has_trials || std::ranges::all_of(rows.y.column(), [](double y) { return y == 0 || y == 1; });
}

/// The engine of any model.
template <Method How>
Engine named_engine(const How& method, const Rows& rows, const Spec& spec) {
  using Negbin = Glm<NegativeBinomial, LogLink>;
  const auto of = [&](const auto& loss) { return engine_if_searchable(loss, method, rows, spec); };
  switch (spec.model) {
    case Spec::Model::huber:
      return of(RobustLinear{});
    case Spec::Model::quantile:
      return of(Quantile(spec.quantile.value()));
    case Spec::Model::rank:
      return of(Rank{});
    case Spec::Model::joinpoint:
      return of(Joinpoint{});
    case Spec::Model::meanvar:
      return of(MeanVar{});
    case Spec::Model::variance:
      return of(Var{});
    case Spec::Model::gamma:
      return of(Glm<Gamma, LogLink>{});
    case Spec::Model::negbin:
      return of(spec.shape ? Negbin{NegativeBinomial(*spec.shape)} : Negbin{});
    case Spec::Model::probit:
      return of(Probit{});
    case Spec::Model::lasso:
      return holds_outcomes(rows) ? of(Penalised<Logistic>{}) : of(Lasso{});
    case Spec::Model::multinomial:
      return of(Multinomial{(std::max)(static_cast<Index>(greatest_of(rows.y.column())) + 1, Index{2})});
    default:
      return chosen_engine(method, rows, spec);
  }
}

// The entry points that need many losses. Each is a template, so that only its callers compile it. `seam::compiled`
// holds them, and its users never read the headers that define them.

/// Makes the engine of the model that `Auto` has chosen.
using ChosenEngine = std::function<Engine(const Rows&, const Spec&)>;

/// `method` searches that model if it can, and `Fast` does otherwise. It must outlive the result.
template <Method M>
ChosenEngine searched_by(const M& method) {
  return [&method](const Rows& rows, const Spec& spec) {
    const bool can = Searches<M, JointModel<JointTable>> || rows.responses() == 1;
    return can ? chosen_engine(method, rows, spec) : chosen_engine(DependsOn<Fast, M>{}, rows, spec);
  };
}

/// `Quick` runs the trials. Defined in dispatch.hpp.
template <std::same_as<Fast> Quick>
Segmentation choose_and_detect(Rows all, const Options& options, const ChosenEngine& final_engine);

/// Defined in dispatch.hpp.
template <std::same_as<Request> R>
Report analyse(const Series& series, const R& given);

#if defined(SEAM_COMPILED)
extern template Engine chosen_engine(const Fast&, const Rows&, const Spec&);
#endif

}  // namespace seam::detail
