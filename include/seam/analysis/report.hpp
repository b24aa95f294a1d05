#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/analysis/broken_line.hpp"
#include "seam/analysis/changes.hpp"
#include "seam/analysis/warnings.hpp"
#include "seam/core/parallel.hpp"
#include "seam/model/concepts.hpp"

namespace seam::detail {

/// A result, and what its residuals say.
struct Report {
  Segmentation found;
  /// Of the response whose residuals call for the highest dispersion.
  Signs signs;
  /// If `Options::long_run` is set, the dispersion that they call for, without and with their correlation.
  double short_run = 0;
  double long_run = 0;
  /// With this added, a joint model's objective compares with that of other offsets or columns.
  double cost_of_units = 0;
};

/// The dispersion that the residuals call for, if their correlation multiplies a variance by `inflation`.
inline double dispersion_for(const Report& report, Dispersion rule, double parameters, double inflation) {
  const Moments& moments = report.signs.moments;
  const double freedom = moments.count - parameters * real(size_of(report.found.segments));
  if (freedom < 1) return 0;

  // The score of a variance is z² - 1, which heavy tails make noisier than normal ones.
  if (has_spread(report.found.segments.front())) return inflation * (std::max)(1.0, (moments.kurtosis() - 1) / 2);
  const double measured = rule == Dispersion::one ? 1 : report.found.dispersion * moments.squares / freedom;
  if (rule == Dispersion::noise || rule == Dispersion::pearson) return measured * inflation;
  // The inflation has twice the sampling variance of Pearson's statistic, and adds it to that.
  return settle(Dispersion::one_unless_clear, {measured * inflation * freedom / 3, freedom / 3});
}

/// Of the responses' standardised residuals, laid one after another, those with the highest long-run variance.
inline Eigen::VectorXd noisiest(const Rows& rows, Eigen::VectorXd z) {
  if (z.size() == rows.count) return z;
  Eigen::VectorXd chosen(rows.count);
  double highest = -1;
  for (Index first = 0; first < z.size(); first += rows.count) {
    const Moments moments = Moments::of(rows, [&](Index row) { return z[first + row]; });
    const double variance = moments.squares * inflation_by(moments.correlation());
    if (variance > highest) std::copy_n(&z[first], rows.count, chosen.data());
    highest = (std::max)(highest, variance);
  }
  return chosen;
}

/// Takes in the segments, and returns whether they leave any noise. The pattern of rounding error means nothing.
inline bool add_segments(std::vector<Description> descriptions, const Rules& rules, Segmentation& found) {
  found.objective = rules.penalty * real(size_of(found.change_points));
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
  const bool noisy = is_finite(squares) && squares > 1e-3 * real(rules.rows) / (std::max)(found.dispersion, 1.0);
  found.autocorrelation = noisy ? lagged_products / squares : 0;
  return noisy;
}

/// A model's fits for given changes, each segment by itself. `BrokenLine` is its like for a continuous line.
template <Model M>
struct Pieces {
  const M& model;
  const Positions& changes;

  [[nodiscard]] Range segment(Index index) const { return segment_of(changes, index, model.rows().count); }

  [[nodiscard]] double cost() const {
    auto fitter = model.fitter();
    double sum = 0;
    for (Index index = 0; index <= size_of(changes); ++index) sum += fit_rows(fitter, segment(index), reported).cost;
    return sum;
  }

  [[nodiscard]] Description describe(Index index, RowOutput output) const {
    return model.describe(segment(index), output);
  }

  [[nodiscard]] Change assess(Index index, const Segmentation& found, const Rules& rules, double level) const {
    return assess_change(model.fitter(), found.segments[at(index)], found.segments[at(index + 1)], rules, level);
  }
};

template <Model M>
Pieces<M> fitted_to(const M& model, const Positions& changes) {
  return {model, changes};
}

inline BrokenLine fitted_to(const JoinpointModel& model, const Positions& changes) { return {model, changes}; }

/// Refits the segments that a search found, whatever costs it used, and says how far to trust them.
template <Reportable M>
Report report(const M& model, const Rules& rules, const Options& options, const Positions& changes) {
  Report made{.found = {.change_points = changes,
                        .penalty = rules.penalty,
                        .dispersion = model.dispersion(),
                        .min_segment = rules.min_segment},
              .signs = {}};
  Segmentation& found = made.found;
  require_in_range(found.dispersion / 1e8);
  const Index count = size_of(changes);
  const Index threads = rules.threads_for_a_pass();
  const auto fits = fitted_to(model, changes);
  Index responses = 1;
  if constexpr (requires { model.responses(); }) {
    responses = model.responses();
    found.covariance = model.covariance();
    made.cost_of_units = model.cost_of_units();
    for (Index index = 0; index < count && responses > 1; ++index)
      found.contributions.push_back(model.contributions(fits.segment(index), fits.segment(index + 1)));
  }

  Eigen::VectorXd z;
  z.setZero(rules.rows * responses);
  if (options.fitted) found.fitted = found.residuals = z;
  std::vector<Description> descriptions(at(count + 1));
  parallel_for(count + 1, threads, [&](Index index, Index /*worker*/) {
    const Index first = segment_of(changes, index, rules.rows).begin;
    const auto from = [&](Eigen::VectorXd& values) { return values.size() > 0 ? &values[first] : nullptr; };
    descriptions[at(index)] = fits.describe(index, {from(found.fitted), from(found.residuals), from(z), rules.rows});
  });
  const bool noisy = add_segments(std::move(descriptions), rules, found);
  z = noisiest(model.rows(), std::move(z));
  made.signs = Signs::of(model.rows(), z, found.segments);
  warn_of_correlation(found);
  warn_of_fits(found, responses);
  warn_of_model(found, noisy ? made.signs : Signs{}, model.rule(), options);

  if (const std::optional<double> level = options.confidence) {
    found.changes.resize(at(count));
    parallel_for(count, threads, [&](Index index, Index /*worker*/) {
      found.changes[at(index)] = fits.assess(index, found, rules, *level);
    });
  }
  if (!options.long_run) return made;
  const double each = model.parameters() / real(responses);
  const double inflation =
      model.rows().is_level() ? inflation_by(made.signs.moments.correlation()) : score_inflation(model.rows(), z, each);
  const auto dispersion_at = [&](double factor) {
    if constexpr (requires { model.inflated_dispersion(factor); }) return model.inflated_dispersion(factor);
    return dispersion_for(made, model.rule(), each, factor);
  };
  made.short_run = dispersion_at(1);
  made.long_run = dispersion_at(inflation);
  return made;
}

}  // namespace seam::detail
