#pragma once

#include "seam/loss/linear.hpp"

// The losses that take one response or several. Their units and their correlation play no part.
namespace seam {

/// Least squares for responses that change together. Their noise has one covariance, which is estimated.
struct MultiLinear {
  using Squares = Linear;
  static constexpr detail::Joint joint{.means = true};
};

/// Least squares in which the noise may change too. A segment of m rows costs (m / 2) log det Σ, up to a constant.
struct MeanVar {
  using Squares = Linear;
  static constexpr detail::Joint joint{.means = true, .spread = true};
};

/// The noise alone changes, about one fit of all the rows.
struct Var {
  using Squares = Linear;
  static constexpr detail::Joint joint{.spread = true};
};

/// Least squares on the responses' ranks, in units of their covariance (Lung-Yut-Fong, Lévy-Leduc and Cappé, 2015).
/// It assumes nothing of the distribution, and reports medians.
struct Rank {
  using Squares = Linear;
  static constexpr detail::Joint joint{.means = true, .ranks = true};
};

}  // namespace seam
