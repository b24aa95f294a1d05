#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/analysis/report/report.hpp"
#include "seam/analysis/steps/steps.hpp"
#include "seam/inference/sizes.hpp"

// The last step of a run: how large each change is, and how sure.
namespace seam::detail {

/// The means of the user's offset and shared predictors, at which levels are reported. An exposure is left out, so that
/// a level is then a rate.
struct Typical {
  double offset = 0;
  std::vector<double> shared;

  explicit Typical(const Rows& rows) {
    if (!rows.offset.empty() && !rows.has_exposure) offset = sum_of(rows.offset.column()) / real(rows.count);
    for (Index j = 0; j < rows.shared.cols(); ++j) shared.push_back(sum_of(rows.shared.column(j)) / real(rows.count));
  }

  /// What those and the smooth seasons add to each response's level.
  [[nodiscard]] std::vector<double> centres(const Solution& solution) const {
    const Eigen::VectorXd& fitted = solution.fit.found.shared;
    const Index responses = solution.terms.rows.responses();
    std::vector<double> sums;
    for (Index j = 0; j < responses; ++j)
      sums.push_back(offset + solution.seasons.centre(j) +
                     dot(shared, run_of(fitted).subspan(at(j * fitted.size() / responses))));
    return sums;
  }
};

/// The p-value of a change: the chance of as large a likelihood ratio in the rows between its neighbours, if they held
/// no change. That is at any place or, if the place was `known`, at that one. It uses the long-run variance of those
/// rows.
inline double p_value(const Solution& solution, Index index, double evidence, bool known) {
  const Fit& fit = solution.fit;
  const Range both{fit.found.segments[at(index)].begin, fit.found.segments[at(index + 1)].end};
  const Noise noise(fit, solution.segmenter->rows(), solution.has_predictors(), likely_variance);
  const double parameters = (std::max)(std::round(fit.parameters * real(noise.responses())), 1.0);
  const double count = real(both.size());
  if (solution.spec.model == Spec::Model::walk)
    return -std::expm1((known ? 1 : count) * std::log1p(-chi_squared_tail(2 * evidence, 1)));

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

/// A walk's level is its value, so a jump runs from one row to the next, and has the error of one step.
inline Size size_of_jump(const Solution& solution, const Scale& scale, double centre, Index change, double level) {
  const Rows& rows = solution.terms.rows;
  Index last = change - 1;
  while (last > 0 && rows.weight(last) == 0) --last;
  const double before = scale(rows.y[last] - rows.shift(last) + centre);
  const double eta = rows.y[change] - rows.shift(change) + centre;
  const double reach = normal_quantile(level) * std::sqrt(solution.fit.found.dispersion);
  const Estimate after{scale(eta), scale(eta - reach), scale(eta + reach)};
  Size size{.level = {before, after.value},
            .difference = difference_of({before, before, before}, after),
            .amount = after.value - before,
            .base = before};
  if (before > 0 && after.value > 0) size.ratio = {after.value / before, after.low / before, after.high / before};
  return size;
}

/// Under the local check, the dispersion is deliberately high, and is the same for the whole series. So the reported
/// standard errors come from the long-run variance of each segment's own scores.
inline void replace_standard_errors(const Sizer& sizer, Index responses, Segmentation& found) {
  for (Index index = 0; index < size_of(found.segments); ++index) {
    Eigen::VectorXd& errors = found.segments[at(index)].standard_errors;
    for (Index response = 0; response < responses && !found.segments[at(index)].separated; ++response) {
      const Sandwich own = sizer.sandwich(index, response);
      for (Index j = 0; j < own.size(); ++j) {
        const Contrast one = own.contrast(unit_vector(own.size(), j));
        double& error = errors[response * own.size() + j];
        if (error > 0) error = std::sqrt(one.unit_variance * likely_variance(one.scores, one.parameters));
      }
    }
  }
}

/// The size of change `index`. `lefts` holds each response's sandwich for the segment before it, if that is at hand,
/// and receives the one after it. At a `known` place where only the level can change, `p` becomes that of Wald's test,
/// which allows for unequal variances.
inline Size size_of_change(const Solution& solution, const Sizer& sizer, Index index, bool known,
                           std::vector<std::optional<Sandwich>>& lefts, double& p) {
  const Rows& rows = solution.terms.rows;
  const Run shares = rows.responses() > 1 ? run_of(solution.fit.found.contributions[at(index)]) : Run();
  const auto leader = static_cast<Index>(std::max_element(shares.begin(), shares.end()) - shares.begin());
  Size size;
  Size listed;
  for (Index j = 0; j < rows.responses(); ++j) {
    const Sandwich left = lefts[at(j)] ? std::move(*lefts[at(j)]) : sizer.sandwich(index, j);
    const Sandwich& right = lefts[at(j)].emplace(sizer.sandwich(index + 1, j));
    if (solution.has_predictors() || rows.responses() > 1) sizer.add_coefficients(left, right, listed);
    if (j != leader) continue;
    double wald = 0;
    size = sizer.size(left, right, j, wald);
    if (!known) continue;
    size.total_effect = sizer.total_effect(left, right, j);
    const bool level_alone = !solution.has_predictors() && rows.responses() == 1 && !size.slope && !size.deviation;
    if (level_alone && !left.segment().separated && !right.segment().separated) p = chi_squared_tail(wald, 1);
  }
  size.coefficients = std::move(listed.coefficients);
  return size;
}

/// Sets a finding's sizes, p-values and levels. `known` says that the places were given, and not searched for.
inline void infer(Solution& solution, const LossTraits& loss, const Typical& typical, double level, bool known,
                  Finding& finding) {
  Segmentation& found = solution.fit.found;
  const Rows& rows = solution.terms.rows;
  const std::vector<double> centres = typical.centres(solution);
  const Sizer sizer(rows, loss, solution.spec.log, found, centres, level);
  for (const Segment& segment : found.segments)
    finding.levels.push_back({sizer.level_at(segment, segment.begin), sizer.level_at(segment, segment.end - 1)});

  const std::vector<double> evidence = evidence_for(solution, loss);
  std::vector<std::optional<Sandwich>> lefts(at(rows.responses()));
  for (Index index = 0; index < size_of(evidence); ++index) {
    double& p = finding.p_values.emplace_back(p_value(solution, index, evidence[at(index)], known));
    if (solution.spec.model == Spec::Model::walk) {
      finding.sizes.push_back(size_of_jump(solution, {*loss.mean, solution.spec.log}, centres.front(),
                                           found.change_points[at(index)], level));
      continue;
    }
    finding.sizes.push_back(size_of_change(solution, sizer, index, known, lefts, p));
  }
  if (solution.spec.check) replace_standard_errors(sizer, rows.responses(), found);
}

}  // namespace seam::detail
