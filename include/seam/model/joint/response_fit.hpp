#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/core/context.hpp"
#include "seam/model/linear.hpp"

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
      : fitted(with_fitted ? at(rows.size()) : 0), residuals(fitted.size()), errors(at(rows.size())) {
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
    const double reach = z / (2 * std::sqrt(real(size_of(y.values))));
    segment.coefficients[0] = y.at(0.5) / given.x(0, 0);
    segment.standard_errors[0] = (y.at(0.5 + reach) - y.at(0.5 - reach)) / (2 * z * std::abs(given.x(0, 0)));
    for (Index i = 0; i < size_of(fitted); ++i) {
      fitted[at(i)] = y.at(0.5);
      residuals[at(i)] = given.y[segment.begin + i] - fitted[at(i)];
    }
  }
};

}  // namespace seam::detail
