#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/analysis/changes.hpp"
#include "seam/analysis/warnings.hpp"
#include "seam/core/parallel.hpp"
#include "seam/model/concepts.hpp"

namespace seam::detail {

/// A result, and what its residuals say.
struct Report {
  Segmentation found;
  Signs signs;
  /// If `Options::long_run` is set, the dispersion that they call for, without and with their correlation.
  double short_run = 0;
  double long_run = 0;
};

/// The dispersion that the residuals call for, if their correlation multiplies a variance by `inflation`.
template <Model M>
double dispersion_for(const M& model, const Report& report, double inflation) {
  const Moments& moments = report.signs.moments;
  const double freedom = moments.count - model.parameters() * real(size_of(report.found.segments));
  if (freedom < 1) return 0;

  // The score of a variance is z² - 1, which heavy tails make noisier than normal ones.
  if (report.found.segments.front().deviation > 0) return inflation * (std::max)(1.0, (moments.kurtosis() - 1) / 2);
  const double measured = model.rule() == Dispersion::one ? 1 : model.dispersion() * moments.squares / freedom;
  if (model.rule() == Dispersion::noise || model.rule() == Dispersion::pearson) return measured * inflation;
  // The inflation has twice the sampling variance of Pearson's statistic, and adds it to that.
  return settle(Dispersion::one_unless_clear, {measured * inflation * freedom / 3, freedom / 3});
}

/// Refits the segments that a search found, whatever costs it used, and says how far to trust them.
template <Model M>
Report report(const M& model, const Rules& rules, const Options& options, const Positions& changes) {
  Segmentation found{.change_points = changes,
                     .penalty = rules.penalty,
                     .dispersion = model.dispersion(),
                     .min_segment = rules.min_segment};
  require_in_range(found.dispersion / 1e8);
  if (options.fitted) found.fitted = found.residuals = Eigen::VectorXd::Zero(rules.rows);
  const Index count = size_of(found.change_points);
  const Index threads = rules.threads_for_a_pass();

  Eigen::VectorXd z = Eigen::VectorXd::Zero(rules.rows);
  std::vector<Description> descriptions(at(count + 1));
  parallel_for(count + 1, threads, [&](Index index, Index /*worker*/) {
    descriptions[at(index)] =
        model.describe(segment_of(found.change_points, index, rules.rows), {found.fitted, found.residuals, z});
  });
  found.objective = rules.penalty * real(count);
  double squares = 0;
  double lagged_products = 0;
  for (Description& description : descriptions) {
    const Segment& segment = found.segments.emplace_back(std::move(description.segment));
    found.objective += segment.cost + rules.length_term(segment.end - segment.begin);
    squares += description.squares;
    lagged_products += description.lagged_products;
    for (Index j = 0; j < segment.coefficients.size(); ++j) {
      require_in_range(std::abs(segment.coefficients[j] / 1e8) + segment.standard_errors[j] / 1e8);
    }
  }
  require_in_range(found.objective);
  // What an exact fit leaves is rounding error, whose pattern means nothing.
  const bool noisy = is_finite(squares) && squares > 1e-3 * real(rules.rows) / (std::max)(found.dispersion, 1.0);
  found.autocorrelation = noisy ? lagged_products / squares : 0;
  const Signs signs = Signs::of(model.rows(), z, found.segments);
  warn_of_correlation(found);
  warn_of_fits(found);
  warn_of_model(found, noisy ? signs : Signs{}, model.rule(), options);

  if (const std::optional<double> level = options.confidence) {
    found.changes.resize(at(count));
    parallel_for(count, threads, [&](Index index, Index /*worker*/) {
      found.changes[at(index)] =
          assess_change(model.fitter(), found.segments[at(index)], found.segments[at(index + 1)], rules, *level);
    });
  }
  Report made{std::move(found), signs};
  if (!options.long_run) return made;
  made.short_run = dispersion_for(model, made, 1);
  const bool one_score = model.rows().is_level();
  made.long_run = dispersion_for(
      model, made,
      one_score ? inflation_by(signs.moments.correlation()) : score_inflation(model.rows(), z, model.parameters()));
  return made;
}

}  // namespace seam::detail
