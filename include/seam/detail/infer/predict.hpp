#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "seam/detail/infer/distributions.hpp"
#include "seam/detail/infer/sizes/regressors.hpp"

namespace seam::detail {

/// The last segment's fit for new rows. It takes the changes, and all that the segments share, as known.
class Predictor {
 public:
  /// Under least squares the noise is the segment's own, unless the search's dispersion was a `long_run` one, which
  /// then gives the error of the mean.
  Predictor(const Segmentation& found, AnyLoss loss, bool log, bool long_run, double confidence)
      : loss_(std::move(loss)), log_(log) {
    require(!found.segments.empty() && found.covariance.size() <= 1, "a prediction needs the fit of one response");
    require(confidence > 0 && confidence < 1, "the confidence level is ", confidence,
            "; it must lie between 0 and 1, as 0.95 does");
    segment_ = found.segments.back();
    reach_ = normal_quantile(confidence);
    if (!loss_.quadratic() || !loss_.in_noise_units() || segment_.freedom < 1) return;
    const double freedom = to_double(segment_.freedom);
    reach_ = exact_student_quantile(confidence, freedom);
    factor_ = long_run ? 1 : 2 * segment_.cost / freedom;
    noise_ = segment_.deviation > 0 ? std::pow(segment_.deviation, 2) : 2 * segment_.cost * found.dispersion / freedom;
  }

  [[nodiscard]] Prediction operator()(const Eigen::VectorXd& x, double offset) const {
    require(x.size() == segment_.coefficients.size(), "x has ", x.size(), " columns, but a segment has ",
            segment_.coefficients.size(), " coefficients");
    const double eta = dot(span_of(x), span_of(segment_.coefficients)) + offset;
    if (!is_finite(eta)) return {missing, missing, missing, missing, missing};
    const Scale scale(loss_, log_);
    Prediction made{scale(eta), missing, missing, missing, missing};
    const Eigen::MatrixXd& covariance = segment_.coefficient_covariance;
    if (covariance.size() == 0) return made;
    double variance = 0;
    for (Index i = 0; i < covariance.size(); ++i)
      variance += factor_ * x[i / x.size()] * covariance(i / x.size(), i % x.size()) * x[i % x.size()];
    const auto ends = [&](double square) {
      const double half = reach_ * std::sqrt((std::max)(square, 0.0));
      return std::pair(scale(eta - half), scale(eta + half));
    };
    std::tie(made.low, made.high) = ends(variance);
    if (noise_) std::tie(made.row_low, made.row_high) = ends(variance + *noise_);
    return made;
  }

 private:
  AnyLoss loss_;
  bool log_;
  Segment segment_;
  /// An interval's half-width in standard errors, what the covariance is multiplied by, and one row's variance.
  double reach_ = 0;
  double factor_ = 1;
  std::optional<double> noise_;
};

}  // namespace seam::detail
