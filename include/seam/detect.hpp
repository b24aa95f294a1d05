#pragma once

#include <utility>
#include <vector>

#include "seam/data.hpp"
#include "seam/detail/pipeline/driver.hpp"
#include "seam/detail/search/continuous/continuous.hpp"  // IWYU pragma: keep
#include "seam/detail/search/sequential/sequential.hpp"  // IWYU pragma: keep

namespace seam {

/// Finds where the coefficients of a regression change along the rows. Throws `Error` on bad input.
template <Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(Data data, const L& loss, const Options& options = {}, const M& method = {}) {
  constexpr auto extent = detail::Extent::any_spec;
  const auto planner = detail::planner_for<extent>(detail::engine_for(loss, method), detail::spec_of(options));
  return detail::run_with<extent>(static_cast<detail::Rows>(std::move(data)), options, planner, {}).fit.found;
}

template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(const X& x, const Y& y, const L& loss, const Options& options, const M& method = {}) {
  return detect(Data(x, y, detail::Threads{options.threads}), loss, options, method);
}

/// With the default options. It compiles none of the terms that they can add.
template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(const X& x, const Y& y, const L& loss) {
  constexpr auto extent = detail::ShapedLoss<L> ? detail::Extent::any_spec : detail::Extent::defaults;
  detail::Arrays source(static_cast<detail::Rows>(Data(x, y)));
  return detail::run<extent>(source, detail::planner_for<extent>(detail::engine_for(loss, M{}), {}), {}).fit.found;
}

// These two are chosen only for a type that is no loss, and say what it lacks.

template <class L, Method M = Fast>
  requires(!Loss<L>)
Segmentation detect(const Data& /*data*/, const L& /*loss*/, const Options& /*options*/ = {},
                    const M& /*method*/ = {}) {
  detail::explain_loss<L>();
  return {};
}

template <Matrix X, Column Y, class L, Method M = Fast>
  requires(!Loss<L>)
Segmentation detect(const X& /*x*/, const Y& /*y*/, const L& /*loss*/, const Options& /*options*/ = {},
                    const M& /*method*/ = {}) {
  detail::explain_loss<L>();
  return {};
}

/// Every segmentation that is the best at some penalty from `low` to `high`, most changes first. It
/// takes at most one search for each number of changes. The options' penalty and changes play no part.
template <Loss L, Method M = Fast>
[[nodiscard]] std::vector<PathStep> penalty_path(Data data, const L& loss, const double& low, const double& high,
                                                 const Options& options = {}, const M& method = {}) {
  constexpr auto extent = detail::Extent::any_spec;
  Spec spec = detail::spec_of(options);
  spec.changes.reset();
  // The seasons and the check of a `Choice` go by its own penalty.
  if (!spec.seasons && !spec.check) spec.penalty = Criterion::bic;
  const auto planner = detail::planner_for<extent>(detail::engine_for(loss, method), spec);
  return detail::run_with<extent>(static_cast<detail::Rows>(std::move(data)), options, planner, {{low, high}}).path;
}

template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] std::vector<PathStep> penalty_path(const X& x, const Y& y, const L& loss, const double& low,
                                                 const double& high, const Options& options = {},
                                                 const M& method = {}) {
  return penalty_path(Data(x, y), loss, low, high, options, method);
}

}  // namespace seam
