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
namespace detail {

template <Column Y>
Data as_levels(const Y& y) {
  require(std::size(y) > 0, "y has no values");
  Index rows = size_of(y);
  if constexpr (Matrix<Y>) rows = y.rows() > 1 ? y.rows() : rows;
  return {filled(rows, 1), y};
}

}  // namespace detail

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

/// In place of a loss: any change in the joint distribution of the rows.
struct Distribution {
  static constexpr Spec::Model model = Spec::Model::distribution;
};

/// In place of a loss: any change in the shape of one signal, or of several.
struct Pattern {
  static constexpr Spec::Model model = Spec::Model::pattern;
};

/// `y` has a column for each response. The penalty is the gain that a change needs, in standard deviations of chance's.
/// The segments hold their means.
template <Column Y, class P>
  requires std::same_as<P, Distribution> || std::same_as<P, Pattern>
[[nodiscard]] Segmentation detect(const Y& y, const P& /*policy*/, const Options& options = {}) {
  constexpr auto extent = detail::Extent::any_spec;
  Spec spec = detail::spec_of(options);
  spec.model = P::model;
  auto rows = static_cast<detail::Rows>(detail::as_levels(y));
  const auto planner =
      detail::planner_for<extent>(detail::chosen_engine(detail::DependsOn<Fast, P>{}, rows, spec), spec);
  return detail::run_with<extent>(std::move(rows), options, planner, {}).fit.found;
}

/// Finds the changes in one series, or in the columns of a matrix together.
template <Column Y, Method M = Fast>
[[nodiscard]] Segmentation detect(const Y& y, const Options& options = {}, const M& method = {}) {
  return detect(detail::as_levels(y), Auto{}, options, method);
}

/// Does all that the command does, but for reading and printing. A group that fails gives a finding with its error.
template <std::same_as<Request> R = Request>
[[nodiscard]] Report detect(const Series& series, const R& request = {}) {
  return detail::analyse(series, request);
}

}  // namespace seam
