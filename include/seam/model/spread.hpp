#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/fit/smooth/spread_fitter.hpp"
#include "seam/model/linear.hpp"
#include "seam/model/outliers.hpp"

namespace seam::detail {

/// The data, made ready for a search in which each segment has a variance of its own.
class SpreadModel {
 public:
  SpreadModel(Rows rows, const AnyLoss& squares, const Options& options)
      : floor_(least_variance(rows, squares)),
        dispersion_(options.dispersion.value_or(1)),
        mean_(std::move(rows), squares, {.dispersion = floor_, .threads = options.threads}),
        counted_(at(this->rows().count + 1)) {
    for (Index row = 0; row < this->rows().count; ++row)
      counted_[at(row + 1)] = counted_[at(row)] + (this->rows().weight(row) > 0 ? 1 : 0);
  }

  [[nodiscard]] const Rows& rows() const { return mean_.rows(); }
  [[nodiscard]] double dispersion() const { return dispersion_; }
  [[nodiscard]] static Dispersion rule() { return Dispersion::one; }
  [[nodiscard]] double parameters() const { return mean_.parameters() + 1; }
  [[nodiscard]] Index min_segment() const { return default_min_segment(mean_.terms().size() + 1); }

  [[nodiscard]] SpreadFitter fitter() const { return {mean_.terms(), counted_, 1 / dispersion_}; }
  [[nodiscard]] std::optional<Bounds> bounds() const { return plain_bounds(fitter()); }

  [[nodiscard]] Description describe(Range rows, RowOutput output) const {
    Description found = mean_.describe(rows, output);
    const double variance = fitter().variance(rows, found.segment.cost);
    found.segment.cost = fitter().cost(rows, found.segment.cost);
    found.segment.deviation = std::sqrt(variance * floor_);
    found.segment.standard_errors *= std::sqrt(variance * dispersion_);
    found.squares /= variance;
    found.lagged_products /= variance;
    output.standardised.segment(rows.begin, rows.size()) /= std::sqrt(variance * dispersion_);
    return found;
  }

 private:
  /// Without a floor, a run of equal values would gain without bound. It is the variance of rounding to the
  /// least step of the series, or the square of a tenth of a typical step.
  static double least_variance(const Rows& rows, const AnyLoss& squares) {
    const Steps steps(remainder_of(rows, squares));
    const double deviation = (std::max)({steps.typical / 10, steps.least / std::sqrt(12.0), least_deviation(rows)});
    require_in_range(deviation * deviation);
    return deviation * deviation > 0 ? deviation * deviation : 1;
  }

  double floor_;
  double dispersion_;
  LinearModel mean_;
  std::vector<double> counted_;
};

}  // namespace seam::detail
