#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/calendar.hpp"
#include "seam/detail/infer/sizes/compare.hpp"

// All that may have moved at one change, each with its size and its test.
namespace seam::detail {

/// A move that has yet to be judged.
struct Aspect {
  Move move;
  Wald test{};
  /// How many of its kind were looked at.
  double tries = 1;
  /// How far it moves a typical row, in standard deviations of the response's noise.
  double effect = 0;
  /// For a coefficient: whether it is among those that changed.
  std::optional<bool> changed{};
};

inline Move level_move(const Sides& sides, const Estimate& difference, const std::optional<Estimate>& ratio) {
  return {.kind = Move::Kind::level,
          .sides = sides,
          .difference = difference,
          .ratio = ratio,
          .amount = difference.value,
          .base = sides.before,
          .rise = difference.value};
}

/// Sizes the change between two segments, one response at a time.
class Sizer {
 public:
  /// `confidence` is the level of the intervals. All the others must outlive the sizer.
  Sizer(const Regressors& regressors, const Side& left, const Side& right, double confidence)
      : regressors_(regressors),
        scale_(regressors.scale),
        left_(left),
        right_(right),
        change_(right.segment().begin),
        common_(common_support(regressors, left.segment(), right.segment())),
        confidence_(confidence) {}

  /// All but its moves. What may have moved joins `aspects`, the level first.
  [[nodiscard]] Size size(Index response, std::vector<Aspect>& aspects) const {
    Size size{.response = response};
    const std::size_t first = aspects.size();
    add_level(size, aspects);
    if (regressors_.has(Role::trend)) add_slope(size, aspects);
    if (regressors_.rows.responses() > 1 || has_predictors()) add_coefficients(size, aspects);
    if (has_spread(left_.segment())) add_spread(size, aspects);
    const double noise = std::hypot(left_.errors[to_size(response)].noise(), right_.errors[to_size(response)].noise());
    for (std::size_t i = first; i < aspects.size(); ++i) {
      aspects[i].move.response = response;
      aspects[i].tries *= to_double(regressors_.rows.responses());
      aspects[i].effect /= noise * per_eta(size) + 1e-300;
    }
    return size;
  }

  /// Each side's total over the new segment is linear in its coefficients, to first order. Carried forward, the old fit
  /// has its own past for its lags. `carried` receives it, unless that is empty.
  [[nodiscard]] Estimate total_effect(Index response, Eigen::VectorXd& carried) const {
    const Rows& rows = regressors_.rows;
    const auto total_under = [&](const Side& side) {
      Eigen::VectorXd factors = filled(regressors_.size(), 0);
      Eigen::VectorXd x = factors;
      std::vector<double> gaps;
      double total = 0;
      for (Index row = change_; row < right_.segment().end; ++row) {
        for (Index j = 0; j < x.size(); ++j) x[j] = rows.x(row, j);
        for (Index lag = 1; lag <= (std::min)(regressors_.lags, size_of(gaps)); ++lag)
          x[regressors_.lag_column(lag, response)] += side.feedback(response) * gaps[gaps.size() - to_size(lag)];
        const double eta = dot(span_of(x), side.theta(response)) + rows.shift(row, response);
        if (regressors_.lags > 0) gaps.push_back(eta - regressors_.eta(right_.segment(), response, row));
        const double trials = rows.has_trials ? rows.weight(row) : 1;
        total += trials * scale_(eta);
        if (&side == &left_ && carried.size() > 0) carried[response * rows.count + row] = scale_(eta);
        add_multiple(trials * scale_.slope(eta), span_of(x), factors.data());
      }
      Contrast made = side.settled(response, factors);
      made.value = total;
      return made;
    };
    return compare({total_under(left_), total_under(right_)}, confidence_).difference;
  }

 private:
  using Role = Regressors::Role;

  [[nodiscard]] bool has_predictors() const {
    return regressors_.size() > (regressors_.has_time ? 2 : 1) || !regressors_.is(0, Role::constant);
  }

  /// The response's units for each unit of η, between the two levels.
  [[nodiscard]] double per_eta(const Size& size) const {
    const double middle = (size.level.before + size.level.after) / 2;
    return scale_.slope(scale_.inverse(middle), middle);
  }

  /// Each level is that of its segment's own rows. What moved is the level at the same predictors, and that serves for
  /// both if it agrees with the rows, since it has the smaller error.
  void add_level(Size& size, std::vector<Aspect>& aspects) const {
    const auto levels = [&](const Sample& first, const Sample& second) {
      return std::pair(SampledLevel(left_, size.response, first, change_),
                       SampledLevel(right_, size.response, second, change_));
    };
    const auto [own_left, own_right] = levels(left_.own(), right_.own());
    std::optional<Comparison> shown;
    std::optional<Comparison> moved;
    if (common_.count > 0) {
      const auto [before, after] = levels(common_, common_);
      moved = compare(regressors_, before, after, confidence_);
      if (before.agrees_with(own_left) && after.agrees_with(own_right)) shown = moved;
      if (!shown && !regressors_.loss.continuous) size.adjusted = moved->difference;
    }
    if (!shown) shown = compare(regressors_, own_left, own_right, confidence_);
    if (!moved) moved = shown;
    size.level = shown->sides;
    if (regressors_.loss.continuous) return;
    size.difference = shown->difference;
    size.ratio = shown->ratio;
    size.odds_ratio = shown->odds_ratio;
    aspects.push_back({.move = level_move(moved->sides, moved->difference, moved->ratio),
                       .test = moved->test,
                       .effect = std::abs(moved->difference.value)});
  }

  [[nodiscard]] bool is_comparable(Index response, Index j) const {
    const Index place = response * regressors_.size() + j;
    for (const Side* side : {&left_, &right_}) {
      const Segment& own = side->segment();
      if (own.rank_deficient && own.coefficients[place] == 0 && own.standard_errors[place] == 0) return false;
      if (!regressors_.loss.plain && !regressors_.is(j, Role::constant) &&
          is_constant(regressors_.rows.x.part({own.begin, own.end}, j)))
        return false;
    }
    return !regressors_.loss.plain ||
           left_.errors[to_size(response)].is_comparable(j, right_.errors[to_size(response)]);
  }

  /// The slopes are those over the new segment's span, for each unit of the last column that is a trend.
  void add_slope(Size& size, std::vector<Aspect>& aspects) const {
    const Index response = size.response;
    const Index last = right_.segment().end - 1;
    Index axis = regressors_.size() - 1;
    while (!regressors_.is(axis, Role::trend)) --axis;
    const double run = regressors_.rows.x(last, axis) - regressors_.rows.x(change_, axis);
    const auto has_slope = [](const Side& side) { return side.own().count > 2; };
    if (run == 0 || (!regressors_.loss.continuous && (!has_slope(left_) || !has_slope(right_)))) return;
    const auto climb = [&](const Side& side) { return side.settled(response, side.step(change_, last)); };
    const std::array climbs{climb(left_), climb(right_)};
    const Comparison both = compare(climbs, confidence_);
    size.slope = {both.sides.before / run, both.sides.after / run};
    if (regressors_.has_time) size.yearly_percent = yearly_percent(*size.slope);

    const double end = right_.level(response, right_.own(), last).eta;
    const auto gap = [&](double eta) { return scale_(end) - scale_(end - eta); };
    // A fall that slows or stops is no rise. One that turns is, by as much as the new line climbs.
    const double change = both.difference.value;
    const double own = both.sides.after;
    const bool goes_that_way =
        own * change > 0 && std::abs(own) > normal_quantile(confidence_) * PairedErrors(climbs).errors[1];
    const Move move{.kind = Move::Kind::slope,
                    .sides = *size.slope,
                    .amount = gap(change),
                    .base = size.level.before,
                    .rise = goes_that_way ? gap(std::abs(own) < std::abs(change) ? own : change) : 0};
    aspects.push_back({.move = move, .test = both.test, .effect = std::abs(change) / 2 * per_eta(size)});
  }

  [[nodiscard]] std::optional<Sides> yearly_percent(const Sides& slope) const {
    const Rows& rows = regressors_.rows;
    if (!scale_.multiplies() || rows.clock.empty() || rows.clock[rows.count - 1] == rows.clock[0]) return std::nullopt;
    const double steps =
        days_in_a_year * (rows.time(rows.count - 1) - rows.time(0)) / (rows.clock[rows.count - 1] - rows.clock[0]);
    // A calendar's months differ in length, and a year still has twelve.
    const double in_a_year =
        rows.clock_step > 27 && std::abs(steps / std::round(steps) - 1) < 0.01 ? std::round(steps) : steps;
    return Sides{100 * std::expm1(slope.before * in_a_year), 100 * std::expm1(slope.after * in_a_year)};
  }

  void add_coefficients(Size& size, std::vector<Aspect>& aspects) const {
    const Index response = size.response;
    const Sample both(regressors_.rows, left_.own().range(), right_.own().range(), nullptr);

    for (Index j = 0; j < regressors_.size(); ++j) {
      Estimate& difference = size.coefficients.emplace_back();
      if (!is_comparable(response, j)) difference = {missing, missing, missing};
      if (is_nan(difference.value) ||
          (left_.theta(response)[to_size(j)] == 0 && right_.theta(response)[to_size(j)] == 0))
        continue;
      const auto coefficient = [&](const Side& side) {
        return side.errors[to_size(response)].contrast(unit_vector(regressors_.size(), j));
      };
      const Comparison found = compare({coefficient(left_), coefficient(right_)}, confidence_);
      difference = found.difference;
      const bool lag = regressors_.is(j, Role::lag);
      if (!lag && !regressors_.is(j, Role::predictor)) continue;
      const double amount = difference.value * both.deviation(regressors_, j) * per_eta(size);
      aspects.push_back({.move = {.kind = lag ? Move::Kind::memory : Move::Kind::coefficients,
                                  .term = response * regressors_.size() + j,
                                  .sides = found.sides,
                                  .amount = amount,
                                  .base = size.level.before},
                         .test = found.test,
                         .tries = to_double(regressors_.size() - 1),
                         .effect = std::abs(amount)});
    }
  }

  /// The noise's standard deviation, and its correlation with that of each earlier response.
  void add_spread(Size& size, std::vector<Aspect>& aspects) const {
    const Index response = size.response;
    const std::array spare{left_.own().count - to_double(regressors_.size()) - 2,
                           right_.own().count - to_double(regressors_.size()) - 2};
    if (least_of(spare) < 1) return;
    const auto deviation = [](const Side& side, Index j) { return deviation_of(side.segment(), j); };
    const Sides sides{deviation(left_, response), deviation(right_, response)};
    size.deviation = sides;
    const double amount = (sides.after - sides.before) * per_eta(size);
    const double error = std::sqrt(left_.errors[to_size(response)].variance_of_log_noise() +
                                   right_.errors[to_size(response)].variance_of_log_noise());
    aspects.push_back(
        {.move = {.kind = Move::Kind::spread, .sides = sides, .amount = amount, .base = sides.before * per_eta(size)},
         .test = Wald::of(std::log((sides.after + 1e-300) / (sides.before + 1e-300)), error),
         .effect = std::abs(amount)});

    for (Index other = 0; other < response; ++other) {
      const auto correlation = [&](const Side& side) {
        return side.segment().covariance(response, other) /
               (deviation(side, response) * deviation(side, other) + 1e-300);
      };
      const auto fisher_z = [](double r) { return std::atanh(std::clamp(r, -1 + 1e-9, 1 - 1e-9)); };
      const Sides pair{correlation(left_), correlation(right_)};
      const double base = sides.before * per_eta(size);
      const double moved = (pair.after - pair.before) * base;
      aspects.push_back(
          {.move = {.kind = Move::Kind::correlation, .term = other, .sides = pair, .amount = moved, .base = base},
           .test = Wald::of(fisher_z(pair.after) - fisher_z(pair.before), std::sqrt(1 / spare[0] + 1 / spare[1])),
           .tries = to_double(regressors_.rows.responses() - 1) / 2,
           .effect = std::abs(moved)});
    }
  }

  const Regressors& regressors_;
  const Scale& scale_;
  const Side& left_;
  const Side& right_;
  Index change_;
  Sample common_;
  double confidence_;
};

}  // namespace seam::detail
