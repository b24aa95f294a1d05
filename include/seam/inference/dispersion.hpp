#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "seam/inference/fit.hpp"
#include "seam/inference/residuals.hpp"

// The dispersion that a fit's residuals call for.
namespace seam::detail {

/// The standardised residuals of the response that has the highest long-run variance.
inline Run noisiest(const Rows& rows, const Eigen::VectorXd& z) {
  Run chosen = run_of(z, rows.all());
  double highest = -1;
  for (Index first = 0; first < z.size() && z.size() > rows.count; first += rows.count) {
    const Moments moments = Moments::of(rows, rows.all(), run_of(z, {first, first + rows.count}));
    const double variance = moments.squares * inflation_by(moments.correlation());
    if (variance > highest) chosen = run_of(z, {first, first + rows.count});
    highest = (std::max)(highest, variance);
  }
  return chosen;
}

/// The dispersion for residuals with these moments, if their correlation multiplies the variance of a long mean by
/// `inflation`. It is 0 if the fit has used up all the rows.
inline double dispersion_for(const Fit& fit, const Moments& moments, double inflation) {
  if (fit.rooted_dispersion > 0) return fit.rooted_dispersion * inflation * inflation;
  const double freedom = moments.count - fit.parameters * real(size_of(fit.found.segments));
  if (freedom < 1) return 0;

  // The score of a variance is z² - 1, which heavy tails make noisier than normal ones.
  if (has_spread(fit.found.segments.front())) return inflation * (std::max)(1.0, (moments.kurtosis() - 1) / 2);
  const double measured = fit.rule == Dispersion::one ? 1 : fit.found.dispersion * moments.squares / freedom;
  if (fit.rule == Dispersion::noise || fit.rule == Dispersion::pearson) return measured * inflation;
  // The inflation has twice the sampling variance of Pearson's statistic, and adds it to that.
  return dispersion_from(Dispersion::one_unless_clear, {measured * inflation * freedom / 3, freedom / 3});
}

/// The dispersion without the residuals' correlation, and with their correlation at lag 1.
struct DispersionEstimates {
  double short_run = 0;
  double long_run = 0;

  /// `rows` are the model's own.
  static DispersionEstimates of(const Fit& fit, const Rows& rows) {
    const Run z = noisiest(rows, fit.standardised);
    const Moments moments = Moments::of(rows, rows.all(), z);
    const double inflation =
        rows.is_level() ? inflation_by(moments.correlation()) : score_inflation(rows, z, fit.parameters);
    return {dispersion_for(fit, moments, 1), dispersion_for(fit, moments, inflation)};
  }
};

/// Below this, a dispersion is rounding error. If it is not `measured` in the response's units, it is a ratio. A joint
/// model's is a ratio to a noise that is at least a hundred times the rounding error.
inline double least_dispersion(const Rows& rows, bool measured) {
  if (measured) return std::pow(least_deviation(rows), 2);
  return rows.responses() > 1 ? 1e-4 : least_ratio;
}

}  // namespace seam::detail
