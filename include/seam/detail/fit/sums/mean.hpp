#pragma once

#include <algorithm>
#include <cmath>

#include "seam/detail/fit/smooth/linear_terms.hpp"

namespace seam::detail {

/// Least squares about one level. It is the commonest job, and may have thousands of short segments.
class MeanFit {
 public:
  double level = 0;
  /// The sum of the rows' weights in the cost. If it is 0, there is no fit.
  double information = 0;

  /// `terms` must outlive the fit.
  SEAM_DETAIL_KERNEL MeanFit(const LinearTerms& terms, Range rows)
      : data_(terms.rows()), rows_(rows), scale_(terms.scale()) {
    // Measured from one of the values, the sum cancels no digits, and is 0 if they are all equal.
    Index first = rows.begin;
    while (first + 1 < rows.end && data_.weight(first) == 0) ++first;
    level = data_.y[first] - data_.shift(first);
    Pack weights = constant<Pack>(0);
    Pack sums = weights;
    for (Index row = rows.begin; row < rows.end; row += lane_count) {
      const Pack own = weights_from(row);
      weights = weights + own;
      sums = sums + own * residuals_from(row);
    }
    information = weights.sum();
    if (information > 0) level += sums.sum() / information;
  }

  /// Twice the cost, and the sums of the squares and the lagged products of the loss's slopes.
  struct Sums {
    double deviance;
    double squares;
    double lagged_products;
  };

  /// Writes each residual times the root of its weight.
  SEAM_DETAIL_KERNEL Sums standardise(double* to) const {
    Pack deviance = constant<Pack>(0);
    Pack squares = deviance;
    Pack lagged_products = deviance;
    const Pack even_root = constant<Pack>(std::sqrt(scale_));
    for (Index row = rows_.begin; row < rows_.end; row += lane_count) {
      const Pack residuals = residuals_from(row);
      const Pack slopes = weights_from(row) * residuals;
      deviance = deviance + slopes * residuals;
      squares = squares + slopes * slopes;
      lagged_products = lagged_products + slopes * weights_from(row + 1) * residuals_from(row + 1);
      const Pack z = residuals * (data_.weights.empty() ? even_root : sqrt(weights_from(row)));
      if (row + lane_count <= rows_.end) {
        store(z, to[row - rows_.begin]);
      } else {
        std::copy_n(z.data(), rows_.end - row, to + (row - rows_.begin));
      }
    }
    return {deviance.sum(), squares.sum(), lagged_products.sum()};
  }

 private:
  /// They are 0 beyond the segment.
  [[nodiscard]] Pack weights_from(Index row) const {
    const Pack inside = scale_ * clamp<Pack>(to_double(rows_.end - row) - lane_numbers(), 0, 1);
    return data_.weights.empty() ? inside : inside * load(&data_.weights[row]);
  }

  [[nodiscard]] Pack residuals_from(Index row) const {
    return (data_.offset.empty() ? load(&data_.y[row]) : load(&data_.y[row]) - load(&data_.offset[row])) - level;
  }

  const Rows& data_;
  Range rows_;
  double scale_;
};

}  // namespace seam::detail
