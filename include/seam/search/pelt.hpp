#pragma once

#include "seam/cost/fitted_costs.hpp"
#include "seam/search/recursion.hpp"

namespace seam {

/// Exact PELT: every candidate is refitted to convergence at every row. It is the reference for
/// the other methods, and its time is cubic in the length of a segment.
struct Pelt {};

namespace detail {

template <>
inline constexpr bool is_method<Pelt> = true;

template <class Model>
Positions search(const Model& model, const Rules& rules, const Pelt& /*method*/, Progress progress) {
  ExactCosts costs(model.fitter(), rules.min_segment, rules.threads);
  return partition(costs, rules.grid({0, rules.rows}, 1), rules, {}, progress).changes;
}

}  // namespace detail
}  // namespace seam
