#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "seam/detail/infer/distributions.hpp"
#include "seam/detail/infer/regimes/scores.hpp"
#include "seam/detail/search/recursion.hpp"
#include "seam/report.hpp"

namespace seam::detail {

/// A change in the noise.
struct RegimeChange {
  Index position = 0;
  /// The positions that its evidence cannot tell from that one, both ends included.
  Range likely{};
  double p = 1;
  /// With their sides in the model's units.
  std::vector<Move> moves{};
  /// For a change of distribution or pattern: its gain, in standard deviations.
  double evidence = 0;
};

/// Finds the changes in the spread, the memory and the correlation of some residuals, and in a walk's drift.
class RegimeSearch {
 public:
  /// Fewer rows say little of a variance, and less of a correlation.
  static constexpr Index min_regime = 20;
  /// Real noise is never quite even, so a change counts only if a reader would see it: if the deviation moves by this
  /// factor, or a correlation by this much.
  static constexpr double least_ratio = 2;
  static constexpr double least_correlation = 0.4;

  /// `residuals` has one list for each response. Under `drifts` they are a walk's steps, whose mean may change too.
  RegimeSearch(std::vector<std::vector<double>> residuals, bool drifts)
      : residuals_(std::move(residuals)), count_(size_of(residuals_.front())), drifts_(drifts) {}

  std::vector<RegimeChange> run() {
    if (count_ < 2 * min_regime) return {};
    propose();
    std::vector<RegimeChange> found;
    for (eliminate(); size_of(found) < size_of(proposed_);) {
      const Index index = size_of(found);
      found.push_back(describe(index));
      if (!found.back().moves.empty()) continue;
      proposed_.erase(proposed_.begin() + index);
      eliminate();
      found.clear();
    }
    return found;
  }

  /// The largest come first. An aspect other than that which was `seen` must also move by more than chance gives.
  [[nodiscard]] std::vector<Move> large_moves(Range left, Range right, Move::Kind seen) const {
    using enum Request::Kind;
    const auto correlation_of = [](Span a, Span b) { return dot(a, b) / (norm_of(a) * norm_of(b) + 1e-300); };
    const double by_chance = 4 * std::sqrt(1 / to_double(left.size()) + 1 / to_double(right.size()));
    std::vector<std::pair<double, Move>> moves;
    for (Index j = 0; j < size_of(residuals_); ++j) {
      const auto sides_of = [&](auto measure) { return Sides{measure(left), measure(right)}; };
      const Sides noise =
          sides_of([&](Range rows) { return norm_of(part(j, rows)) / std::sqrt(to_double(rows.size())); });
      const auto add = [&](Move::Kind kind, Index term, Sides sides, double size, double unit) {
        if (size >= 1)
          moves.emplace_back(size, Move{.kind = kind,
                                        .response = j,
                                        .term = term,
                                        .sides = sides,
                                        .amount = (sides.after - sides.before) * unit,
                                        .base = noise.before});
      };
      const auto add_correlation = [&](Move::Kind kind, Index term, Sides sides) {
        add(kind, term, sides,
            std::abs(sides.after - sides.before) / (std::max)(least_correlation, kind == seen ? 0 : by_chance),
            noise.before);
      };
      add(spread, 0, noise,
          std::abs(std::log((noise.after + 1e-300) / (noise.before + 1e-300))) / std::log(least_ratio), 1);
      add_correlation(memory, -1, sides_of([&](Range rows) {
                        return correlation_of(part(j, {rows.begin + 1, rows.end}), part(j, {rows.begin, rows.end - 1}));
                      }));
      for (Index other = (std::max)(j - Innovations::most_apart, Index{0}); other < j; ++other)
        add_correlation(correlation, other,
                        sides_of([&](Range rows) { return correlation_of(part(j, rows), part(other, rows)); }));
      // A drift that was seen is what a reader would name first.
      if (seen == slope)
        add(slope, 0, sides_of([&](Range rows) { return sum_of(part(j, rows)) / to_double(rows.size()); }),
            infinite_cost, to_double(right.size()));
    }
    std::ranges::stable_sort(moves, std::greater(), [](const auto& one) { return one.first; });
    std::vector<Move> sorted(moves.size());
    std::ranges::transform(moves, sorted.begin(), [](const auto& one) { return one.second; });
    return sorted;
  }

 private:
  struct Proposed {
    Index position;
    Move::Kind kind;
    std::shared_ptr<const ScoreSums> sums;
  };

  /// A change pays for its place, for the choice among the scores, and 2 more, which leaves about one false change in a
  /// hundred series.
  void propose() {
    std::vector<std::vector<double>> bounded = residuals_;
    for (std::vector<double>& own : bounded) pull_in_extremes(own);
    const Innovations innovations(bounded);
    std::vector<NoiseScore> scores = innovations.scores();
    if (drifts_) scores.push_back({Move::Kind::slope});
    scores_ = to_double(size_of(scores));
    penalty_ = std::log(to_double(count_) * scores_) + 2;
    const Rules rules{.rows = count_, .min_segment = min_regime, .penalty = penalty_};
    const Positions grid =
        rules.grid({0, count_}, (std::max)(min_regime / 2, static_cast<Index>(std::sqrt(count_) / 4)));
    for (const NoiseScore& score : scores) {
      const auto sums =
          std::make_shared<ScoreSums>(score.kind == Move::Kind::slope ? bounded.front() : innovations.values(score));
      for (const Index change : partition(*sums, grid, rules, {.keep = 1, .buckets = 2}).changes)
        proposed_.push_back({change, score.kind, sums});
    }
    std::ranges::stable_sort(proposed_, {}, &Proposed::position);
  }

  [[nodiscard]] Range around(Index index) const {
    return {index > 0 ? proposed_[to_size(index - 1)].position : 0,
            index + 1 < size_of(proposed_) ? proposed_[to_size(index + 1)].position : count_};
  }

  /// Between its neighbours, by its own score. Of two that are too near, each has a negative one.
  [[nodiscard]] double gain(Index index) const {
    const Proposed& one = proposed_[to_size(index)];
    const Range rows = around(index);
    if ((std::min)(one.position - rows.begin, rows.end - one.position) >= min_regime)
      return one.sums->gain(rows, one.position);
    const Range wide{(std::max)(one.position - 5 * min_regime, Index{0}),
                     (std::min)(one.position + 5 * min_regime, count_)};
    return -1 / (1 + one.sums->gain(wide, one.position));
  }

  /// Backward elimination. Several scores often see one change, and the clearest keeps it.
  void eliminate() {
    std::vector<double> gains(proposed_.size());
    for (Index index = 0; index < size_of(gains); ++index) gains[to_size(index)] = gain(index);
    while (!gains.empty() && least_of(gains) < penalty_) {
      const auto weakest = static_cast<Index>(std::ranges::min_element(gains) - gains.begin());
      proposed_.erase(proposed_.begin() + weakest);
      gains.erase(gains.begin() + weakest);
      for (Index index = (std::max)(weakest - 1, Index{0}); index < (std::min)(weakest + 1, size_of(gains)); ++index)
        gains[to_size(index)] = gain(index);
    }
  }

  [[nodiscard]] Span part(Index response, Range rows) const {
    return Span(residuals_[to_size(response)]).subspan(to_size(rows.begin), to_size(rows.size()));
  }

  /// The log likelihood of each place of a change, up to a constant. For spread and memory each side has an
  /// autoregression of its own with Laplace's errors, which places the change better than its score does.
  [[nodiscard]] std::vector<double> profile(const Proposed& change, Range rows) const {
    std::vector<double> gains(to_size(rows.size()));
    if (change.kind == Move::Kind::correlation || change.kind == Move::Kind::slope) {
      for (Index i = 1; i < rows.size(); ++i) gains[to_size(i)] = change.sums->gain(rows, rows.begin + i);
      return gains;
    }
    const Index first = change.position - rows.begin;
    for (Index j = 0; j < size_of(residuals_); ++j) {
      for (const Range side : {Range{0, first}, Range{first, rows.size()}}) {
        std::vector<double> sizes =
            Prewhitening(part(j, rows).subspan(to_size(side.begin), to_size(side.size())))(part(j, rows));
        for (double& size : sizes) size = std::abs(size);
        const double scale =
            sum_of(Span(sizes).subspan(to_size(side.begin), to_size(side.size()))) / to_double(side.size()) +
            1e-9 * largest_size(sizes) + 1e-300;
        double cost = 0;
        for (std::size_t i = 1; i < gains.size(); ++i)
          gains[i] += (side.begin > 0 ? 1 : -1) * (cost += std::log(scale) + sizes[i - 1] / scale);
      }
    }
    return gains;
  }

  RegimeChange describe(Index index) {
    Proposed& change = proposed_[to_size(index)];
    const Range rows = around(index);
    std::vector<double> gains;
    // The second profile has the sides' models from the better place.
    for (int round = 0; round < 2; ++round) {
      gains = profile(change, rows);
      change.position =
          rows.begin + static_cast<Index>(std::max_element(gains.begin() + min_regime, gains.end() - min_regime + 1) -
                                          gains.begin());
    }
    const double limit = gains[to_size(change.position - rows.begin)] - penalty_ / 2;
    RegimeChange found{change.position, {change.position, change.position}};
    for (Index t = rows.begin + min_regime; t <= rows.end - min_regime; ++t) {
      if (gains[to_size(t - rows.begin)] >= limit)
        found.likely = {(std::min)(found.likely.begin, t), (std::max)(found.likely.end, t)};
    }
    const double statistic = 2 * change.sums->gain(rows, change.position);
    found.p = (std::min)(scores_ * largest_chi_squared_tail(statistic, 1, to_double(rows.size()), min_regime), 1.0);
    found.moves = large_moves({rows.begin, change.position}, {change.position, rows.end}, change.kind);
    return found;
  }

  std::vector<std::vector<double>> residuals_;
  Index count_;
  bool drifts_;
  double scores_ = 0;
  double penalty_ = 0;
  std::vector<Proposed> proposed_;
};

}  // namespace seam::detail
