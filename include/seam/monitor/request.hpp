#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "seam/monitor/stream.hpp"
#include "seam/series/request.hpp"

// What a request means for a watch.
namespace seam::detail {

/// Refuses what only a search of a whole series can do.
inline void require_watchable(const Request& request) {
  const Spec& spec = request.spec;
  const std::array<std::pair<bool, std::string_view>, 16> options{
      {{!request.shared.empty(), "--shared"},
       {!request.order_by.empty(), "--order-by"},
       {request.fill_missing, "--fill-missing"},
       {request.method != Request::Method::fast, "--method"},
       {!request.at.empty(), "--at"},
       {!request.since.empty(), "--since"},
       {request.path.has_value(), "--path"},
       {spec.lags > 0, "--lags"},
       {spec.outliers, "--outliers"},
       {spec.clip, "--clip"},
       {spec.check, "--check"},
       {spec.shrink, "--shrink"},
       {spec.dispersion || spec.long_run, "--dispersion"},
       {spec.penalty.given(), "--penalty"},
       {spec.min_segment.has_value(), "--min-segment"},
       {spec.changes.has_value(), "--changes"}}};
  for (const auto& [given, option] : options)
    require(!given, option, " is for a search of a whole series, and not for a watch");
  require(request.responses.size() < 2 || request.each,
          "a watch takes one response; --each watches several, one by one");
}

/// The model that a request names or implies, or else a guess.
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

#if defined(SEAM_COMPILED)
extern template Stream::Model model_to_watch(const Request&);
extern template History history_to_watch(Rows, const Request&);
#endif

}  // namespace seam::detail
