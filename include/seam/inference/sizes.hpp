#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/inference/distributions.hpp"
#include "seam/inference/sandwich.hpp"
#include "seam/inference/size.hpp"
#include "seam/series/calendar.hpp"

namespace seam::detail {

/// From the linear predictor to the user's units.
struct Scale {
  const AnyLoss& loss;
  bool log = false;

  [[nodiscard]] double operator()(double eta) const {
    return log ? std::exp((std::min)(eta, 700.0)) : loss.mean((std::min)(eta, loss.in_noise_units() ? never : 700.0));
  }
  [[nodiscard]] bool multiplies() const { return log || loss.has_log_link(); }
  [[nodiscard]] bool is_chance() const { return !multiplies() && !loss.in_noise_units(); }
  [[nodiscard]] double slope(double eta) const {
    constexpr double h = 1e-5;
    return multiplies() || is_chance() ? ((*this)(eta + h) - (*this)(eta - h)) / (2 * h) : 1;
  }
};

/// The difference of two estimates, with an interval from theirs, which need not be even (Zou and Donner, 2008).
inline Estimate difference_of(const Estimate& before, const Estimate& after) {
  const double value = after.value - before.value;
  return {value, value - std::hypot(after.value - after.low, before.high - before.value),
          value + std::hypot(after.high - after.value, before.value - before.low)};
}

/// Sizes the changes of a segmentation.
class Sizer {
 public:
  /// `rows` are those that were searched, in the user's units or their logarithms. `centres` holds, for each response,
  /// what the offset adds to a typical row's level. All but `centres` must outlive the sizer.
  Sizer(const Rows& rows, const LossTraits& loss, bool log, const Segmentation& found, std::vector<double> centres,
        double level)
      : rows_(rows),
        loss_(loss),
        scale_{*loss.mean, log},
        found_(found),
        centres_(std::move(centres)),
        level_(level),
        normal_(normal_quantile(level)) {
    typical_ = filled(found.segments.front().coefficients.size() / rows.responses(), 0);
    for (Index j = 0; j < rows.x.cols(); ++j) typical_[j] = sum_of(rows.x.column(j)) / real(rows.count);
  }

  [[nodiscard]] bool has_trend() const { return typical_.size() > rows_.x.cols(); }
  [[nodiscard]] Sandwich sandwich(Index segment, Index response) const {
    return {rows_, loss_, found_, segment, response};
  }

  /// The level of a segment's first response at a row's time.
  [[nodiscard]] double level_at(const Segment& segment, Index row) const {
    return scale_(dot(run_of(typical_at(row)), run_of(segment.coefficients)) + centres_.front());
  }

  /// Of the change between two segments of one response. `statistic` receives Wald's for the levels' difference, as
  /// chi-squared.
  [[nodiscard]] Size size(const Sandwich& left, const Sandwich& right, Index response, double& statistic) const {
    const Eigen::VectorXd typical = typical_at(right.range().begin);
    const std::array sides{left.contrast(typical), right.contrast(typical)};
    const PairedErrors paired(sides);
    const double reach = student_quantile(normal_, paired.freedom);
    statistic = as_chi_squared(std::pow((sides[1].value - sides[0].value) / (paired.of_difference() + 1e-300), 2),
                               paired.freedom);
    const double centre = centres_[at(response)];
    const Estimate before = level_of(left, sides[0].value + centre, reach * paired.errors[0]);
    const Estimate after = level_of(right, sides[1].value + centre, reach * paired.errors[1]);

    Size size{.response = response, .level = {before.value, after.value}, .difference = difference_of(before, after)};
    if (loss_.continuous) size.difference = {};
    const auto logs = [](const Estimate& one, auto transform) {
      return Estimate{std::log(transform(one.value)), std::log(transform(one.low)), std::log(transform(one.high))};
    };
    const auto ratio = [&](auto transform) -> std::optional<Estimate> {
      const Estimate log_ratio = difference_of(logs(before, transform), logs(after, transform));
      if (!is_finite(log_ratio.value)) return std::nullopt;
      return Estimate{std::exp(log_ratio.value), std::exp(log_ratio.low), std::exp(log_ratio.high)};
    };
    const double sign = before.value < 0 ? -1 : 1;
    if (!loss_.continuous) size.ratio = ratio([&](double level) { return (std::max)(sign * level, 0.0); });
    if (scale_.is_chance()) size.odds_ratio = ratio([](double chance) { return chance / (1 - chance); });
    if (has_spread(left.segment()))
      size.deviation = {deviation_of(left.segment(), response), deviation_of(right.segment(), response)};
    if (has_trend()) add_slopes(left, right, size);
    set_amount(left, right, size);
    return size;
  }

  /// Appends each coefficient's difference.
  void add_coefficients(const Sandwich& left, const Sandwich& right, Size& size) const {
    for (Index j = 0; j < left.size(); ++j) {
      const bool unused = left.coefficient(j) == 0 && right.coefficient(j) == 0;
      size.coefficients.push_back(unused ? Estimate{}
                                         : difference({left.contrast(unit_vector(left.size(), j)),
                                                       right.contrast(unit_vector(left.size(), j))}));
    }
  }

  /// Each side's total over the new segment is linear in its coefficients, to first order.
  [[nodiscard]] Estimate total_effect(const Sandwich& left, const Sandwich& right, Index response) const {
    const auto total_under = [&](const Sandwich& side) {
      Eigen::VectorXd factors = filled(side.size(), 0);
      double total = 0;
      for (Index row = right.range().begin; row < right.range().end; ++row) {
        const double eta = side.predictor(row) + rows_.shift(row, response);
        const double trials = rows_.has_trials ? rows_.weight(row) : 1;
        total += trials * scale_(eta);
        for (Index j = 0; j < side.size(); ++j) factors[j] += trials * scale_.slope(eta) * side.x(row, j);
      }
      Contrast made = side.contrast(factors);
      made.value = total;
      return made;
    };
    return difference({total_under(left), total_under(right)});
  }

 private:
  [[nodiscard]] Eigen::VectorXd typical_at(Index row) const {
    Eigen::VectorXd typical = typical_;
    if (has_trend()) typical[typical.size() - 1] = rows_.time(row);
    return typical;
  }

  [[nodiscard]] Estimate difference(const std::array<Contrast, 2>& sides) const {
    const PairedErrors paired(sides);
    const double value = sides[1].value - sides[0].value;
    const double reach = student_quantile(normal_, paired.freedom) * paired.of_difference();
    return {value, value - reach, value + reach};
  }

  /// A level and its interval. A segment with no event, or with no failure, has no standard error. Its limit is then
  /// the exact one: the rate at which so extreme a count has the tail's chance.
  [[nodiscard]] Estimate level_of(const Sandwich& side, double eta, double reach) const {
    if (!side.segment().separated || !is_level_) return {scale_(eta), scale_(eta - reach), scale_(eta + reach)};
    double exposure = 0;
    for (Index row = side.range().begin; row < side.range().end; ++row)
      exposure += rows_.weight(row) * (scale_.multiplies() ? std::exp(rows_.shift(row) - centres_.front()) : 1);
    const double rate = -std::log((1 - level_) / 2) / exposure;
    if (!scale_.is_chance()) return {0, 0, rate};
    return scale_(eta) < 0.5 ? Estimate{0, 0, -std::expm1(-rate)} : Estimate{1, std::exp(-rate), 1};
  }

  static double deviation_of(const Segment& segment, Index response) {
    return segment.covariance.size() > 0 ? std::sqrt(segment.covariance(response, response)) : segment.deviation;
  }

  void add_slopes(const Sandwich& left, const Sandwich& right, Size& size) const {
    const Sides slope{left.coefficient(left.size() - 1), right.coefficient(left.size() - 1)};
    size.slope = slope;
    if (!scale_.multiplies() || rows_.clock.empty() || rows_.clock[rows_.count - 1] == rows_.clock[0]) return;
    const double steps = days_in_a_year * (rows_.time(rows_.count - 1) - rows_.time(0)) /
                         (rows_.clock[rows_.count - 1] - rows_.clock[0]);
    // A calendar's months differ in length, and a year still has twelve.
    const double in_a_year =
        rows_.clock_step > 27 && std::abs(steps / std::round(steps) - 1) < 0.01 ? std::round(steps) : steps;
    size.yearly_percent = {100 * std::expm1(slope.before * in_a_year), 100 * std::expm1(slope.after * in_a_year)};
  }

  void set_amount(const Sandwich& left, const Sandwich& right, Size& size) const {
    size.amount = size.difference.value;
    size.base = size.level.before;
    if (size.difference.low > 0 || size.difference.high < 0) return;
    if (size.deviation) {
      size.base = size.deviation->before;
      size.amount = size.deviation->after - size.base;
    } else if (size.slope) {
      const Eigen::VectorXd typical = typical_at(right.range().end - 1);
      const auto level = [&](const Sandwich& side) {
        return scale_(side.contrast(typical).value + centres_[at(size.response)]);
      };
      size.base = level(left);
      size.amount = level(right) - size.base;
    }
  }

  const Rows& rows_;
  bool is_level_ = rows_.is_level();
  const LossTraits& loss_;
  Scale scale_;
  const Segmentation& found_;
  std::vector<double> centres_;
  double level_;
  double normal_;
  /// The mean of each column of x, and a place for the time.
  Eigen::VectorXd typical_;
};

}  // namespace seam::detail
