#pragma once

#include <type_traits>
#include <utility>
#include <vector>

#include "seam/analysis/prepare/shape.hpp"
#include "seam/analysis/solve.hpp"
#include "seam/choose/auto.hpp"
#include "seam/method/exact/exact.hpp"
#include "seam/method/fast/fast.hpp"
#include "seam/method/joinpoint.hpp"
#include "seam/method/pelt.hpp"
#include "seam/method/sequential/sequential.hpp"

namespace seam {

/// Finds where the coefficients of a regression change along the rows. Throws `Error` on bad input.
template <Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(Data data, const L& loss, const Options& options = {}, const M& method = {}) {
  detail::Progress progress(options.progress);
  auto rows = static_cast<detail::Rows>(std::move(data));
  const L whole = detail::with_shape(loss, rows, options, method, progress);
  Segmentation found = detail::solve(std::move(rows), detail::recipe_of(whole), options, method, progress);
  found.shape = detail::shape_of(whole);
  return found;
}

template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(const X& x, const Y& y, const L& loss, const Options& options = {},
                                  const M& method = {}) {
  return detect(Data(x, y), loss, options, method);
}

/// Chooses the model too. Whatever `options` set is obeyed.
template <Method M = Fast>
[[nodiscard]] Segmentation detect(Data data, const Auto& /*choose*/, const Options& options = {},
                                  const M& method = {}) {
  return detail::choose_and_detect(static_cast<detail::Rows>(std::move(data)), options, method);
}

template <Matrix X, Column Y, Method M = Fast>
[[nodiscard]] Segmentation detect(const X& x, const Y& y, const Auto& choose, const Options& options = {},
                                  const M& method = {}) {
  return detect(Data(x, y), choose, options, method);
}

/// Finds the changes in one series, or in the columns of a matrix together.
template <Column Y, Method M = Fast>
[[nodiscard]] Segmentation detect(const Y& y, const Options& options = {}, const M& method = {}) {
  detail::require(std::size(y) > 0, "y has no values");
  Index rows = detail::size_of(y);
  if constexpr (Matrix<Y>) rows = y.rows() > 1 ? y.rows() : rows;
  return detect(detail::filled(rows, 1), y, Auto{}, options, method);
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
                                                 Options options = {}, const M& method = {}) {
  detail::require_non_negative("the path's low penalty", low);
  detail::require(detail::is_finite(high) && high >= low, "the path's high penalty is ", high,
                  "; it must be finite, and at least the low one, ", low);
  options.changes.reset();
  options.penalty = Criterion::bic;
  detail::Progress progress(options.progress);
  auto rows = static_cast<detail::Rows>(std::move(data));
  const L whole = detail::with_shape(loss, rows, options, method, progress);
  return detail::solve_path(std::move(rows), detail::recipe_of(whole), low, high, options, method, progress);
}

template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] std::vector<PathStep> penalty_path(const X& x, const Y& y, const L& loss, const double& low,
                                                 const double& high, const Options& options = {},
                                                 const M& method = {}) {
  return penalty_path(Data(x, y), loss, low, high, options, method);
}

}  // namespace seam
