#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/infer/sizes/regressors.hpp"
#include "seam/result.hpp"

// The level of a segment: the mean of its fit over some rows' predictors, at one time, once its lags have settled.
namespace seam::detail {

struct MeanLevel {
  /// On the scale of the linear predictor.
  double eta = 0;
  /// The gradient of `eta` in the coefficients, with the lags held at their settled values.
  Eigen::VectorXd gradient{};
  /// How far the fit at each row of the sample lies from the level, on that scale. Empty if no row's does.
  std::vector<double> departures{};
};

/// (I - Φ)⁻¹ by Gauss and Jordan's elimination, unless a pivot is below `least`.
inline std::optional<ByColumns> long_run_multipliers(ByColumns phi, double least) {
  ByColumns& a = phi *= -1;
  for (Index k = 0; k < a.rows(); ++k) a(k, k) += 1;
  for (Index k = 0; k < a.rows(); ++k) {
    const double pivot = std::exchange(a(k, k), 1);
    if (pivot < least) return std::nullopt;
    for (Index j = 0; j < a.rows(); ++j) a(k, j) /= pivot;
    for (Index i = 0; i < a.rows(); ++i) {
      const double factor = i == k ? 0 : std::exchange(a(i, k), 0);
      for (Index j = 0; j < a.rows(); ++j) a(i, j) -= factor * a(k, j);
    }
  }
  return a;
}

/// One segment's levels. With lags whose coefficients sum to Φ, a level solves η = b + Φ (c + κη), where b is what the
/// other columns give, and c + κη is the mean of the lagged values, taken as linear in η.
class Levels {
 public:
  /// Both must outlive the levels.
  Levels(const Regressors& regressors, const Segment& segment)
      : regressors_(regressors), segment_(segment), own_(regressors.rows, {segment.begin, segment.end}) {
    if (regressors.lags == 0) return;
    const Index responses = regressors.rows.responses();
    ByColumns phi = zeros(responses, responses);
    for (Index from = 0; from < responses; ++from) {
      feedback_.push_back(feedback_of(from));
      for (Index to = 0; to < responses; ++to) {
        for (Index lag = 1; lag <= regressors.lags; ++lag)
          phi(to, from) += theta(to)[to_size(regressors.lag_column(lag, from))] * feedback_.back().slope;
      }
    }
    // A response that would take longer to settle than its segment lasts has no settled level, and its own mean serves.
    multipliers_ = long_run_multipliers(std::move(phi), 1 / (std::max)(own_.count, 2.0));
  }

  [[nodiscard]] const Segment& segment() const { return segment_; }
  [[nodiscard]] const Sample& own() const { return own_; }
  [[nodiscard]] Span theta(Index response) const { return regressors_.coefficients(segment_, response); }
  [[nodiscard]] double feedback(Index response) const { return feedback_[to_size(response)].slope; }

  /// How far a lasting shift of 1 in the linear predictor of `from` moves that of `to` in the end.
  [[nodiscard]] double multiplier(Index to, Index from) const {
    if (multipliers_) return (*multipliers_)(to, from);
    return to == from ? 1 : 0;
  }

  /// The columns at a sample's means, with the trend at one row's time and the lags settled.
  [[nodiscard]] Eigen::VectorXd point(const Sample& sample, Index row) const {
    Eigen::VectorXd x = sample.means;
    const bool unsettled = regressors_.lags > 0 && !multipliers_;
    for (Index j = 0; j < x.size(); ++j) {
      if (regressors_.is(j, Role::trend)) x[j] = unsettled ? own_.means[j] : regressors_.rows.x(row, j);
      if (regressors_.is(j, Role::lag)) x[j] = own_.means[j];
    }
    if (multipliers_) settle(x);
    return x;
  }

  /// How far the columns move from one row's time to another's, with the lags keeping pace.
  [[nodiscard]] Eigen::VectorXd step(Index from, Index to) const {
    Eigen::VectorXd x = filled(regressors_.size(), 0);
    for (Index j = 0; j < x.size(); ++j) {
      if (regressors_.is(j, Role::trend)) x[j] = regressors_.rows.x(to, j) - regressors_.rows.x(from, j);
    }
    if (!multipliers_) return x;
    const Eigen::VectorXd eta = settled(x, 0);
    each_lag([&](Index j, double /*lag*/, Index of) { x[j] = feedback(of) * eta[of]; });
    return x;
  }

  [[nodiscard]] MeanLevel level(Index response, const Sample& sample, Index row) const {
    MeanLevel level{.gradient = point(sample, row)};
    level.eta = dot(span_of(level.gradient), theta(response)) + regressors_.centres[to_size(response)];
    for (Index j = 0; j < regressors_.size(); ++j) {
      if (!regressors_.is_averaged(j) || theta(response)[to_size(j)] == 0) continue;
      level.departures.resize(sample.shares.size());
      sample.add_departures(regressors_, j, theta(response)[to_size(j)], level.departures);
    }
    if (regressors_.averages_offset()) {
      const Span offset = regressors_.rows.offset.part(sample.range(), response);
      const double mean = dot(offset, sample.shares);
      level.departures.resize(offset.size());
      for (std::size_t i = 0; i < offset.size(); ++i) level.departures[i] += offset[i] - mean;
    }
    if (regressors_.scale.has_link() && !level.departures.empty()) average_means(sample, level);
    return level;
  }

 private:
  using Role = Regressors::Role;

  /// The c and the κ of one response.
  struct Feedback {
    double intercept = 0;
    double slope = 0;
  };

  /// Under a log link a row passes on its rate, which holds no offset.
  [[nodiscard]] bool passes_on_offset() const { return !regressors_.loss.mean->has_log_link(); }

  [[nodiscard]] Feedback feedback_of(Index response) const {
    const Rows& rows = regressors_.rows;
    const Scale& scale = regressors_.scale;
    const bool counts = !passes_on_offset() && regressors_.loss.mean->rule() != Dispersion::pearson;
    const double unfed = passes_on_offset() ? 0 : 1;
    double mean = 0;
    Feedback found;
    for (Index row = segment_.begin; row < segment_.end; ++row) {
      const double share = own_.shares[to_size(row - segment_.begin)];
      const double eta = regressors_.eta(segment_, response, row);
      const double y = rows.y(row, response);
      mean += share * (eta - unfed * rows.shift(row, response));
      found.intercept += share * regressors_.passed_on[to_size(response)][to_size(row)];
      // For Poisson counts, the derivative in η of E log(y + 1) is E y log(1 + 1 / y).
      found.slope += share * (counts ? y * std::log1p(1 / (y + 1e-300)) : scale.is_chance() ? scale.slope(eta) : 1);
    }
    found.intercept -= found.slope * mean;
    return found;
  }

  /// What each response's η settles at, if the columns other than the lags' feedback are x.
  [[nodiscard]] Eigen::VectorXd settled(const Eigen::VectorXd& x, double share_of_offset) const {
    Eigen::VectorXd direct(size_of(feedback_));
    for (Index j = 0; j < direct.size(); ++j)
      direct[j] = dot(span_of(x), theta(j)) + share_of_offset * regressors_.centres[to_size(j)];
    Eigen::VectorXd eta;
    multiply(*multipliers_, direct, eta);
    return eta;
  }

  void each_lag(const std::function<void(Index column, double lag, Index response)>& task) const {
    for (Index lag = 1; lag <= regressors_.lags; ++lag) {
      for (Index j = 0; j < size_of(feedback_); ++j) task(regressors_.lag_column(lag, j), to_double(lag), j);
    }
  }

  /// On a trend, a value k rows before lies k steps of the settled slope behind.
  void settle(Eigen::VectorXd& x) const {
    const Eigen::VectorXd climb = step(segment_.begin, segment_.end - 1);
    const double steps = (std::max)(to_double(segment_.end - 1 - segment_.begin), 1.0);
    each_lag([&](Index j, double lag, Index of) { x[j] = feedback_[to_size(of)].intercept - lag * climb[j] / steps; });
    const Eigen::VectorXd eta = settled(x, passes_on_offset() ? 1 : 0);
    each_lag([&](Index j, double /*lag*/, Index of) { x[j] += feedback(of) * eta[of]; });
  }

  /// Turns the level at the predictors' means into the mean of the rows' own levels.
  void average_means(const Sample& sample, MeanLevel& level) const {
    const Scale& scale = regressors_.scale;
    std::vector<double>& means = level.departures;
    std::vector<double> slopes(means.size());
    for (std::size_t i = 0; i < means.size(); ++i) {
      const double eta = level.eta + means[i];
      means[i] = sample.shares[i] > 0 ? scale(eta) : 0;
      slopes[i] = sample.shares[i] * scale.slope(eta, means[i]);
    }
    const double mean = dot(means, sample.shares);
    level.eta = scale.inverse(mean);
    const double per_mean = 1 / (scale.slope(level.eta) + 1e-300);
    for (double& own : means) own = (own - mean) * per_mean;

    level.gradient *= sum_of(slopes) * per_mean;
    std::vector<double> departures;
    for (Index j = 0; j < regressors_.size(); ++j) {
      if (!regressors_.is_averaged(j)) continue;
      departures.assign(means.size(), 0);
      sample.add_departures(regressors_, j, per_mean, departures);
      level.gradient[j] += dot(departures, slopes);
    }
  }

  const Regressors& regressors_;
  const Segment& segment_;
  Sample own_;
  std::vector<Feedback> feedback_;
  std::optional<ByColumns> multipliers_;
};

}  // namespace seam::detail
