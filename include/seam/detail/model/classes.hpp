#pragma once

#include <Eigen/Core>
#include <cmath>
#include <optional>
#include <utility>

#include "seam/detail/fit/smooth/general_terms.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/model/whiten.hpp"

namespace seam::detail {

/// The data and a loss for classes, made ready for a search. Each class counts as a response, which is 1 in its own
/// rows.
template <ClassLoss L>
class ClassModel {
 public:
  ClassModel(Rows rows, const L& loss, const ModelSettings& settings)
      : loss_(loss),
        rows_(checked(std::move(rows), loss)),
        basis_(to_working_columns(rows_, settings.trend, settings.threads)),
        dispersion_(settings.dispersion.value_or(1)),
        terms_(rows_, loss, 1 / dispersion_) {
    require(rows_.offset.empty(), "classes take no offset");
  }

  // The terms point into the model.
  ClassModel(const ClassModel&) = delete;
  ClassModel& operator=(const ClassModel&) = delete;

  [[nodiscard]] const GeneralTerms<L>& terms() const { return terms_; }
  [[nodiscard]] const Rows& rows() const { return rows_; }
  [[nodiscard]] double dispersion() const { return dispersion_; }
  [[nodiscard]] static Dispersion rule() { return Dispersion::one; }
  [[nodiscard]] double parameters() const { return to_double(terms_.size()); }
  [[nodiscard]] Index min_segment() const { return default_min_segment(terms_.size()); }
  [[nodiscard]] Index responses() const { return loss_.classes; }

  [[nodiscard]] auto fitter() const { return NewtonFitter(terms_); }
  /// No row's loss is below 0.
  [[nodiscard]] std::optional<Bounds> bounds() const {
    return plain_bounds(fitter(), Floors(to_size(rows_.count + 1)));
  }

  [[nodiscard]] Description describe(Range rows, RowOutput output) const {
    auto exact_fitter = fitter();
    const NewtonFit fit = fit_rows(exact_fitter, rows, report_tolerance);
    Description found = describe_fit(fit);
    Segment& segment = found.segment;
    for (Index row = rows.begin; row < rows.end; ++row)
      segment.separated |= describe_row(row, fit.theta, row - rows.begin, output);
    for (Index c = 0; c < responses(); ++c)
      found.slopes += LagSums::of({output.standardised + c * output.stride, to_size(rows.size())});

    const ByColumns& each = basis_.to_user;
    ByColumns to_user = ByColumns::Zero((responses() - 1) * each.rows(), terms_.size());
    for (Index c = 0; c + 1 < responses(); ++c)
      to_user.block(c * each.rows(), c * each.cols(), each.rows(), each.cols()) = each;
    Cholesky information;
    information.factor(fit.hessian);
    multiply(to_user, fit.theta, segment.coefficients);
    segment.standard_errors = standard_errors(information, to_user);
    segment.coefficient_covariance = covariance_of(information, to_user);
    segment.freedom = rows_.count_with_weight(rows) - terms_.size();
    segment.rank_deficient = each.cols() < each.rows();
    segment.converged |= segment.separated;
    return found;
  }

 private:
  /// Writes the row's values at `place`, and returns whether the fit has all but ruled a class out.
  [[nodiscard]] bool describe_row(Index row, const Eigen::VectorXd& theta, Index place, RowOutput output) const {
    constexpr double ruled_out = 1e-9;
    const Eigen::VectorXd& logs = loss_.log_chances(terms_.observation(row), theta);
    for (Index c = 0; c < responses(); ++c) {
      const double chance = std::exp(logs[c]);
      const double residual = (rows_.y[row] == to_double(c) ? 1 : 0) - chance;
      const Index i = place + c * output.stride;
      output.standardised[i] =
          residual * std::sqrt(rows_.weight(row) / (dispersion_ * (chance * (1 - chance) + ruled_out)));
      if (output.fitted == nullptr) continue;
      output.fitted[i] = chance;
      output.residuals[i] = residual;
    }
    return least_of(span_of(logs)) < std::log(ruled_out);
  }

  L loss_;
  Rows rows_;
  Basis basis_;
  double dispersion_;
  GeneralTerms<L> terms_;
};

}  // namespace seam::detail
