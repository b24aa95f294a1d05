#pragma once

#include <concepts>

#include "seam/method/exact/exact.hpp"
#include "seam/model/joinpoint.hpp"
#include "seam/search/continuous/continuous.hpp"

// A continuous line has one recursion, which serves each method that aims at the optimum.
namespace seam::detail {

template <class M>
concept SeeksOptimum = std::same_as<M, Fast> || std::same_as<M, Exact> || std::same_as<M, Pelt>;

template <std::same_as<JoinpointModel> ContinuousModel, SeeksOptimum M>
Positions search(const ContinuousModel& model, const Rules& rules, const M& /*method*/, Progress progress) {
  if constexpr (std::same_as<M, Fast>) {
    if (std::optional<Positions> bends = search_long_lines(model.points(), rules, progress)) return *std::move(bends);
  }
  return search_continuous(model.points(), rules, progress).changes;
}

template <std::same_as<JoinpointModel> ContinuousModel>
Proof prove(const ContinuousModel& model, const Rules& rules, const Exact& /*method*/, Progress progress) {
  return search_continuous(model.points(), rules, progress);
}

}  // namespace seam::detail
