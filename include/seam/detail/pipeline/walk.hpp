#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/pipeline/engine.hpp"

namespace seam::detail {

/// A random walk with a drift, whose changes are its jumps. A segment costs half the squares of the steps inside it,
/// less the drift, so a change gains just the cost of one step. A row's fit is the row before, plus the drift.
class WalkSegmenter final : public Segmenter {
 public:
  WalkSegmenter(Rows rows, const Spec& spec, std::optional<double> dispersion)
      : Segmenter(rows.known), rows_(std::move(rows)), steps_(to_size(rows_.count)) {
    require(rows_.is_level() && rows_.responses() == 1 && !spec.trend,
            "a walk takes one response, and no predictors, lags or trend");
    std::vector<double> rates;
    rates.reserve(steps_.size());
    each_step([&](Index /*row*/, double step, double span) { rates.push_back(step / span); });
    const double count = (std::max)(to_double(size_of(rates)), 1.0);
    drift_ = median(std::move(rates));
    each_step([&](Index row, double step, double span) {
      steps_[to_size(row)] = (step - drift_ * span) * std::sqrt(rows_.weight(row) / span);
    });
    dispersion_ = dispersion.value_or((std::max)({dot(steps_, steps_) / count, least_dispersion(rows_, true), 1e-300}));
    require_in_range(dispersion_);
    // A jump has a size and a place, and steps have heavier tails than BIC allows for, so it pays for one more.
    rules_ = make_rules(spec, rows_.count, 2, 3, rows_.cuts, 1);
  }

  [[nodiscard]] const Rows& rows() const override { return rows_; }
  [[nodiscard]] const Rules& rules() const override { return rules_; }

  [[nodiscard]] Index resolution() const override { return 1; }
  [[nodiscard]] double drift() const override { return drift_; }

  /// Takes the largest steps first. Of two within a minimum segment, the larger stays.
  [[nodiscard]] Proof search_freely(const Rules& rules, Progress /*progress*/) const override {
    Positions places;
    for (Index row = 1; row < rows_.count; ++row) {
      if (rules.allows(row) && (rules.changes || gain(row) > rules.penalty)) places.push_back(row);
    }
    std::sort(places.begin(), places.end(),
              [&](Index a, Index b) { return std::pair(gain(b), a) < std::pair(gain(a), b); });
    Positions taken;
    std::vector<char> blocked(to_size(rows_.count));
    for (const Index place : places) {
      if (rules.changes == size_of(taken) || blocked[to_size(place)] != 0) continue;
      taken.push_back(place);
      std::fill_n(&blocked[to_size(place - rules.min_segment + 1)], 2 * rules.min_segment - 1, 1);
    }
    sort_unique(taken);
    require(rules.changes.value_or(0) <= size_of(taken), "the walk has room for only ", size_of(taken), " jumps");
    return {taken};
  }

  [[nodiscard]] Fit fit(const Positions& changes, bool with_fitted) const override {
    Fit made{.found = {.change_points = changes,
                       .penalty = rules_.penalty,
                       .dispersion = dispersion_,
                       .min_segment = rules_.min_segment},
             .standardised = filled(rows_.count, 0),
             .parameters = 1,
             .rule = Dispersion::noise};
    made.noisy = dispersion_ > least_dispersion(rows_, true);
    for (Index index = 0; index <= size_of(changes); ++index) {
      const Range rows = segment_of(changes, index, rows_.count);
      double mean = 0;
      for (Index row = rows.begin; row < rows.end; ++row) mean += value(row) / to_double(rows.size());
      const double cost = refit(rows, &made.standardised[rows.begin], 0);
      made.found.segments.push_back({rows.begin, rows.end, cost, filled(1, mean), filled(1, 0)});
    }
    add_segments({}, rules_, made.found);
    if (!with_fitted) return made;
    made.found.fitted = made.found.residuals = made.standardised;
    each_step([&](Index row, double /*step*/, double span) {
      made.found.residuals[row] *= std::sqrt(dispersion_ * span / rows_.weight(row));
    });
    for (Index row = 0; row < rows_.count; ++row) made.found.fitted[row] = rows_.y[row] - made.found.residuals[row];
    return made;
  }

  [[nodiscard]] double cost(const Positions& changes) const override {
    double sum = dot(steps_, steps_) / (2 * dispersion_);
    for (const Index change : changes) sum -= gain(change);
    return sum;
  }

  [[nodiscard]] std::vector<Change> assess(const Segmentation& found, double /*level*/,
                                           Span /*inflations*/) const override {
    std::vector<Change> changes;
    for (const Index change : found.change_points) changes.push_back({change, gain(change), change, change});
    return changes;
  }

  double refit(Range rows, double* standardised, Index /*stride*/) const override {
    divide(Span(steps_).subspan(to_size(rows.begin), to_size(rows.size())), std::sqrt(dispersion_), standardised);
    standardised[0] = 0;
    return std::pow(norm_of({standardised, to_size(rows.size())}), 2) / 2;
  }

 private:
  /// Calls `each(row, step, span)` for the rows with weight after the first. A walk goes on through a gap, and its
  /// variance grows with the span of time.
  template <std::invocable<Index, double, double> Each>
  void each_step(Each each) const {
    for (Index row = 0, last = -1; row < rows_.count; ++row) {
      if (rows_.weight(row) == 0) continue;
      if (last >= 0) each(row, value(row) - value(last), (std::max)(std::abs(rows_.time(row) - rows_.time(last)), 1.0));
      last = row;
    }
  }

  [[nodiscard]] double value(Index row) const { return rows_.y[row] - rows_.shift(row); }
  [[nodiscard]] double gain(Index row) const { return steps_[to_size(row)] * steps_[to_size(row)] / (2 * dispersion_); }

  Rows rows_;
  /// The step into each row, less the drift and at a span of 1.
  std::vector<double> steps_;
  double drift_ = 0;
  double dispersion_ = 1;
  Rules rules_;
};

/// `levels` is the engine of least squares. It serves the fits that a run makes of other specs, as for its seasons.
inline Engine walk_engine(const Engine& levels) {
  require(levels.measured() && levels.plain && levels.mean->quadratic() && !levels.continuous,
          "a walk needs least squares");
  return {levels,
          [levels](Rows rows, const Spec& spec, std::optional<double> dispersion,
                   int threads) -> std::shared_ptr<const Segmenter> {
            if (spec.model != Spec::Model::walk) return levels.segmenter(std::move(rows), spec, dispersion, threads);
            return std::make_shared<const WalkSegmenter>(std::move(rows), spec, dispersion);
          }};
}

}  // namespace seam::detail
