#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/analysis/engine.hpp"
#include "seam/inference/noise.hpp"

namespace seam::detail {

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
        joined_(fit_.standardised.size()) {}

  /// Drops the weakest change until all the others pass. The noise stays that which the search left, or one change that
  /// was dropped would pass for noise and take its neighbours with it.
  Positions passed() {
    std::vector<Segment> segments = fit_.found.segments;
    std::vector<double> strengths;
    for (std::size_t i = 1; i < segments.size(); ++i) strengths.push_back(strength(segments[i - 1], segments[i]));
    Positions changes = fit_.found.change_points;
    while (!strengths.empty() && least_of(strengths) < 1) {
      const auto weakest = std::min_element(strengths.begin(), strengths.end()) - strengths.begin();
      const std::size_t i = at(weakest);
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
  /// What a change gains, in units of the noise at its worst scale, and in those of the plain variance.
  struct Evidence {
    double long_run = 0;
    double plain = 0;
  };

  double cost_as_one(Range rows) { return segmenter_.refit(rows, &joined_[rows.begin], rows_.count); }

  /// The evidence over what it must be.
  double strength(const Segment& left, const Segment& right) {
    const Range both{left.begin, right.end};
    const double gain = cost_as_one(both) - left.cost - right.cost;
    const Moments moments = Moments::of(rows_, both, run_of(fit_.standardised));
    const double used = fit_.found.dispersion;
    const Evidence evidence = spread_ || (level_ && moments.kurtosis() > steps::heavy_tails)
                                  ? by_ranks(left, right)
                                  : Evidence{gain * used / (std::max)(noise_.dispersion(both, 2), 1e-18 * used),
                                             gain * moments.count / (moments.squares + 1e-18)};
    // Small steps are what unseen drift looks like, so they pay more.
    const double squared_size =
        2 * evidence.plain * real(both.size()) / (real(left.end - left.begin) * real(right.end - right.begin));
    const double factor = drifts_ ? 1 + 1 / (std::max)(squared_size, steps::least_squared_size) : 1;
    const double penalty = (std::max)(fit_.found.penalty, 1e-9);
    // A line through a few rows can fit one spike. Ranks cannot judge a slope, but they show whether the rest stand
    // out.
    const bool brief = (std::min)(left.end - left.begin, right.end - right.begin) < 2 * fit_.found.min_segment;
    if (brief && drifts_ && !level_ && moments.kurtosis() > steps::heavy_tails &&
        by_ranks(left, right).plain < steps::brief_line_share * penalty)
      return 0;
    return evidence.long_run / (factor * penalty);
  }

  /// From the residuals of the two as one segment and, where the noise may change, from their sizes too.
  [[nodiscard]] Evidence by_ranks(const Segment& left, const Segment& right) const {
    const auto values = [&](const Segment& side) {
      return by_time(rows_, {side.begin, side.end}, [&](Index row) { return joined_[row]; });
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

  /// It holds whatever the shape of the noise.
  static Evidence by_ranks(const std::array<std::vector<double>, 2>& sides) {
    const Index before = size_of(sides[0]);
    Rows ranked{.count = before + size_of(sides[1])};
    if (before == 0 || before == ranked.count) return {};
    ranked.y = Columns(ranked.count, 1);
    std::copy(sides[1].begin(), sides[1].end(), std::copy(sides[0].begin(), sides[0].end(), ranked.y.edit()));
    rank_response(ranked);
    std::vector<double> z(&ranked.y[0], &ranked.y[ranked.count]);
    for (double& rank : z) rank = (rank - 0.5) / real(ranked.count) - 0.5;
    const double gain = separation(z, before);
    for (const Range side : {Range{0, before}, Range{before, ranked.count}}) {
      const double mean = sum_of(Run(z).subspan(at(side.begin), at(side.size()))) / real(side.size());
      for (Index i = side.begin; i < side.end; ++i) z[at(i)] -= mean;
    }
    const double worst = worst_variance(z, 0);
    return {worst > 0 ? gain * dot(z, z) / real(ranked.count) / worst : gain, gain};
  }

  /// What a logistic regression gains by telling the first `before` ranks from the others. For a slight change that is
  /// Wilcoxon's test. Unlike its normal approximation it also holds for a few rows, for ties, and for sides that do not
  /// overlap, where it tends to minus the log of the chance of that.
  static double separation(const std::vector<double>& ranks, Index before) {
    const double share = real(before) / real(size_of(ranks));
    const double unrelated = -real(size_of(ranks)) * (share * std::log(share) + (1 - share) * std::log1p(-share));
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
  Eigen::VectorXd joined_;
};

}  // namespace seam::detail
