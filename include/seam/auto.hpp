#pragma once

#include <concepts>
#include <utility>

#include "seam/detail/choose/losses.hpp"
#include "seam/detect.hpp"

#if !defined(SEAM_COMPILED)
#include "seam/detail/choose/dispatch.hpp"
#endif

// The searches that choose their model, or are told it by name. They need every loss.
namespace seam {

/// In place of a loss: choose the loss, the model and the dispersion from the data. docs/method.md says how.
struct Auto {};

/// Chooses the model too. Whatever `options` set is obeyed.
template <Method M = Fast>
[[nodiscard]] Segmentation detect(Data data, const Auto& /*choose*/, const Options& options = {},
                                  const M& method = {}) {
  return detail::choose_and_detect<detail::DependsOn<Fast, M>>(static_cast<detail::Rows>(std::move(data)), options,
                                                               detail::searched_by(method));
}

template <Predictors X, Column Y, Method M = Fast>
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

}  // namespace seam
