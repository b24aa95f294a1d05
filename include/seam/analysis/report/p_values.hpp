#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "seam/analysis/report/late.hpp"

// How sure each change is.
namespace seam::detail {

/// The p-value of a change: the chance of as large a likelihood ratio in the rows between its neighbours, if they held
/// no change. That is at any place or, if the place was known, at that one. It uses the long-run variance of those
/// rows.
inline double p_value(const Solution& solution, Index index, double evidence) {
  const Fit& fit = solution.fit;
  const Index change = fit.found.change_points[at(index)];
  const bool known = solution.terms.rows.is_known(change);
  const Range both{fit.found.segments[at(index)].begin, fit.found.segments[at(index + 1)].end};
  const Noise noise(fit, solution.segmenter->rows(), solution.has_predictors(), likely_variance);
  const double parameters = (std::max)(std::round(fit.parameters * real(noise.responses())), 1.0);
  const double count = real(both.size());
  if (solution.spec.model == Spec::Model::walk) {
    if (!known) return -std::expm1(count * std::log1p(-chi_squared_tail(2 * evidence, 1)));
    Eigen::VectorXd steps = fit.standardised;
    steps[change] = std::sqrt(2 * evidence);
    return test_step(run_of(steps), fit.found.change_points, change).p;
  }

  // Searching for the place uses about as many degrees of freedom as one more segment.
  const double dispersion = noise.dispersion(both, known ? 2 : 3);
  if (dispersion == 0) return evidence > 0 ? 0 : 1;
  const std::vector<double> z = noise.residuals(0, both);
  const double memory = dot(z, z) > 0 ? (std::max)(likely_variance(z, 2) * real(size_of(z)) / dot(z, z), 1.0) : 1;
  // The variance and the memory are both estimated, which leaves about a third of the degrees of freedom.
  const double freedom = (std::max)(real(size_of(z) * noise.responses()) / 3, 2.0);
  const double statistic =
      parameters * as_chi_squared(2 * (std::max)(evidence, 0.0) * fit.found.dispersion / dispersion / parameters,
                                  freedom / parameters + 1);
  if (known) return chi_squared_tail(statistic, parameters);
  const double least = real(fit.found.min_segment) / memory;
  return largest_chi_squared_tail(statistic, parameters, (std::max)(count / memory, 2.0), (std::max)(least, 1.0));
}

/// The log likelihood ratio of each change against none, with the other changes fixed.
inline std::vector<double> evidence_for(const Solution& solution, const LossTraits& loss) {
  const Segmentation& found = solution.fit.found;
  std::vector<double> gains;
  const bool assess = found.changes.empty() && loss.continuous;
  for (const Change& change : assess ? solution.segmenter->assess(found, 0.5, {}) : found.changes)
    gains.push_back(change.evidence);
  Eigen::VectorXd scratch(gains.empty() ? solution.fit.standardised.size() : 0);
  for (std::size_t i = gains.size(); i < found.change_points.size(); ++i) {
    const Segment& left = found.segments[i];
    const Segment& right = found.segments[i + 1];
    gains.push_back(solution.segmenter->refit({left.begin, right.end}, scratch.data(), solution.terms.rows.count) -
                    left.cost - right.cost);
  }
  return gains;
}

/// The p-value of a known change that has a brief segment on just one side, whose rows are tested against the other.
inline std::optional<double> p_value_if_brief(const Solution& solution, const Regressors& regressors, Index index) {
  const Segmentation& found = solution.fit.found;
  const Segment* reference = &found.segments[at(index)];
  const Segment* brief = &found.segments[at(index + 1)];
  const auto is_brief = [](const Segment* one) { return one->end - one->begin <= brief_rows; };
  if (is_brief(reference) == is_brief(brief)) return std::nullopt;
  if (is_brief(reference)) std::swap(reference, brief);
  const Departures departures(regressors, solution.values);
  const Index responses = regressors.rows.responses();
  double p = 1;
  for (Index j = 0; j < responses; ++j)
    p = (std::min)(p, real(responses) * test_rows(departures, found, *reference, j, {brief->begin, brief->end}).p);
  return p;
}

}  // namespace seam::detail
