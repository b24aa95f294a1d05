#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/fit/bounds/bounds.hpp"
#include "seam/detail/fit/joint/fitter.hpp"
#include "seam/detail/model/joint/shrunken.hpp"
#include "seam/detail/model/linear.hpp"

namespace seam::detail {

/// One response's fit to some rows, in its own units.
struct ResponseFit {
  Segment segment;
  /// These are empty unless they were asked for.
  std::vector<double> fitted;
  std::vector<double> residuals;
  /// Each residual times the root of its weight.
  std::vector<double> errors;

  ResponseFit(const LinearModel& model, Range rows, bool with_fitted)
      : fitted(with_fitted ? to_size(rows.size()) : 0), residuals(fitted.size()), errors(to_size(rows.size())) {
    RowOutput output{.standardised = errors.data()};
    if (with_fitted) output = {fitted.data(), residuals.data(), errors.data()};
    segment = model.describe(rows, output).segment;
    const double noise = std::sqrt(model.dispersion());
    for (double& error : errors) error *= noise;
  }

  /// The same fit, seen on some of its rows.
  ResponseFit(const ResponseFit& whole, Range rows)
      : segment(whole.segment),
        fitted(whole.fitted.begin() + rows.begin, whole.fitted.begin() + rows.end),
        residuals(whole.residuals.begin() + rows.begin, whole.residuals.begin() + rows.end),
        errors(whole.errors.begin() + rows.begin, whole.errors.begin() + rows.end) {}

  /// Puts the median of `given`, whose x is level, in place of the fit. Its standard error is read from the order
  /// statistics that bound a 95% interval (McKean and Schrader, 1984).
  void take_median(const Rows& given) {
    constexpr double z = 1.96;
    Sorted y;
    for (Index row = segment.begin; row < segment.end; ++row) {
      if (given.weight(row) > 0) y.values.push_back(given.y[row]);
    }
    if (y.values.empty()) return;
    sort_with_heartbeat(y.values);
    const double reach = z / (2 * std::sqrt(to_double(size_of(y.values))));
    segment.coefficients[0] = y.at(0.5) / given.x(0, 0);
    segment.standard_errors[0] = (y.at(0.5 + reach) - y.at(0.5 - reach)) / (2 * z * std::abs(given.x(0, 0)));
    for (Index i = 0; i < size_of(fitted); ++i) {
      fitted[to_size(i)] = y.at(0.5);
      residuals[to_size(i)] = given.y[segment.begin + i] - fitted[to_size(i)];
    }
  }
};

/// The data, made ready for a search over several responses, or for one in which the noise changes. The search sees
/// the working responses, and each of the user's is described by a model of its own.
template <std::same_as<JointTable> Table>
class JointModel {
 public:
  JointModel(Rows rows, Joint kind, const AnyLoss& squares, const ModelSettings& settings)
      : kind_(kind), dispersion_(settings.dispersion.value_or(1)) {
    if (settings.trend) add_trend(rows);
    if (rows.responses() > 1) share_working_columns(rows);
    std::vector<Rows> responses;
    for (Index j = 0; j < rows.responses(); ++j) {
      Rows& one = responses.emplace_back(rows.response(j));
      if (kind.ranks) unranked_.push_back(one);
      if (kind.ranks) rank_response(one);
      resolutions_.push_back(resolution_of(one, squares, kind.spread));
    }
    table_ = settings.shrink ? shrunken_table(responses, squares) : joint_table(responses, resolutions_, kind, squares);
    table_.scale = 1 / dispersion_;
    for (Index j = 0; j < rows.responses(); ++j) {
      ModelSettings own{.threads = settings.threads};
      if (const double variance = kind.spread ? least_variance(j) : even_covariance(j, j); variance > 0)
        own.dispersion = variance;
      each_.push_back(std::make_unique<const LinearModel>(std::move(responses[to_size(j)]), squares, own));
      if (!kind.means) common_.push_back(fit_with_spread(j, rows.all(), true));
    }
  }

  // The fitters point into the model.
  JointModel(const JointModel&) = delete;
  JointModel& operator=(const JointModel&) = delete;

  [[nodiscard]] const Rows& rows() const { return each_.front()->rows(); }
  [[nodiscard]] Index responses() const { return size_of(each_); }
  [[nodiscard]] double dispersion() const { return dispersion_; }
  [[nodiscard]] Dispersion rule() const { return kind_.spread ? Dispersion::one : Dispersion::pearson; }

  [[nodiscard]] double parameters() const {
    const double p = to_double((std::max)(table_.responses(), Index{1}));
    return p * to_double(table_.predictors) + (kind_.spread ? p * (p + 1) / 2 : 0);
  }

  [[nodiscard]] Index min_segment() const {
    return default_min_segment(kind_.spread ? table_.size() : table_.predictors);
  }

  /// What the costs lack to be a likelihood in the user's units.
  [[nodiscard]] double cost_of_units() const { return table_.scale * table_.count(rows().all()) * table_.log_units; }

  [[nodiscard]] JointFitter<Table> fitter() const { return JointFitter<Table>(table_); }
  [[nodiscard]] std::optional<Bounds> bounds() const { return traced_bounds(fitter(), parameters()); }

  [[nodiscard]] Description describe(Range rows, RowOutput output) const {
    Description found = describe_working(rows, output);
    Segment& segment = found.segment;
    std::vector<ResponseFit> fits;
    for (Index j = 0; j < responses(); ++j) {
      ResponseFit& fit = fits.emplace_back(fit_of(j, rows, output.fitted != nullptr));
      if (kind_.ranks) fit.take_median(unranked_[to_size(j)]);
      const Index d = fit.segment.coefficients.size();
      segment.coefficients.resize(d * responses());
      segment.standard_errors.resize(d * responses());
      for (Index k = 0; k < d; ++k) {
        segment.coefficients[j * d + k] = fit.segment.coefficients[k];
        segment.standard_errors[j * d + k] = fit.segment.standard_errors[k] * std::sqrt(dispersion_);
      }
      segment.rank_deficient = fit.segment.rank_deficient;
      if (output.fitted == nullptr) continue;
      std::copy(fit.fitted.begin(), fit.fitted.end(), output.fitted + j * output.stride);
      std::copy(fit.residuals.begin(), fit.residuals.end(), output.residuals + j * output.stride);
    }
    if (kind_.spread) describe_spread(fits, segment);
    return found;
  }

  /// Of the noise, where the costs take it to be even.
  [[nodiscard]] Eigen::MatrixXd covariance() const {
    Eigen::MatrixXd sum;
    if (kind_.spread || kind_.ranks) return sum;
    sum.setZero(responses(), responses());
    for (Index i = 0; i < responses(); ++i) {
      for (Index j = 0; j < responses(); ++j) sum(i, j) = even_covariance(i, j);
    }
    return sum;
  }

  /// Each response's share of what a change gains, with the responses taken one at a time.
  [[nodiscard]] Eigen::VectorXd contributions(Range left, Range right) const {
    Eigen::VectorXd shares(responses());
    for (Index j = 0; j < responses(); ++j)
      shares[j] = (std::max)(0.0, cost_of(j, {left.begin, right.end}) - cost_of(j, left) - cost_of(j, right));
    if (const double total = sum_of(span_of(shares)); total > 0) shares /= total;
    return shares;
  }

 private:
  /// It is never below what a response can resolve.
  [[nodiscard]] double even_covariance(Index i, Index j) const {
    double sum = 0;
    for (Index k = 0; k < table_.responses(); ++k) sum += table_.loadings(i, k) * table_.loadings(j, k);
    require_in_range(sum);
    return i == j ? (std::max)(sum, std::pow(resolutions_[to_size(j)].least, 2)) : sum;
  }

  [[nodiscard]] double least_variance(Index j) const { return std::pow(resolutions_[to_size(j)].floor, 2); }
  [[nodiscard]] double count(Range rows) const { return (std::max)(table_.count(rows), 1.0); }

  [[nodiscard]] double variance_of(Index j, const ResponseFit& fit, Range rows) const {
    return (std::max)(dot(fit.errors, fit.errors) / count(rows), least_variance(j));
  }

  [[nodiscard]] ResponseFit fit_with_spread(Index j, Range rows, bool with_fitted) const {
    ResponseFit fit(*each_[to_size(j)], rows, with_fitted);
    fit.segment.standard_errors *= std::sqrt(variance_of(j, fit, rows) / least_variance(j));
    return fit;
  }

  [[nodiscard]] ResponseFit fit_of(Index j, Range rows, bool with_fitted) const {
    if (!kind_.means) return {common_[to_size(j)], rows};
    return kind_.spread ? fit_with_spread(j, rows, with_fitted) : ResponseFit(*each_[to_size(j)], rows, with_fitted);
  }

  [[nodiscard]] double cost_of(Index j, Range rows) const {
    if (!kind_.means) return count(rows) * std::log(variance_of(j, {common_[to_size(j)], rows}, rows)) / 2;
    auto own_fitter = each_[to_size(j)]->fitter();
    const double cost = fit_rows(own_fitter, rows).cost;
    return kind_.spread ? count(rows) * std::log((std::max)(2 * cost / count(rows), 1.0)) / 2 : cost;
  }

  void describe_spread(const std::vector<ResponseFit>& fits, Segment& segment) const {
    const Range rows{segment.begin, segment.end};
    if (responses() == 1) {
      segment.deviation = std::sqrt(variance_of(0, fits.front(), rows));
      return;
    }
    segment.covariance.resize(responses(), responses());
    for (Index j = 0; j < responses(); ++j) {
      for (Index k = 0; k < responses(); ++k)
        segment.covariance(j, k) = dot(fits[to_size(j)].errors, fits[to_size(k)].errors) / count(rows);
    }
  }

  /// The cost, and the standardised residuals of the working responses.
  [[nodiscard]] Description describe_working(Range rows, RowOutput output) const {
    auto exact_fitter = fitter();
    auto fit = fit_rows(exact_fitter, rows, report_tolerance);
    exact_fitter.centre(fit);
    Description found = describe_fit(fit);
    const Index d = table_.predictors;
    for (Index j = 0; j < table_.responses(); ++j) {
      double* z = output.standardised + j * output.stride;
      double squares = 0;
      for (Index i = 0; i < rows.size(); ++i) {
        z[i] = table_.columns(rows.begin + i, d + j);
        for (Index k = 0; k < d; ++k) z[i] -= fit.theta[j * d + k] * table_.columns(rows.begin + i, k);
        squares += z[i] * z[i];
      }
      const double variance = kind_.spread ? (std::max)(squares / count(rows), 1.0) : 1;
      divide({z, to_size(rows.size())}, std::sqrt(variance * dispersion_), z);
      found.slopes += LagSums::of({z, to_size(rows.size())});
    }
    return found;
  }

  Joint kind_;
  double dispersion_;
  std::vector<Resolution> resolutions_;
  Table table_;
  std::vector<std::unique_ptr<const LinearModel>> each_;
  /// The fits of all the rows, where the means do not change.
  std::vector<ResponseFit> common_;
  std::vector<Rows> unranked_;
};

}  // namespace seam::detail
