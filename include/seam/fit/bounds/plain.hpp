#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "seam/fit/bound.hpp"
#include "seam/fit/concepts.hpp"

namespace seam::detail {

/// The bound of a core alone, from its fit. An unconverged fit proves nothing.
inline void bound_by_fit(const BasicFit& fit, double floor, double tolerance, Bound& bound) {
  bound.cost = fit.cost - floor;
  bound.core = fit.converged && fit.cost < never ? (std::max)(0.0, bound.cost - tolerance) : 0;
  // A row of noise costs a half.
  const double each_row = (std::max)(0.5, bound.core / real(fit.rows.size()));
  for (const std::size_t side : {0U, 1U}) bound.shortfall[side] = each_row * real(size_of(bound.wings[side]) - 1);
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
            fitter.refit(fit, exact);
            bound.reset(core, outer);
            bound_by_fit(fit, floors->empty() ? 0 : (*floors)[at(core.end)] - (*floors)[at(core.begin)], exact, bound);
            bound.hint.theta = fit.theta;
          },
          floors->empty() ? 0 : floors->back()};
}

/// With the floors from a fit of each row alone, unless some row's loss has no least value.
template <Fitter F>
std::optional<Bounds> floored_bounds(F fitter, Index rows) {
  Floors floors(at(rows + 1));
  for (Index row = 0; row < rows; ++row) {
    const auto fit = fit_rows(fitter, {row, row + 1}, exact / 1000);
    if (!fit.converged || fit.cost >= never) return std::nullopt;
    floors[at(row + 1)] = floors[at(row)] + fit.cost;
  }
  return plain_bounds(std::move(fitter), std::move(floors));
}

}  // namespace seam::detail
