#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "seam/fit/bounds/plain.hpp"

namespace seam::detail {

/// For a fitter whose traces are exact: a segment costs no less than its core and its two wings, each fitted alone.
/// That falls short by what the wings' `parameters` gain, however long the wings are.
template <Fitter F>
Bounds traced_bounds(F fitter, double parameters) {
  return {[fitter, parameters](Range core, Range outer, double /*tolerance*/, Bound& bound) mutable {
    typename F::Fit fit;
    fit.rows = core;
    fit.theta = bound.hint.theta;
    fitter.refit(fit, exact);
    bound.reset(core, outer);
    bound_by_fit(fit, 0, exact, bound);
    bound.hint.theta = fit.theta;
    for (const std::size_t side : {0U, 1U}) {
      const Range rows = side == 0 ? Range{outer.begin, core.begin} : Range{core.end, outer.end};
      if (rows.size() == 0) continue;
      std::vector<double>& wing = bound.wings[side];
      fitter.open(fit, side == 0 ? core.begin : core.end, bound.hint.theta);
      fitter.trace(fit, rows, &wing[1]);
      if (side == 0) std::reverse(wing.begin() + 1, wing.end());
      for (double& cost : wing) cost = (std::max)(0.0, cost - fit.doubt);
      bound.shortfall[side] = (std::min)(bound.shortfall[side], parameters * std::log1p(real(rows.size())));
    }
  }};
}

}  // namespace seam::detail
