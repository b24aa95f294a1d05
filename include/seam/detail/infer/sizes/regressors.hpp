#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "seam/detail/fit/loss/link.hpp"
#include "seam/detail/model/factory.hpp"
#include "seam/detail/model/lags.hpp"
#include "seam/detail/model/whiten.hpp"
#include "seam/options.hpp"

namespace seam::detail {

/// Between the linear predictor and the user's units.
class Scale {
 public:
  /// `log` says that the model is of the response's logarithm. `loss` must outlive the scale.
  Scale(const AnyLoss& loss, bool log) : loss_(loss), log_(log), multiplies_(log || loss.has_log_link()) {}

  [[nodiscard]] double operator()(double eta) const {
    constexpr double largest_exponent = 700;
    if (multiplies_) return std::exp((std::min)(eta, largest_exponent));
    return has_link() ? loss_.mean((std::min)(eta, largest_exponent)) : eta;
  }
  [[nodiscard]] double inverse(double mean) const { return log_ ? std::log(mean) : link_of(loss_, mean); }

  /// dμ/dη, at an η whose mean is known.
  [[nodiscard]] double slope(double eta, double mean) const {
    constexpr double h = 1e-5;
    if (!is_chance()) return multiplies_ ? mean : 1;
    return loss_.level() ? mean * (1 - mean) : ((*this)(eta + h) - (*this)(eta - h)) / (2 * h);
  }
  [[nodiscard]] double slope(double eta) const { return slope(eta, (*this)(eta)); }

  /// Whether the loss has a link of its own, so that the mean of a fit is not the fit at the predictors' means.
  [[nodiscard]] bool has_link() const { return !loss_.in_noise_units(); }
  [[nodiscard]] bool multiplies() const { return multiplies_; }
  [[nodiscard]] bool is_chance() const { return has_link() && !multiplies_; }

 private:
  const AnyLoss& loss_;
  bool log_;
  bool multiplies_;
};

// The columns of a regression, as far as its levels depend on what each stands for.

/// The rows that were searched, on the model's scale, and the part that each of their columns plays.
struct Regressors {
  /// A predictor that only rises or only falls along the rows, as the one that orders them does, is a trend.
  enum class Role { constant, predictor, lag, trend };

  /// Whether the rows have a last column for the time.
  bool has_time;
  Rows rows;
  const LossTraits& loss;
  Scale scale;
  Index lags;
  /// What the offset adds to a typical row's level, for each response.
  std::vector<double> centres;
  std::vector<Role> roles;
  /// Under lags: what each response passes on from each row.
  std::vector<std::vector<double>> passed_on;

  /// `traits` must outlive this.
  Regressors(const Rows& searched, const LossTraits& traits, const Spec& spec, std::vector<double> typical_offsets)
      : has_time(spec.trend || traits.continuous),
        rows(with_trend(searched, has_time)),
        loss(traits),
        scale(*traits.mean, spec.log),
        lags(spec.lags),
        centres(std::move(typical_offsets)) {
    for (Index j = 0; j < searched.x.cols() - lags * rows.responses(); ++j) roles.push_back(role_of(rows.x.column(j)));
    roles.resize(to_size(searched.x.cols()), Role::lag);
    roles.resize(to_size(size()), Role::trend);
    for (Index j = 0; j < rows.responses() && lags > 0; ++j)
      passed_on.push_back(lagged_values(rows.response(j), loss.mean));
  }

  [[nodiscard]] Index size() const { return rows.x.cols(); }
  [[nodiscard]] bool is(Index j, Role role) const { return roles[to_size(j)] == role; }
  [[nodiscard]] bool has(Role role) const { return std::ranges::count(roles, role) > 0; }
  /// The column of a response's value `lag` rows before.
  [[nodiscard]] Index lag_column(Index lag, Index response) const {
    return static_cast<Index>(std::ranges::find(roles, Role::lag) - roles.begin()) + (lag - 1) * rows.responses() +
           response;
  }
  [[nodiscard]] Span coefficients(const Segment& segment, Index response) const {
    return span_of(segment.coefficients, {response * size(), (response + 1) * size()});
  }
  /// A segment's fit of any row, on the scale of the linear predictor.
  [[nodiscard]] double eta(const Segment& segment, Index response, Index row) const {
    double sum = rows.shift(row, response);
    for (Index j = 0; j < size(); ++j) sum += rows.x(row, j) * segment.coefficients[response * size() + j];
    return sum;
  }

  /// Whether a level is a mean over this column's values. A lag's scatter counts only under a link, and beside a trend
  /// it is mostly the trend's.
  [[nodiscard]] bool is_averaged(Index j) const {
    return is(j, Role::predictor) || (is(j, Role::lag) && scale.has_link() && !has(Role::trend));
  }
  [[nodiscard]] bool averages_offset() const { return scale.has_link() && !rows.offset.empty() && !rows.has_exposure; }

 private:
  static Role role_of(Span x) {
    if (is_constant(x)) return Role::constant;
    const bool monotone = std::ranges::is_sorted(x) || std::ranges::is_sorted(x, std::greater());
    const auto between = [&](double value) { return value != x.front() && value != x.back(); };
    return monotone && std::ranges::any_of(x, between) ? Role::trend : Role::predictor;
  }
};

/// The standard deviation of one response's noise in a segment, or 0 if the model gives it none of its own.
inline double deviation_of(const Segment& segment, Index response) {
  return segment.covariance.size() > 0 ? std::sqrt(segment.covariance(response, response)) : segment.deviation;
}

/// The rows over whose predictors a level is averaged: of one segment, or of two that meet.
struct Sample {
  std::array<Range, 2> parts;
  /// Each row's share of the weight, or of the exposure. It is 0 for a row that is left out.
  std::vector<double> shares;
  double count = 0;
  Eigen::VectorXd means;

  Sample(const Rows& rows, Range first, Range second, const std::function<bool(Index row)>& holds)
      : parts{first, second}, shares(to_size(range().size())), means(filled(rows.x.cols(), 0)) {
    for (Index row = first.begin; row < second.end; ++row) {
      if (rows.weight(row) == 0 || (holds && !holds(row))) continue;
      shares[to_size(row - first.begin)] = rows.weight(row) * (rows.has_exposure ? std::exp(rows.shift(row)) : 1);
      count += 1;
    }
    if (count == 0) return;
    divide(shares, sum_of(shares), shares.data());
    for (Index j = 0; j < means.size(); ++j) means[j] = dot(rows.x.part(range(), j), shares);
  }
  Sample(const Rows& rows, Range all) : Sample(rows, all, {all.end, all.end}, nullptr) {}

  [[nodiscard]] Range range() const { return {parts[0].begin, parts[1].end}; }

  /// Adds `factor` times column j's departures from its mean. A lag's are from the mean of the row's own segment, since
  /// the rest is the change itself.
  void add_departures(const Regressors& regressors, Index j, double factor, std::vector<double>& sums) const {
    for (const Range part : parts) {
      const Span x = regressors.rows.x.part(part, j);
      const Span own = Span(shares).subspan(to_size(part.begin - range().begin), x.size());
      const double mean = regressors.is(j, Regressors::Role::lag) ? dot(x, own) / (sum_of(own) + 1e-300) : means[j];
      double* const to = sums.data() + (part.begin - range().begin);
      for (std::size_t i = 0; i < x.size(); ++i) to[i] += factor * (x[i] - mean);
    }
  }

  [[nodiscard]] double deviation(const Regressors& regressors, Index j) const {
    std::vector<double> departures(shares.size());
    add_departures(regressors, j, 1, departures);
    for (double& departure : departures) departure *= departure;
    return std::sqrt(dot(departures, shares));
  }
};

/// The rows of two neighbouring segments at which neither fit is an extrapolation: each predictor that a fit uses lies
/// within its segment's range. A rank-deficient fit is determined only at its own rows.
inline Sample common_support(const Regressors& regressors, const Segment& left, const Segment& right) {
  const Rows& rows = regressors.rows;
  std::vector<char> outside(to_size(right.end - left.begin));
  for (Index j = 0; j < regressors.size(); ++j) {
    const bool unselected = !regressors.loss.plain && left.coefficients[j] == 0 && right.coefficients[j] == 0;
    if (!regressors.is(j, Regressors::Role::predictor) || unselected) continue;
    const std::array sides{rows.x.part({left.begin, left.end}, j), rows.x.part({right.begin, right.end}, j)};
    const double low = (std::max)(least_of(sides[0]), least_of(sides[1]));
    const double high = (std::min)(greatest_of(sides[0]), greatest_of(sides[1]));
    for (Index row = left.begin; row < right.end; ++row) {
      if (rows.x(row, j) < low || rows.x(row, j) > high) outside[to_size(row - left.begin)] = 1;
    }
  }
  const bool one_sided = left.rank_deficient != right.rank_deficient && regressors.has(Regressors::Role::predictor);
  return {rows, {left.begin, left.end}, {right.begin, right.end}, [&](Index row) {
            return outside[to_size(row - left.begin)] == 0 && (!one_sided || (row < left.end) == left.rank_deficient);
          }};
}

}  // namespace seam::detail
