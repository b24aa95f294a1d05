#pragma once

#include <concepts>

#include "seam/method/exact/exact.hpp"
#include "seam/model/joinpoint.hpp"
#include "seam/search/joined/joined.hpp"

// A continuous line has one search, which is exact. It serves each method that aims at the optimum.
namespace seam::detail {

template <class M>
concept SeeksOptimum = std::same_as<M, Fast> || std::same_as<M, Exact> || std::same_as<M, Pelt>;

template <std::same_as<JoinpointModel> Joined, SeeksOptimum M>
Positions search(const Joined& model, const Rules& rules, const M& /*method*/, Progress progress) {
  return search_joined(model.points(), rules, progress).changes;
}

template <std::same_as<JoinpointModel> Joined>
Proof prove(const Joined& model, const Rules& rules, const Exact& /*method*/, Progress progress) {
  return search_joined(model.points(), rules, progress);
}

}  // namespace seam::detail
