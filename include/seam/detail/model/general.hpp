#pragma once

#include <Eigen/Core>
#include <optional>
#include <utility>

#include "seam/detail/fit/bounds/bounds.hpp"
#include "seam/detail/fit/smooth/general_terms.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/model/whiten.hpp"

namespace seam::detail {

/// The data and a general loss, made ready for a search. The loss sees the data as they were given.
template <GeneralLoss L>
class GeneralModel {
 public:
  GeneralModel(Rows rows, const L& loss, const ModelSettings& settings)
      : rows_(checked(with_trend(std::move(rows), settings.trend), loss)),
        dispersion_(settings.dispersion.value_or(1)),
        terms_(rows_, loss, 1 / dispersion_) {
    require(rows_.offset.empty(), "an offset needs a loss of the linear predictor; pass it as a column of x");
  }

  // The terms point into the model.
  GeneralModel(const GeneralModel&) = delete;
  GeneralModel& operator=(const GeneralModel&) = delete;

  [[nodiscard]] const GeneralTerms<L>& terms() const { return terms_; }
  [[nodiscard]] const Rows& rows() const { return rows_; }
  [[nodiscard]] double dispersion() const { return dispersion_; }
  [[nodiscard]] static Dispersion rule() { return Dispersion::one; }
  [[nodiscard]] double parameters() const { return to_double(terms_.size()); }
  [[nodiscard]] Index min_segment() const { return default_min_segment(terms_.size()); }

  [[nodiscard]] auto fitter() const { return NewtonFitter(terms_); }
  [[nodiscard]] std::optional<Bounds> bounds() const { return floored_bounds(fitter(), rows_.count); }

  static void to_user(const Eigen::VectorXd& theta, Eigen::VectorXd& coefficients) { coefficients = theta; }
  static void from_user(const Eigen::VectorXd& coefficients, Eigen::VectorXd& theta) { theta = coefficients; }

  [[nodiscard]] Description describe(Range rows, RowOutput output) const {
    require(output.fitted == nullptr, "fitted values need a loss of the linear predictor");
    auto exact_fitter = fitter();
    const NewtonFit fit = fit_rows(exact_fitter, rows, report_tolerance);
    Description found = describe_fit(fit);
    Cholesky information;
    information.factor(fit.hessian);
    found.segment.coefficients = fit.theta;
    const ByColumns identity = ByColumns::Identity(terms_.size(), terms_.size());
    found.segment.standard_errors = standard_errors(information, identity);
    found.segment.coefficient_covariance = covariance_of(information, identity);
    found.segment.freedom = rows_.count_with_weight(rows) - terms_.size();
    return found;
  }

 private:
  Rows rows_;
  double dispersion_;
  GeneralTerms<L> terms_;
};

}  // namespace seam::detail
