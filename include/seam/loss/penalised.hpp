#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <variant>

#include "seam/loss/concepts.hpp"
#include "seam/loss/squares.hpp"

namespace seam {

/// |θ|, whose proximal operator is the soft threshold.
struct L1 {
  static double value(double theta) { return std::abs(theta); }
  static double prox(double a, double step) { return a - (std::min)((std::max)(a, -step), step); }
};

/// λ for a segment of m rows, with d penalised columns and noise level σ.
enum class Lambda {
  usual,    ///< σ √(2 m log d), the scale that suits a loss summed over the rows.
  printed,  ///< σ √(2 log d / m), as Zhang and Dawn print it.
};

enum class SparseCost {
  /// The loss refitted without the regulariser on the columns that it selects, plus a price for each.
  refitted,
  /// The paper's: the least of the loss plus λ times the regulariser.
  objective,
};

/// A loss with a regulariser on each coefficient, for many predictors of which few matter. A
/// constant column is the intercept, and is not penalised. The others are standardised inside.
template <LinearPredictorLoss L, Regulariser R = L1>
struct Penalised {
  L loss{};
  R regulariser{};
  SparseCost cost = SparseCost::refitted;
  /// A rule, or λ as a function of the segment's total weight (its rows, if there are no weights).
  std::variant<Lambda, std::function<double(double)>> lambda = Lambda::usual;
  /// σ. The default is estimated from fits to blocks.
  std::optional<double> noise{};
};

/// Least squares with an l1 penalty.
using Lasso = Penalised<Linear>;

}  // namespace seam
