#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "seam/detail/pipeline/report/late.hpp"

// How sure each change is.
namespace seam::detail {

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
    gains.push_back(solution.segmenter->refit({left.begin, right.end}, scratch.data(), solution.rows.count) -
                    left.cost - right.cost);
  }
  return gains;
}

/// The sum of the squared innovations of a stationary AR(1), as a function of its correlation.
struct InnovationSums {
  double squares = 0;
  double products = 0;
  double inner_squares = 0;
  double count = 0;

  void add(Span z) {
    if (z.empty()) return;
    const double own = dot(z, z);
    squares += own;
    products += dot(z.subspan(1), z);
    inner_squares += own - z.front() * z.front() - z.back() * z.back();
    count += to_double(size_of(z));
  }
  [[nodiscard]] double at(double rho) const { return squares - rho * (2 * products - rho * inner_squares); }
  [[nodiscard]] double best_correlation() const {
    return std::clamp(products / ((std::max)(inner_squares, 0.0) + 1e-300), 0.0, 1.0);
  }
};

/// The p-value of a change is the chance of as much evidence in the rows between its neighbours, if they held no
/// change: at any place or, if the place was known, at that one.
class ChangeTests {
 public:
  /// Both must outlive the tests.
  ChangeTests(const Solution& solution, const Regressors& regressors)
      : solution_(solution),
        fit_(solution.fit),
        regressors_(regressors),
        noise_(fit_, solution.segmenter->rows(), solution.has_predictors(), Use::test),
        departures_(regressors, solution.scaled.y),
        evidence_(evidence_for(solution, regressors.loss)),
        parameters_((std::max)(std::round(fit_.parameters * to_double(noise_.responses())), 1.0)) {
    const LossTraits& loss = regressors.loss;
    const bool squares = loss.mean->quadratic() && loss.plain && !loss.continuous &&
                         !(loss.joint && (loss.joint->spread || loss.joint->ranks));
    for (Index j = 0; j < noise_.responses() && squares && fit_.noisy && !evidence_.empty(); ++j) {
      // Each change that was searched for has taken as much from the correlation as two parameters more would.
      const std::vector<double> z = noise_.residuals(j, regressors.rows.all());
      const double count = to_double(size_of(z));
      const double fitted =
          to_double(size_of(fit_.found.segments)) + 2 * to_double(size_of(evidence_) - size_of(regressors.rows.known));
      const double measured = dot(Span(z).subspan(1), z) / (dot(z, z) + 1e-300);
      correlations_.push_back(unbiased_correlation(measured, count, fitted) + 1 / std::sqrt(count));
    }
    pooled_.resize(correlations_.empty() ? 0 : fit_.standardised.size());
  }

  /// At a known place where only the level can change, Wald's test serves, which allows for unequal variances.
  [[nodiscard]] double p_value(Index index, std::optional<Wald> level_alone = {}) {
    const Segment& left = fit_.found.segments[to_size(index)];
    const Segment& right = fit_.found.segments[to_size(index + 1)];
    const bool known = regressors_.rows.is_known(right.begin);
    const double evidence = (std::max)(evidence_[to_size(index)], 0.0);
    if (solution_.spec.model == Spec::Model::walk) return of_jump({left.begin, right.end}, right.begin, evidence);
    if (known && is_brief(left) != is_brief(right)) return of_short_side(left, right, &ShortRunTest::p);
    double p = known && level_alone ? level_alone->p() : by_long_run_variance({left.begin, right.end}, evidence, known);
    if (!correlations_.empty()) p = (std::max)(p, by_innovations(left, right, known));
    // With so few rows, the central limit theorem fails under heavy tails.
    constexpr Index short_rows = 10;
    const Index shorter = (std::min)(left.end - left.begin, right.end - right.begin);
    if (shorter > short_rows || regressors_.loss.continuous) return p;
    const double by_ranks = of_short_side(left, right, [](const ShortRunTest& test) {
      return test.heavy_tails && !test.unprecedented ? test.rank_p : 0;
    });
    // The search has chosen the run's place, and its length too.
    return (std::max)(p, -std::expm1(-(known ? 1 : to_double((right.end - left.begin) * shorter)) * by_ranks));
  }

  static bool is_brief(const Segment& segment) { return segment.end - segment.begin <= brief_rows; }

 private:
  /// That of a statistic for all the parameters, among rows of which so many make one independent row.
  [[nodiscard]] double tail(double statistic, Range both, bool known, double memory = 1) const {
    if (known) return chi_squared_tail(statistic, parameters_);
    return largest_chi_squared_tail(statistic, parameters_, (std::max)(to_double(both.size()) / memory, 2.0),
                                    (std::max)(to_double(fit_.found.min_segment) / memory, 1.0));
  }

  [[nodiscard]] double of_jump(Range both, Index change, double evidence) const {
    if (!regressors_.rows.is_known(change))
      return -std::expm1(to_double(both.size()) * std::log1p(-chi_squared_tail(2 * evidence, 1)));
    Eigen::VectorXd steps = fit_.standardised;
    steps[change] = std::sqrt(2 * evidence);
    return test_step(span_of(steps), fit_.found.change_points, change).p();
  }

  [[nodiscard]] double by_long_run_variance(Range both, double evidence, bool known) const {
    // Searching for the place uses about as many degrees of freedom as one more segment.
    const double dispersion = noise_.dispersion(both, known ? 2 : 3);
    if (dispersion == 0) return evidence > 0 ? 0 : 1;
    const std::vector<double> z = noise_.residuals(0, both);
    const double squares = dot(z, z);
    const double memory = squares > 0 ? (std::max)(long_run_variance(z, 2) * to_double(size_of(z)) / squares, 1.0) : 1;
    // The variance and the memory are both estimated, which leaves about a third of the degrees of freedom.
    const double freedom = (std::max)(to_double(size_of(z) * noise_.responses()) / 3, 2.0);
    const double each = 2 * evidence * fit_.found.dispersion / dispersion / parameters_;
    return tail(parameters_ * as_chi_squared(each, freedom / parameters_ + 1), both, known, memory);
  }

  /// False changes absorb slow noise, which biases the autocorrelation of the residuals down. So this is the likelihood
  /// ratio under AR(1) noise, whose correlation is fitted afresh for no change, and with the change is at the top of
  /// its range.
  [[nodiscard]] double by_innovations(const Segment& left, const Segment& right, bool known) {
    const Rows& rows = solution_.segmenter->rows();
    const Range both{left.begin, right.end};
    solution_.segmenter->refit(both, &pooled_[both.begin], rows.count);
    double statistic = 0;
    for (Index j = 0; j < noise_.responses(); ++j) {
      InnovationSums one;
      InnovationSums two;
      one.add(by_time(rows, both, [&](Index row) { return pooled_[j * rows.count + row]; }));
      for (const Segment* side : {&left, &right}) two.add(noise_.residuals(j, {side->begin, side->end}));
      const double rho = one.best_correlation();
      const double freedom = (std::max)(one.count - 2 * fit_.parameters - 1, 1.0);
      statistic += freedom * std::log((one.at(rho) + 1e-300) /
                                      ((std::max)(two.at((std::min)(correlations_[to_size(j)], rho)), 0.0) + 1e-300));
    }
    return tail(statistic, both, known);
  }

  /// The shorter side's rows against the other's fit, in the response where they stand out most.
  [[nodiscard]] double of_short_side(const Segment& left, const Segment& right,
                                     const std::function<double(const ShortRunTest&)>& chance) const {
    const bool first = left.end - left.begin < right.end - right.begin;
    const Range rows = first ? Range{left.begin, left.end} : Range{right.begin, right.end};
    const bool one_sided = !solution_.has_predictors() && !has_spread(left);
    const Index responses = regressors_.rows.responses();
    // Each change has its share of the rows to be judged by, so that the time stays linear.
    const Index reach = (std::max)(regressors_.rows.count / size_of(evidence_), Index{500});
    double p = 1;
    for (Index j = 0; j < responses; ++j)
      p = (std::min)(p, to_double(responses) * chance(test_rows(departures_, fit_.found, first ? right : left, j, rows,
                                                                reach, one_sided)));
    return p;
  }

  const Solution& solution_;
  const Fit& fit_;
  const Regressors& regressors_;
  Noise noise_;
  FitResiduals departures_;
  std::vector<double> evidence_;
  double parameters_;
  /// Under least squares: for each response, a standard error above the likely correlation of its noise.
  std::vector<double> correlations_;
  /// The standardised residuals of two segments fitted as one.
  Eigen::VectorXd pooled_;
};

}  // namespace seam::detail
