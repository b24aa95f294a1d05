#pragma once

#include <type_traits>
#include <utility>
#include <vector>

#include "seam/analysis/path.hpp"
#include "seam/analysis/report.hpp"
#include "seam/method/fast/fast.hpp"
#include "seam/method/pelt.hpp"
#include "seam/method/sequential/sequential.hpp"
#include "seam/model/make_model.hpp"

namespace seam {
namespace detail {

/// Checks the input, settles every default, and calls `solve(model, rules)`.
template <Loss L, class Solve>
auto with_problem(Data data, const L& loss, const Options& options, Solve solve) {
  auto rows = static_cast<Rows>(std::move(data));
  const Index count = rows.count;
  validate(options, count);
  const auto model = make_model(std::move(rows), loss, options);
  const std::vector<bool> cuts = allowed_cuts(options, count);
  auto answer = solve(model, make_rules(options, count, model.parameters(), model.min_segment(), cuts));
  Progress(options.progress).report(1);
  return answer;
}

}  // namespace detail

/// Finds where the coefficients of a regression change along the rows. Throws `Error` on bad input.
template <Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(Data data, const L& loss, const Options& options = {}, const M& method = {}) {
  return detail::with_problem(std::move(data), loss, options, [&](const auto& model, const detail::Rules& rules) {
    return detail::report(model, rules, options,
                          detail::search(model, rules, method, detail::Progress(options.progress)));
  });
}

template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(const X& x, const Y& y, const L& loss, const Options& options = {},
                                  const M& method = {}) {
  return detect(Data(x, y), loss, options, method);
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
  options.penalty = low;
  options.changes.reset();
  return detail::with_problem(std::move(data), loss, options, [&](const auto& model, const detail::Rules& rules) {
    detail::Progress progress(options.progress);
    auto fitter = model.fitter();
    return detail::crops(low, high, [&](double penalty) {
      PathStep step{.change_points = detail::search(model, rules.with_penalty(penalty), method, progress.next_round())};
      for (Index index = 0; index <= detail::size_of(step.change_points); ++index) {
        step.cost += fit_rows(fitter, detail::segment_of(step.change_points, index, rules.rows), detail::reported).cost;
      }
      return step;
    });
  });
}

template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] std::vector<PathStep> penalty_path(const X& x, const Y& y, const L& loss, const double& low,
                                                 const double& high, const Options& options = {},
                                                 const M& method = {}) {
  return penalty_path(Data(x, y), loss, low, high, options, method);
}

}  // namespace seam
