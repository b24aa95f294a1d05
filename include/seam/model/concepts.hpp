#pragma once

#include <Eigen/Core>
#include <concepts>
#include <optional>
#include <type_traits>

#include "seam/fit/bound.hpp"
#include "seam/fit/concepts.hpp"
#include "seam/model/description.hpp"

namespace seam::detail {

/// The user's data and loss, as far as the rules of a search and its report need them.
template <class M>
concept Reportable = requires(const M& model) {
  /// The coefficients that a change pays for, and the default for the fewest rows in a segment.
  { model.parameters() } -> std::same_as<double>;
  { model.min_segment() } -> std::same_as<Index>;
  /// What the costs have been divided by.
  { model.dispersion() } -> std::same_as<double>;
  /// How they would estimate it. It is `one` for rows that cannot show another.
  { model.rule() } -> std::same_as<Dispersion>;
  /// In the model's own units.
  { model.rows() } -> std::same_as<const Rows&>;
};

/// One whose segments each have a cost of their own, as the engine needs.
template <class M>
concept Model = Reportable<M> && requires(const M& model, Range rows, RowOutput output) {
  /// It works in the model's own units, and must not outlive the model.
  { model.fitter() } -> Fitter;
  /// Lower bounds on its costs, unless a row's loss has no least value. It throws where no search can prove anything.
  { model.bounds() } -> std::same_as<std::optional<Bounds>>;
  /// The exact fit of some rows, in the user's units.
  { model.describe(rows, output) } -> std::same_as<Description>;
};

/// One whose cost is a sum of terms, one for each row, as a method that steps row by row needs.
template <class M>
concept RowwiseModel = Model<M> && requires(const M& model, Eigen::VectorXd& theta) {
  requires Terms<std::remove_cvref_t<decltype(model.terms())>>;
  model.to_user(theta, theta);
  model.from_user(theta, theta);
};

}  // namespace seam::detail
