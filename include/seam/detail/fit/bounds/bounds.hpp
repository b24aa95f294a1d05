#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/numbers.hpp"
#include "seam/detail/fit/concepts.hpp"

namespace seam::detail {

/// What the fit of one core tells that of a longer one.
struct Hint {
  /// It may be empty.
  Eigen::VectorXd theta;
  /// Whether θ is likely to be close enough for a bound of a longer core, with no new fit.
  bool close = false;
};

/// A lower bound on every segment that holds a core of rows, and reaches i rows before it and j after it:
///
///     C ≥ core + wings[0][i] + wings[1][j]
struct Bound {
  double core = 0;
  std::array<std::vector<double>, 2> wings;
  /// What the core's fit does cost. It is no proof of a minimum.
  double cost = 0;
  /// About how far short the bound may fall at the tip of each wing.
  std::array<double, 2> shortfall{};
  /// Read by the fit of this core, and then written.
  Hint hint;

  /// Makes both wings 0.
  void reset(Range rows, Range outer) {
    wings[0].assign(to_size(rows.begin - outer.begin + 1), 0);
    wings[1].assign(to_size(outer.end - rows.end + 1), 0);
  }
};

/// How a model bounds its costs, none of which may be negative.
struct Bounds {
  /// Of the segments from `core` to `outer`. It holds scratch space, so each thread takes a copy.
  std::function<void(Range core, Range outer, double tolerance, Bound&)> find;
  /// What the costs of all the rows have been lowered by, to make that so.
  double floor = 0;
  /// Whether splitting a segment never raises its cost.
  bool splitting_pays = true;
  /// The most that rounding can move the costs of all the rows, beyond the fits' tolerance.
  double rounding = 0;
};

/// The bound of a core alone, from its fit. An unconverged fit proves nothing.
inline void bound_by_fit(const BasicFit& fit, double floor, double tolerance, Bound& bound) {
  bound.cost = fit.cost - floor;
  bound.core = fit.converged && fit.cost < infinite_cost ? (std::max)(0.0, bound.cost - tolerance) : 0;
  // A row of noise costs a half.
  const double each_row = (std::max)(0.5, bound.core / to_double(fit.rows.size()));
  for (const std::size_t side : {0U, 1U}) bound.shortfall[side] = each_row * to_double(size_of(bound.wings[side]) - 1);
}

/// The sum of the least cost that each row can have, before each position. Empty means zeros.
using Floors = std::vector<double>;

/// Measured from its rows' floors, a segment costs no less than any part of it.
template <Fitter F>
Bounds plain_bounds(F fitter, Floors given = {}) {
  const auto floors = std::make_shared<const Floors>(std::move(given));
  return {[fitter, floors](Range core, Range outer, double /*tolerance*/, Bound& bound) mutable {
            typename F::Fit fit;
            fit.rows = core;
            fit.theta = bound.hint.theta;
            // Only a fit to full precision can be told from one that has stalled.
            fitter.refit(fit, exact_tolerance);
            bound.reset(core, outer);
            bound_by_fit(fit, floors->empty() ? 0 : (*floors)[to_size(core.end)] - (*floors)[to_size(core.begin)],
                         exact_tolerance, bound);
            bound.hint.theta = fit.theta;
          },
          floors->empty() ? 0 : floors->back()};
}

/// With the floors from a fit of each row alone, unless some row's loss has no least value.
template <Fitter F>
std::optional<Bounds> floored_bounds(F fitter, Index rows) {
  Floors floors(to_size(rows + 1));
  for (Index row = 0; row < rows; ++row) {
    const auto fit = fit_rows(fitter, {row, row + 1}, exact_tolerance / 1000);
    if (!fit.converged || fit.cost >= infinite_cost) return std::nullopt;
    floors[to_size(row + 1)] = floors[to_size(row)] + fit.cost;
  }
  return plain_bounds(std::move(fitter), std::move(floors));
}

/// For a fitter whose traces are exact: a segment costs no less than its core and its two wings, each fitted alone.
/// That falls short by what the wings' `parameters` gain, however long the wings are.
template <Fitter F>
Bounds traced_bounds(F fitter, double parameters) {
  return {[fitter, parameters](Range core, Range outer, double /*tolerance*/, Bound& bound) mutable {
    typename F::Fit fit;
    fit.rows = core;
    fit.theta = bound.hint.theta;
    fitter.refit(fit, exact_tolerance);
    bound.reset(core, outer);
    bound_by_fit(fit, 0, exact_tolerance, bound);
    bound.hint.theta = fit.theta;
    for (const std::size_t side : {0U, 1U}) {
      const Range rows = side == 0 ? Range{outer.begin, core.begin} : Range{core.end, outer.end};
      if (rows.size() == 0) continue;
      std::vector<double>& wing = bound.wings[side];
      fitter.open(fit, side == 0 ? core.begin : core.end, bound.hint.theta);
      fitter.trace(fit, rows, 0, &wing[1]);
      if (side == 0) std::reverse(wing.begin() + 1, wing.end());
      for (double& cost : wing) cost = (std::max)(0.0, cost - fit.error_estimate);
      bound.shortfall[side] = (std::min)(bound.shortfall[side], parameters * std::log1p(to_double(rows.size())));
    }
  }};
}

}  // namespace seam::detail
