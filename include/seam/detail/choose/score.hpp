#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "seam/detail/choose/constants.hpp"
#include "seam/detail/infer/noise.hpp"
#include "seam/detail/pipeline/problem.hpp"

// The one score by which `Auto` compares its proposals. The lowest is the best.
namespace seam::detail {

inline double log_rows(const Rows& rows) { return std::log(to_double((std::max)(rows.count, choosing::least_rows))); }

/// Minus the log likelihood of a fit, with its residuals' variance fitted and their memory left out.
inline double negative_log_likelihood(const Fit& fit, const Rows& rows, const Engine& engine) {
  const Segmentation& found = fit.found;
  double cost = 0;
  for (const Segment& segment : found.segments) cost += segment.cost * found.dispersion;
  const double responses = to_double(fit.standardised.size() / rows.count);
  const double weighted = to_double(rows.count_with_weight(rows.all()));
  const double variance =
      (std::max)(2 * cost / (weighted * responses), least_dispersion(rows, engine.measured()) + 1e-300);
  // Counts are taken to vary at least as much as their distribution says.
  const double each = engine.mean->in_noise_units() || variance > 1 ? std::log(variance) : variance - 1;
  return to_double(rows.count) * (responses * each / 2 + fit.cost_of_units * found.dispersion / weighted);
}

/// The memory of a fit's residuals, which each response has its own of in each regime.
struct Memory {
  /// What it adds to minus the log likelihood, with the regimes' own variances.
  double cost = 0;
  /// The long-run variance over the plain one.
  double inflation = 1;

  /// A walk's residuals are its steps, and their sums are what the other models leave.
  static Memory of(const Fit& fit, const Rows& rows, const Positions& edges, bool walk) {
    const Noise noise(fit, rows, false);
    const Index parts = noise.responses() * (size_of(edges) + 1);
    Memory found;
    for (Index part = 0; part < parts; ++part) {
      const Index j = part % noise.responses();
      std::vector<double> z = noise.residuals(j, segment_of(edges, part / noise.responses(), rows.count));
      const double count = to_double(size_of(z));
      const Moments all =
          edges.empty()
              ? Moments{count, dot(z, z)}
              : Moments::of(rows, rows.all(), span_of(fit.standardised, {j * rows.count, (j + 1) * rows.count}));
      if (walk) {
        centre(z);
        std::partial_sum(z.begin(), z.end(), z.begin());
      }
      const double squares = dot(z, z);
      if (squares == 0) continue;
      found.cost += cost_with_memory(z) - count / 2 * std::log(all.squares / all.count);
      found.inflation += (long_run_variance(z, 0, Use::search) * count / squares - 1) / to_double(parts);
    }
    return found;
  }
};

/// What a proposal pays, in parameters of BIC, beyond its coefficients. A walk has no use for the two of `Memory`.
inline double lead_for(const Spec& spec) {
  return (spec.log ? choosing::lead_for_log : 0) + (spec.trend ? choosing::lead_for_trend : 0) +
         (spec.lags > 0 ? choosing::lead_for_lag : 0) - (spec.model == Spec::Model::walk ? 2 : 0);
}

/// All of the score but the memory: the likelihood, BIC's price for each parameter, and the penalty for each change.
/// `given` are the rows before the regimes weighed them.
inline double penalised_likelihood(const Fit& fit, const Solution& solution, const Rows& given) {
  const Rows& rows = solution.rows;
  const double responses = to_double(fit.standardised.size() / rows.count);
  double score = negative_log_likelihood(fit, rows, solution.engine) + solution.seasons.freedom() +
                 (fit.parameters * responses + lead_for(solution.spec)) * log_rows(rows) / 2;
  // The Jacobian of the regimes' weights.
  for (Index row = 0; row < rows.count && !solution.regimes.empty(); ++row) {
    if (rows.weight(row) > 0) score -= responses * std::log(rows.weight(row) / given.weight(row)) / 2;
  }
  // Each change pays for its place, but their order is no information.
  for (Index change = 1; change <= size_of(fit.found.change_points); ++change)
    score +=
        (solution.spec.model == Spec::Model::walk ? log_rows(rows) : fit.found.penalty) - std::log(to_double(change));
  return score;
}

}  // namespace seam::detail
