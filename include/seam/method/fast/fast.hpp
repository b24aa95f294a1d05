#pragma once

#include <utility>

#include "seam/method/fast/propose.hpp"
#include "seam/method/fast/windows.hpp"

namespace seam {

/// The default method: SeN with a running cost proposes changes, and fits to convergence settle
/// them. Its time is linear in the number of rows. docs/method.md describes it.
struct Fast {
  /// Keep only the best of the candidates of about the same age. Without it the time is quadratic
  /// in the length of a segment.
  bool thin = true;
  /// Settle the proposals. Without it the changes are those of the running costs.
  bool refine = true;
};

namespace detail {

template <>
inline constexpr bool is_method<Fast> = true;

template <Model M>
Positions search(const M& model, const Rules& rules, const Fast& method, Progress progress) {
  const auto if_thinned = [&](Thinning thinning) { return method.thin ? thinning : Thinning{}; };
  if (!method.refine) {
    return search_running(model, rules, {0, rules.rows}, 1, if_thinned(tuning::unrefined_thinning), progress).changes;
  }
  Partition proposed = propose(model, rules, method.thin, progress.part(0, 0.4));
  return refine_in_windows(model.fitter(), std::move(proposed), rules, if_thinned(tuning::shortlist_thinning),
                           progress.part(0.4, 1));
}

}  // namespace detail
}  // namespace seam
