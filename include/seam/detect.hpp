#pragma once

#include <utility>
#include <vector>

#include "seam/data.hpp"
#include "seam/detail/infer/predict.hpp"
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

template <Predictors X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(const X& x, const Y& y, const L& loss, const Options& options, const M& method = {}) {
  return detect(Data(x, y, detail::Threads{options.threads}), loss, options, method);
}

/// With the default options. It compiles none of the terms that they can add.
template <Predictors X, Column Y, Loss L, Method M = Fast>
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

template <Predictors X, Column Y, class L, Method M = Fast>
  requires(!Loss<L>)
Segmentation detect(const X& /*x*/, const Y& /*y*/, const L& /*loss*/, const Options& /*options*/ = {},
                    const M& /*method*/ = {}) {
  detail::explain_loss<L>();
  return {};
}

/// The last segment's fit for new rows. `x` has a column for each of its coefficients, so also for any lags and trend,
/// and `offset` has what else each row adds to x'θ.
template <Predictors X, class L>
  requires LinearPredictorLoss<L> || PenalisedLoss<L>
[[nodiscard]] std::vector<Prediction> predict(const Segmentation& found, const X& x, const L& loss,
                                              double confidence = 0.95, const std::vector<double>& offset = {}) {
  const Eigen::MatrixXd rows = detail::as_matrix(x).derived().matrix().template cast<double>();
  const bool log = found.choice && found.choice->options.log;
  const bool long_run = found.choice.has_value();
  const bool seasonal = found.choice && found.choice->options.seasons && !found.choice->options.seasons->empty();
  detail::require(!offset.empty() || (found.shared.size() == 0 && !seasonal),
                  "the fit has shared coefficients or seasons; give their part of each row as its offset");
  detail::require(offset.empty() || detail::size_of(offset) == rows.rows(), "x has ", rows.rows(),
                  " rows, but the offset has ", offset.size(), " values");
  const detail::Predictor predictor(found, *detail::factory_of(loss).mean, log, long_run, confidence);
  std::vector<Prediction> all;
  for (Index row = 0; row < rows.rows(); ++row)
    all.push_back(predictor(rows.row(row).transpose(), offset.empty() ? 0 : offset[detail::to_size(row)]));
  return all;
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

template <Predictors X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] std::vector<PathStep> penalty_path(const X& x, const Y& y, const L& loss, const double& low,
                                                 const double& high, const Options& options = {},
                                                 const M& method = {}) {
  return penalty_path(Data(x, y), loss, low, high, options, method);
}

}  // namespace seam
