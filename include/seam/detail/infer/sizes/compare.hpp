#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "seam/detail/infer/distributions.hpp"
#include "seam/detail/infer/sizes/levels.hpp"
#include "seam/detail/infer/sizes/sandwich.hpp"
#include "seam/report.hpp"

// The same quantity on the two sides of a change, with an interval and a test for the difference.
namespace seam::detail {

/// One segment's levels, and each response's errors.
struct Side : Levels {
  std::vector<Sandwich> errors;

  /// `units` holds about the noise of each response.
  Side(const Regressors& regressors, const Segment& segment, Span units) : Levels(regressors, segment) {
    for (Index j = 0; j < size_of(units); ++j) errors.emplace_back(regressors, segment, j, units[to_size(j)]);
  }

  /// That of a response's settled η. Under lags it takes in the errors of all the responses that feed it.
  [[nodiscard]] Contrast settled(Index response, const Eigen::VectorXd& factors) const {
    if (errors.size() == 1 && multiplier(0, 0) == 1) return errors.front().contrast(factors);
    Contrast sum{.value = dot(span_of(factors), theta(response))};
    for (Index from = 0; from < size_of(errors); ++from) {
      if (multiplier(response, from) != 0)
        sum.add_error(multiplier(response, from), errors[to_size(from)].contrast(factors));
    }
    return sum;
  }
};

/// Wald's test that a difference is 0.
struct Wald {
  /// The square of the difference over its error, and the degrees of freedom of that error.
  double statistic = 0;
  double freedom = 1e9;

  static Wald of(double difference, double error, double freedom = 1e9) {
    return {std::pow((std::min)(std::abs(difference) / (error + 1e-300), 1e100), 2), freedom};
  }
  [[nodiscard]] double p() const { return chi_squared_tail(as_chi_squared(statistic, freedom), 1); }
};

struct Comparison {
  Sides sides{};
  Estimate difference{};
  Wald test{};
  std::optional<Estimate> ratio{};
  std::optional<Estimate> odds_ratio{};
};

/// The difference of two estimates, with an interval from theirs, which need not be even (Zou and Donner, 2008).
/// `more` is the half-width that an independent error adds.
inline Estimate difference_of(const Estimate& before, const Estimate& after, double more = 0) {
  const double value = after.value - before.value;
  return {value, value - std::hypot(after.value - after.low, before.high - before.value, more),
          value + std::hypot(after.high - after.value, before.value - before.low, more)};
}

/// `confidence` is the level of the interval.
inline Comparison compare(const std::array<Contrast, 2>& sides, double confidence) {
  const PairedErrors paired(sides);
  const double value = sides[1].value - sides[0].value;
  const double reach = student_quantile(normal_quantile(confidence), paired.freedom) * paired.of_difference();
  return {{sides[0].value, sides[1].value},
          {value, value - reach, value + reach},
          Wald::of(value, paired.of_difference(), paired.freedom)};
}

/// One response's level on one side of a change, over a sample that must outlive it.
struct SampledLevel : MeanLevel {
  const Side& side;
  Index response;
  const Sample& sample;

  SampledLevel(const Side& own, Index of, const Sample& over, Index row)
      : MeanLevel(own.level(of, over, row)), side(own), response(of), sample(over) {}

  /// Adds `factor` times each row's part in the error that comes of the sample's predictors being what they are.
  void add_influences(double factor, std::vector<double>& sums) const {
    sums.resize((std::max)(sums.size(), departures.size()));
    factor *= side.multiplier(response, response);
    for (std::size_t i = 0; i < departures.size(); ++i) sums[i] += factor * sample.shares[i] * departures[i];
  }

  /// Whether it lies within three standard errors of the level of the segment's own rows, were those independent.
  [[nodiscard]] bool agrees_with(const SampledLevel& own) const {
    std::vector<double> influences;
    own.add_influences(1, influences);
    return std::abs(eta - own.eta) <= 3 * norm_of(influences) + 1e-9 * std::abs(eta);
  }
};

/// The standard error that the predictors' scatter gives to a × after - b × before, on the scale of η.
inline double sampling_error(const SampledLevel& before, double b, const SampledLevel& after, double a) {
  std::array<std::vector<double>, 2> influences;
  before.add_influences(-b, influences[0]);
  after.add_influences(a, influences[&before.sample == &after.sample ? 0 : 1]);
  double variance = 0;
  for (const std::vector<double>& some : influences) variance += long_run_variance(some, 1) * to_double(size_of(some));
  return std::sqrt(variance);
}

/// A segment with no event, or with no failure, has no standard error. Its limit is the exact one: the rate at which so
/// extreme a count has the tail's chance.
inline std::optional<Estimate> exact_limit(const Regressors& regressors, const Segment& segment, double confidence) {
  if (!segment.separated) return std::nullopt;
  const Rows& rows = regressors.rows;
  const bool chance = regressors.scale.is_chance();
  double exposure = 0;
  double events = 0;
  for (Index row = segment.begin; row < segment.end; ++row) {
    exposure += rows.weight(row) * (chance ? 1 : std::exp(rows.shift(row) - regressors.centres.front()));
    events += rows.weight(row) * rows.y[row];
  }
  const double rate = -std::log((1 - confidence) / 2) / exposure;
  if (events == 0) return Estimate{0, 0, chance ? -std::expm1(-rate) : rate};
  return chance && events == exposure ? std::optional(Estimate{1, std::exp(-rate), 1}) : std::nullopt;
}

/// Two levels in the user's units.
inline Comparison compare(const Regressors& regressors, const SampledLevel& left, const SampledLevel& right,
                          double confidence) {
  const Scale& scale = regressors.scale;
  const PairedErrors paired(
      {left.side.settled(left.response, left.gradient), right.side.settled(right.response, right.gradient)});
  const double reach = student_quantile(normal_quantile(confidence), paired.freedom);
  const std::array limits{exact_limit(regressors, left.side.segment(), confidence),
                          exact_limit(regressors, right.side.segment(), confidence)};
  const auto interval = [&](double eta, double error) {
    return Estimate{scale(eta), scale(eta - reach * error), scale(eta + reach * error)};
  };
  const Estimate before = limits[0].value_or(interval(left.eta, paired.errors[0]));
  const Estimate after = limits[1].value_or(interval(right.eta, paired.errors[1]));

  // A ratio or an odds ratio is a difference of logarithms, whose slopes in η weigh the predictors' scatter.
  const auto scatter = [&](double b, double a) {
    return reach * sampling_error(left, b * scale.slope(left.eta), right, a * scale.slope(right.eta));
  };
  const auto ratio = [&](auto transform, double more) -> std::optional<Estimate> {
    const auto logs = [&](const Estimate& one) {
      const auto [low, high] = std::minmax({transform(one.low), transform(one.high)});
      return Estimate{std::log(transform(one.value)), std::log(low), std::log(high)};
    };
    const Estimate found = difference_of(logs(before), logs(after), more);
    if (!is_finite(found.value)) return std::nullopt;
    return Estimate{std::exp(found.value), std::exp(found.low), std::exp(found.high)};
  };
  Comparison made{{before.value, after.value}, difference_of(before, after, scatter(1, 1))};
  const double sign = before.value < 0 ? -1 : 1;
  made.ratio =
      ratio([&](double level) { return (std::max)(sign * level, 0.0); }, scatter(1 / before.value, 1 / after.value));
  const double scatter_of_eta = sampling_error(left, 1, right, 1);
  if (scale.is_chance())
    made.odds_ratio = ratio([](double chance) { return chance / (1 - chance); }, reach * scatter_of_eta);

  const Estimate& gap = made.difference;
  made.test = limits[0] || limits[1]
                  ? Wald::of(gap.value,
                             std::abs(gap.value - (gap.value > 0 ? gap.low : gap.high)) / normal_quantile(confidence))
                  : Wald::of(right.eta - left.eta, std::hypot(paired.of_difference(), scatter_of_eta), paired.freedom);
  return made;
}

}  // namespace seam::detail
