#pragma once

#include <type_traits>
#include <utility>
#include <vector>

#include "seam/analysis/shape.hpp"
#include "seam/analysis/weightless.hpp"
#include "seam/choose/entry.hpp"
#include "seam/method/exact/exact.hpp"
#include "seam/method/pelt.hpp"
#include "seam/method/sequential/sequential.hpp"

#if !defined(SEAM_COMPILED)
#include "seam/choose/dispatch.hpp"
#endif

namespace seam {

/// Finds where the coefficients of a regression change along the rows. Throws `Error` on bad input.
template <Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(Data data, const L& loss, const Options& options = {}, const M& method = {}) {
  auto all = static_cast<detail::Rows>(std::move(data));
  const detail::Heartbeat heartbeat(options.progress);
  detail::Context context = detail::context_of(options, all);
  const auto work = [&](detail::Rows rows, Spec& spec) {
    const detail::Engine engine = detail::engine_for(loss, method, rows, spec, context);
    Segmentation found = options.chosen ? options.chosen->run(std::move(rows), engine, spec, context)
                                        : detail::run(std::move(rows), engine, spec, context);
    detail::complete(spec, found);
    return found;
  };
  return detail::without_weightless(std::move(all), detail::spec_of(options), work);
}

template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(const X& x, const Y& y, const L& loss, const Options& options, const M& method = {}) {
  return detect(Data(x, y, detail::Threads{options.threads}), loss, options, method);
}

/// With the default options. It compiles none of the terms that they can add.
template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] Segmentation detect(const X& x, const Y& y, const L& loss) {
  auto rows = static_cast<detail::Rows>(Data(x, y));
  Spec spec;
  detail::Context context;
  const detail::Engine engine = detail::engine_for(loss, M{}, rows, spec, context);
  Segmentation found = detail::run_plain(std::move(rows), engine, spec);
  detail::complete(spec, found);
  return found;
}

/// Chooses the model too. Whatever `options` set is obeyed.
template <Method M = Fast>
[[nodiscard]] Segmentation detect(Data data, const Auto& /*choose*/, const Options& options = {},
                                  const M& method = {}) {
  return detail::choose_and_detect<detail::DependsOn<Fast, M>>(static_cast<detail::Rows>(std::move(data)), options,
                                                               detail::searched_by(method));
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

/// Does all that the command does, but for reading and printing. A group that fails gives a finding with its error.
template <std::same_as<Request> R = Request>
[[nodiscard]] Report detect(const Series& series, const R& request = {}) {
  return detail::analyse(series, request);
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
  auto rows = static_cast<detail::Rows>(std::move(data));
  const detail::Heartbeat heartbeat(options.progress);
  detail::Context context = detail::context_of(options, rows);
  const detail::RowMap map{detail::Subset(rows.with_weight()), rows.count};
  const bool drops = detail::has_weightless(rows);
  if (drops) rows = rows.subset(map.kept.list());
  Spec spec = detail::spec_of(options);
  spec.changes.reset();
  if (!options.chosen) spec.penalty = Criterion::bic;
  const detail::Engine engine = detail::engine_for(loss, method, rows, spec, context);
  std::vector<PathStep> path = options.chosen ? options.chosen->path(std::move(rows), engine, spec, context, low, high)
                                              : detail::run_path(std::move(rows), engine, spec, context, low, high);
  for (PathStep& step : path) {
    if (drops) map.restore(step.change_points);
  }
  return path;
}

template <Matrix X, Column Y, Loss L, Method M = Fast>
[[nodiscard]] std::vector<PathStep> penalty_path(const X& x, const Y& y, const L& loss, const double& low,
                                                 const double& high, const Options& options = {},
                                                 const M& method = {}) {
  return penalty_path(Data(x, y), loss, low, high, options, method);
}

}  // namespace seam
