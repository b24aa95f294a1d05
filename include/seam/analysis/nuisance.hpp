#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "seam/analysis/engine.hpp"
#include "seam/analysis/terms.hpp"

// The nuisance parameters that depend on the changes, and so are estimated in turn with them: the long-run dispersion,
// and the shared coefficients.
namespace seam::detail {

/// Searches at a dispersion, or at the model's own estimate, and returns the dispersion that the residuals then imply.
using SearchAt = std::function<double(std::optional<double>)>;

/// A fixed-point iteration from `first`: each search uses the dispersion that the last one's residuals imply, until a
/// value recurs. It ends early at an exact fit, whose dispersion is below `least`.
inline void iterate_dispersion(double first, double least, const SearchAt& search_at) {
  constexpr std::size_t most_rounds = 12;
  // A relative change of this size is below the estimate's sampling error, on any but a very long series.
  constexpr double converged = 0.05;
  if (first <= least) return static_cast<void>(search_at(std::nullopt));
  std::vector<double> tried;
  for (double next = first; next > least && tried.size() < most_rounds; next = search_at(tried.emplace_back(next))) {
    if (std::any_of(tried.begin(), tried.end(), [&](double old) { return std::abs(next / old - 1) < converged; }))
      break;
  }
}

/// The long-run dispersion. The iteration starts from the residual variance of the fit with no change. From a lower
/// start, false changes would absorb the autocorrelation, and the residuals would never show it.
inline double long_run_dispersion(const Rows& rows, const Engine& engine, const Spec& spec, Context& context) {
  Spec trial = spec;
  double used = 0;
  const auto estimates = [&] {
    const auto segmenter = engine.segmenter(rows, trial, context.threads);
    const Fit fit = segmenter->search_and_fit(context.next_trial());
    used = fit.found.dispersion;
    return DispersionEstimates::of(fit, segmenter->rows());
  };
  trial.changes = 0;
  const double first = estimates().short_run;
  trial.changes = spec.changes;
  iterate_dispersion(first, least_dispersion(rows, engine.measured()), [&](std::optional<double> dispersion) {
    trial.dispersion = dispersion;
    return estimates().long_run;
  });
  return used;
}

/// Fits the shared coefficients and the changes in turn, from `found` until the changes recur. Returns the objective.
inline double alternate(Regression& terms, Segmentation found, const Engine& engine, const Spec& spec,
                        Context& context) {
  // Each round lowers the objective, and two or three are usual.
  constexpr int most_rounds = 20;
  for (int round = 1;; ++round) {
    terms.rows = terms.shared->refit(found);
    Fit next = engine.segmenter(terms.rows, spec, context.threads)->search_and_fit(context.next_trial());
    if (next.found.change_points == found.change_points || round == most_rounds)
      return next.found.objective + next.cost_of_units;
    found = std::move(next.found);
  }
}

/// Estimates the shared coefficients. The alternation has local minima, since false changes or missed ones can both
/// hold a coefficient at a wrong value. So it is run from two starts: the estimate within short blocks, and that with
/// no change. A season cannot mimic a step, so it needs only the first.
inline void fit_shared(Regression& terms, const Engine& engine, Spec& spec, Context& context) {
  const auto search = [&](const Rows& rows, const Spec& trial) {
    return engine.segmenter(rows, trial, context.threads)->search_and_fit(context.next_trial()).found;
  };
  Segmentation first = search(terms.rows, spec);
  if (!spec.dispersion && engine.measured()) {
    // The model's estimate does not allow for the degrees of freedom that the shared coefficients have used.
    const Index rows = terms.rows.count;
    first.dispersion *= real(rows) / real((std::max)(rows - terms.shared->size(), rows / 2 + 1));
  }
  spec.dispersion = first.dispersion;
  const bool two_starts = !first.change_points.empty() && !terms.shared->only_a_season();
  Regression other = two_starts ? terms : Regression{};
  const double objective = alternate(terms, std::move(first), engine, spec, context);
  Spec unchanging = spec;
  unchanging.changes = 0;
  if (two_starts && alternate(other, search(other.rows, unchanging), engine, spec, context) < objective - exact)
    terms = std::move(other);
}

/// Estimates what depends on the changes. The long-run dispersion goes into `spec`, and the shared effects into the
/// offset.
inline void estimate_nuisance(Regression& terms, const Engine& engine, Spec& spec, Context& context) {
  if (spec.long_run) spec.dispersion = long_run_dispersion(terms.rows, engine, spec, context);
  if (terms.shared) fit_shared(terms, engine, spec, context);
}

}  // namespace seam::detail
