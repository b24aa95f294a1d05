#pragma once

#include <optional>
#include <utility>

#include "seam/method/fast/propose.hpp"
#include "seam/method/fast/windows.hpp"
#include "seam/search/levels/levels.hpp"

namespace seam {

/// The default method: SeN with a running cost proposes changes, and fits to convergence refine
/// them. Its time is linear in the number of rows. docs/method.md describes it.
struct Fast {
  /// Keep only the best of the candidates of about the same age. Without it the time is quadratic
  /// in the length of a segment.
  bool thin = true;
  /// Refine the proposals. Without it the changes are those of the running costs.
  bool refine = true;
};

namespace detail {

template <>
inline constexpr bool is_method<Fast> = true;

template <Model M>
Positions search_by_fits(const M& model, const Rules& rules, const Fast& method, Progress progress) {
  Partition proposed = propose(model, rules, method.thin, progress.part(0, 0.4));
  return refine_in_windows(model, std::move(proposed), rules, method.thin ? tuning::shortlist_thinning : Thinning{},
                           progress.part(0.4, 1));
}

template <Model M>
Positions search(const M& model, const Rules& rules, const Fast& method, Progress progress) {
  const Thinning thinning = method.thin ? tuning::fine_thinning : Thinning{};
  if (!method.refine) return search_running(model, rules, {0, rules.rows}, 1, thinning, progress).changes;
  if (std::optional<Proof> proof =
          search_by_sums(model, rules, {.rounding = tuning::largest_shortlist_tolerance}, progress))
    return std::move(proof->changes);
  return search_by_fits(model, rules, method, progress);
}

}  // namespace detail
}  // namespace seam
