#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "seam/detail/infer/noise.hpp"
#include "seam/detail/infer/sizes/bend.hpp"
#include "seam/detail/pipeline/engine.hpp"
#include "seam/detail/pipeline/problem.hpp"

namespace seam::detail {

/// Above this kurtosis, halfway from normal noise's 3 to Laplace's 6, a mean is a poor guide and ranks take its place.
inline constexpr double heavy_tails = 4.5;

/// The share of a penalty that the ranks of a brief line must gain. Five rows above all their neighbours do, and a
/// spike among four ordinary rows does not.
inline constexpr double brief_line_share = 0.5;

/// A step of s deviations pays the penalty times 1 + 1 / s², but s² counts as at least this. Without a floor no length
/// of series could show a small step.
inline constexpr double least_squared_size = 0.3;

/// The mean of some segments' own kurtoses, each weighted by its rows. Noise that is uneven does not raise it.
inline double kurtosis_within(const Fit& fit, const Rows& rows, std::span<const Segment> segments) {
  double sum = 0;
  double count = 1e-300;
  for (const Segment& segment : segments) {
    if (segment.cost == 0) continue;
    const Moments moments = Moments::of(rows, {segment.begin, segment.end}, span_of(fit.standardised));
    sum += moments.count * moments.kurtosis();
    count += moments.count;
  }
  return sum / count;
}

/// Tests each change against the noise of its own two segments. A search has one dispersion for the whole series, so
/// it cuts up the noisiest stretches.
class LocalCheck {
 public:
  /// `segmenter` must outlive the check. `measured` says that the response is one column of measurements.
  LocalCheck(const Segmenter& segmenter, Fit fit, bool predictors, bool measured)
      : segmenter_(segmenter),
        rows_(segmenter.rows()),
        fit_(std::move(fit)),
        noise_(fit_, rows_, predictors),
        drifts_(measured && !predictors),
        level_(measured && rows_.is_level()),
        spread_(fit_.found.segments.front().deviation > 0),
        pooled_(fit_.standardised.size()) {}

  /// Backward elimination: drops the weakest change until all the others pass. The noise is always estimated from the
  /// search's own residuals. Otherwise a dropped change would inflate it, and its neighbours would fail too.
  Positions passed() {
    std::vector<Segment> segments = fit_.found.segments;
    std::vector<double> strengths;
    for (std::size_t i = 1; i < segments.size(); ++i) strengths.push_back(strength(segments[i - 1], segments[i]));
    Positions changes = fit_.found.change_points;
    while (!strengths.empty() && least_of(strengths) < 1) {
      const auto weakest = std::min_element(strengths.begin(), strengths.end()) - strengths.begin();
      const std::size_t i = to_size(weakest);
      segments[i].end = segments[i + 1].end;
      segments[i].cost = cost_as_one({segments[i].begin, segments[i].end});
      segments.erase(segments.begin() + weakest + 1);
      changes.erase(changes.begin() + weakest);
      strengths.erase(strengths.begin() + weakest);
      if (i > 0) strengths[i - 1] = strength(segments[i - 1], segments[i]);
      if (i < strengths.size()) strengths[i] = strength(segments[i], segments[i + 1]);
    }
    return changes;
  }

 private:
  /// A change's log likelihood ratio, scaled by the long-run variance and by the plain variance.
  struct Evidence {
    double long_run = 0;
    double plain = 0;
  };

  static constexpr Index nearest = 2048;

  double cost_as_one(Range rows) { return segmenter_.refit(rows, &pooled_[rows.begin], rows_.count); }

  /// The evidence for a change as a share of what it needs, so that it passes at 1 or more. Long segments are read only
  /// as far as it takes: a clear change shows in the nearest rows, and a side adds little once it is many times as long
  /// as the other.
  double strength(const Segment& left, const Segment& right) {
    constexpr double clear = 3;
    if (std::ranges::binary_search(segmenter_.known(), right.begin)) return infinite_cost;
    const auto within = [&](Index reach) {
      return strength_of_all(cut_to(left, {(std::max)(left.begin, left.end - reach), left.end}),
                             cut_to(right, {right.begin, (std::min)(right.end, right.begin + reach)}));
    };
    const Index shorter = (std::min)(left.end - left.begin, right.end - right.begin);
    const double first = shorter > 2 * nearest ? within(nearest) : 0;
    return first > clear ? first : within((std::max)(2 * nearest, 16 * shorter));
  }

  Segment cut_to(const Segment& segment, Range rows) {
    return {.begin = rows.begin,
            .end = rows.end,
            .cost = rows.size() == segment.end - segment.begin ? segment.cost : cost_as_one(rows)};
  }

  double strength_of_all(const Segment& left, const Segment& right) {
    const Range both{left.begin, right.end};
    const double gain = cost_as_one(both) - left.cost - right.cost;
    // Over so many rows the mean is normal whatever the tails, and no test would find much more.
    if ((std::min)(left.end - left.begin, right.end - right.begin) > 2 * nearest && gain < fit_.found.penalty / 2)
      return gain / fit_.found.penalty;
    const Moments moments = Moments::of(rows_, both, span_of(fit_.standardised));
    const bool heavy = kurtosis_within(fit_, rows_, std::array{left, right}) > heavy_tails;
    const Evidence evidence = spread_ || (level_ && heavy)
                                  ? by_ranks(left, right)
                                  : Evidence{gain / local_inflation(left, right, moments.count),
                                             gain * moments.count / (moments.squares + 1e-18)};
    // Slow drift that the noise model has missed shows as small steps, so those need more evidence.
    const double squared_size = 2 * evidence.plain * to_double(both.size()) /
                                (to_double(left.end - left.begin) * to_double(right.end - right.begin));
    const double factor = drifts_ ? 1 + 1 / (std::max)(squared_size, least_squared_size) : 1;
    const double penalty = (std::max)(fit_.found.penalty, 1e-9);
    // A line through a few rows can fit a single spike. Ranks cannot test a slope, but they do show whether the other
    // rows of so brief a segment differ from their neighbours.
    const bool brief = (std::min)(left.end - left.begin, right.end - right.begin) < 2 * fit_.found.min_segment;
    if (brief && drifts_ && !level_ && heavy && by_ranks(left, right).plain < brief_line_share * penalty) return 0;
    const double against_noise = evidence.long_run / (factor * penalty);
    // Memory can absorb much of any step, so this test is held to BIC whatever the penalty.
    const double usual =
        (fit_.parameters * to_double(noise_.responses()) + 1) * std::log(to_double(rows_.count)) / 2 + 1;
    return spread_ || !fit_.noisy || fit_.rule != Dispersion::noise
               ? against_noise
               : (std::min)(against_noise, against_memory(both) / (std::min)(penalty, usual));
  }

  /// Of all the responses' residuals.
  [[nodiscard]] double variance_of(Range range) const {
    double sum = 0;
    for (Index j = 0; j < noise_.responses(); ++j)
      sum += Moments::of(rows_, range, span_of(fit_.standardised, {j * rows_.count, (j + 1) * rows_.count})).squares;
    return sum / (to_double(rows_.count_with_weight(range)) + 1e-300);
  }

  /// The long-run variance of a change's score over the search's dispersion. An excess is cut by its sampling error.
  /// The shorter side carries most of the variance, so a burst of noise around that raises it.
  [[nodiscard]] double local_inflation(const Segment& left, const Segment& right, double count) const {
    const Range both{left.begin, right.end};
    const double ratio = noise_.dispersion(both, 2) / fit_.found.dispersion;
    const Segment& shorter = left.end - left.begin < right.end - right.begin ? left : right;
    const Range around{(std::max)(shorter.begin - PilotResiduals::nearby, Index{0}),
                       (std::min)(shorter.end + PilotResiduals::nearby, rows_.count)};
    const double burst = fit_.noisy ? variance_of(around) / (variance_of(both) + 1e-18) : 1;
    return (std::max)({(std::min)(ratio, 1.0), ratio / (1 + std::sqrt(6 / count)), 1e-18}) * (std::max)(burst, 1.0);
  }

  /// False changes absorb slow noise, and their residuals then hide it. So this is the log likelihood ratio against one
  /// segment whose memory is fitted afresh. `pooled_` must hold its residuals. A smooth curve is no such noise.
  [[nodiscard]] double against_memory(Range both) const {
    double gain = 0;
    for (Index j = 0; j < noise_.responses(); ++j) {
      const std::vector<double> whole = by_time(rows_, both, [&](Index row) { return pooled_[j * rows_.count + row]; });
      if (correlation_of_steps(whole) > strong_correlation) return infinite_cost;
      gain += cost_with_memory(whole) - cost_with_memory(noise_.residuals(j, both));
    }
    return gain;
  }

  /// A rank test of the pooled residuals for a change in location and, if the model has one, in spread.
  [[nodiscard]] Evidence by_ranks(const Segment& left, const Segment& right) const {
    const auto values = [&](const Segment& side) {
      return by_time(rows_, {side.begin, side.end}, [&](Index row) { return pooled_[row]; });
    };
    std::array sides{values(left), values(right)};
    const Evidence of_levels = by_ranks(sides);
    if (!spread_) return of_levels;
    for (std::vector<double>& side : sides) {
      const double middle = median(side);
      for (double& value : side) value = std::abs(value - middle);
    }
    const Evidence of_spreads = by_ranks(sides);
    return {of_levels.long_run + of_spreads.long_run, of_levels.plain + of_spreads.plain};
  }

  /// A rank test between two samples, which is valid whatever the distribution of the noise.
  static Evidence by_ranks(const std::array<std::vector<double>, 2>& sides) {
    const Index before = size_of(sides[0]);
    Rows ranked{.count = before + size_of(sides[1])};
    if (before == 0 || before == ranked.count) return {};
    ranked.y = Columns(ranked.count, 1);
    std::copy(sides[1].begin(), sides[1].end(), std::copy(sides[0].begin(), sides[0].end(), ranked.y.edit()));
    rank_response(ranked);
    std::vector<double> z(&ranked.y[0], &ranked.y[ranked.count]);
    for (double& rank : z) rank = (rank - 0.5) / to_double(ranked.count) - 0.5;
    const double gain = separation(z, before);
    for (const Range side : {Range{0, before}, Range{before, ranked.count}}) {
      const double mean = sum_of(Span(z).subspan(to_size(side.begin), to_size(side.size()))) / to_double(side.size());
      for (Index i = side.begin; i < side.end; ++i) z[to_size(i)] -= mean;
    }
    const double worst = long_run_variance(z, 0, Use::search);
    return {worst > 0 ? gain * dot(z, z) / to_double(ranked.count) / worst : gain, gain};
  }

  /// The log likelihood ratio of a logistic regression that predicts, from each rank, whether it is among the first
  /// `before`. For a slight change this is Wilcoxon's test. Unlike its normal approximation, it also holds for a few
  /// rows, for ties, and for samples that do not overlap.
  static double separation(const std::vector<double>& ranks, Index before) {
    const double share = to_double(before) / to_double(size_of(ranks));
    const double unrelated = -to_double(size_of(ranks)) * (share * std::log(share) + (1 - share) * std::log1p(-share));
    Rows rows{
        .count = size_of(ranks), .x = Columns::all(size_of(ranks), 2, 0), .y = Columns::all(size_of(ranks), 1, 0)};
    std::fill_n(rows.x.edit(0), rows.count, 1.0);
    std::copy(ranks.begin(), ranks.end(), rows.x.edit(1));
    std::fill_n(rows.y.edit(), before, 1.0);
    const LinearTerms terms(rows, log_odds_loss());
    NewtonFitter fitter(terms);
    return (std::max)(unrelated - fit_rows(fitter, rows.all(), 0.1).cost, 0.0);
  }

  const Segmenter& segmenter_;
  const Rows& rows_;
  Fit fit_;
  Noise noise_;
  bool drifts_;
  bool level_;
  bool spread_;
  /// The standardised residuals of two segments fitted as one.
  Eigen::VectorXd pooled_;
};

/// Those of a fit's changes that pass the local check.
inline Positions checked_changes(const Solution& solution, Fit fit) {
  return LocalCheck(*solution.segmenter, std::move(fit), solution.has_predictors(), solution.engine.measured())
      .passed();
}

/// Moves each change that is a bend with no jump to where the broken line bends.
inline Positions at_their_bends(const Solution& solution, Positions changes) {
  const Engine& engine = solution.engine;
  if (changes.empty() || !solution.spec.check || solution.spec.changes || !engine.plain || engine.joint ||
      (!solution.spec.trend && !solution.has_predictors()))
    return changes;
  const Regressors regressors(solution.rows, engine, solution.spec, {0});
  if (!regressors.has(Regressors::Role::trend)) return changes;
  // Under a link, each round is one step of Fisher's scoring.
  for (int round = 0; round < (regressors.scale.has_link() ? 3 : 1); ++round) {
    Segmentation found = solution.segmenter->fit(changes, false).found;
    for (std::size_t i = 0; i < changes.size(); ++i) {
      if (regressors.rows.is_known(changes[i])) continue;
      changes[i] = bend_without_jump(regressors, found.segments[i], found.segments[i + 1], 0, found.min_segment)
                       .value_or(changes[i]);
      found.segments[i + 1].begin = changes[i];
    }
  }
  return changes;
}

}  // namespace seam::detail
