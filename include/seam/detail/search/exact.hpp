#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "seam/detail/fit/bounds/conditioning.hpp"
#include "seam/detail/search/bounded/bounded.hpp"
#include "seam/detail/search/fast/fast.hpp"
#include "seam/detail/search/pelt.hpp"

namespace seam::detail {

/// For a loss that has no least value on a row, so that no part of a segment bounds the whole.
template <SegmentModel M>
Proof prove_by_pelt(const M& model, const Rules& rules, Progress progress) {
  RefittedCosts costs(model.fitter(), rules.min_segment, rules.threads);
  Partition found = partition(costs, rules.grid({0, rules.rows}, 1), rules, {}, progress);
  const double error = 10 * exact_tolerance * to_double(size_of(found.changes) + 1);
  return {std::move(found.changes), found.objective, costs.converged() ? error : infinite_cost, costs.converged()};
}

template <SegmentModel M>
Proof prove(const M& model, const Rules& rules, const Exact& method, Progress progress) {
  require_non_negative("the gap", method.gap);
  const Limits limits{.gap = method.gap, .bytes = method.memory};
  if (std::optional<Proof> proof = search_by_sums(model, rules, limits, progress)) return *std::move(proof);
  const std::optional<Bounds> bounds = model.bounds();
  // A regulariser, under which splitting may not pay, gives every direction curvature of its own.
  const bool certain = (bounds && !bounds->splitting_pays) || !may_be_ill_conditioned(model.rows(), rules.min_segment);
  if (!bounds) {
    Proof proof = prove_by_pelt(model, rules, progress);
    return certain ? proof : Proof{std::move(proof.changes)};
  }
  Positions known = rules.changes == 0 ? Positions() : search_by_fits(model, rules, Fast{}, progress.part(0, 0.1));
  const Index stride = rules.changes == 0 ? rules.rows : 1;
  const auto potential = [&] { return potential_of(quick_fitter(model), known, rules); };
  Proof proof = BoundedSearch(*bounds, rules, rules.grid({0, rules.rows}, stride))
                    .run(known, potential, limits, progress.part(0.1, 1));
  if (certain) return proof;
  // All that is then known is that no cost is negative.
  return {std::move(proof.changes), (std::min)(bounds->floor, 0.0) + rules.least_objective(), 0};
}

template <SegmentModel M>
Positions search(const M& model, const Rules& rules, const Exact& method, Progress progress) {
  return prove(model, rules, method, progress).changes;
}

}  // namespace seam::detail
