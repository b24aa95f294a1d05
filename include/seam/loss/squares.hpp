#pragma once

#include "seam/loss/concepts.hpp"

namespace seam {

/// Least squares: l(η, y) = (y - η)² / 2, in units of the noise.
struct Linear {
  static constexpr Dispersion dispersion = Dispersion::noise;
  static constexpr bool quadratic = true;
  static constexpr bool self_concordant = true;

  template <Lanes T>
  static Expansion<T> expand(const T& eta, const T& y) {
    const T error = eta - y;
    return {.value = 0.5 * error * error, .slope = error, .curvature = constant<T>(1)};
  }
};

// The next four take one response or several. Their units and their correlation play no part.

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

/// Least squares for a continuous line whose slope changes. It runs over `Data::set_times`, or else over the rows,
/// and bends at the first row of each new segment.
struct Joinpoint {
  using Squares = Linear;
  static constexpr detail::Continuous continuous{};
};

}  // namespace seam
