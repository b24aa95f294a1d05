#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/base/statistics.hpp"
#include "seam/detail/model/dispersion.hpp"
#include "seam/detail/model/whiten.hpp"
#include "seam/detail/monitor/archive.hpp"
#include "seam/detail/monitor/detector/constants.hpp"

namespace seam::detail {

/// The working columns and units of one segment of a stream, as `LinearModel` has them for a series.
class Frame {
 public:
  Frame() = default;

  /// Whitens on some rows. A column that these leave out is kept at its own scale, since later rows may need it.
  Frame(Rows rows, const AnyLoss& loss) : measured_(loss.in_noise_units()), mean_weight_(rows.mean_weight()) {
    const Index size = rows.x.cols();
    Eigen::VectorXd scales(size);
    for (Index j = 0; j < size; ++j) scales[j] = largest_size(rows.x.column(j));
    // The last rows may be all that there are of a new level.
    for (const Range some : {rows.all(), Range{(std::max)(rows.count - 3, Index{0}), rows.count}}) {
      std::vector<double> sizes;
      for (Index row = some.begin; row < some.end; ++row)
        sizes.push_back(std::abs(rows.y[row]) + std::abs(rows.offset[row]));
      typical_ = (std::max)(typical_, median(std::move(sizes)));
    }
    const Basis own = largest_size(span_of(scales)) > 0 ? whiten(rows) : Basis{zeros(size, 0), zeros(0, size), {}};
    basis_ = {block_of(own.to_user, size, {0, size}), block_of(own.from_user, size, {0, size}), {}};
    for (Index j = 0, next = size_of(own.source); j < size; ++j) {
      if (std::binary_search(own.source.begin(), own.source.end(), j)) continue;
      const double scale = scales[j] > 0 ? scales[j] : 1;
      basis_.to_user(j, next) = 1 / scale;
      for (Index k = 0; k < own.to_user.cols(); ++k)
        add_multiple(-own.from_user(k, j) / scale, column_of(own.to_user, k), &basis_.to_user(0, next));
      basis_.from_user(next++, j) = scale;
    }
    set_dispersion(measured_ ? typical_ * typical_ * mean_weight_ : 1);
  }

  void set_dispersion(double dispersion) {
    dispersion = (std::max)(dispersion, least_dispersion());
    units_ = measured_ ? Units{dispersion, std::sqrt(dispersion / mean_weight_), 1 / mean_weight_}
                       : Units{dispersion, 1, 1 / dispersion};
  }

  [[nodiscard]] const Units& units() const { return units_; }
  [[nodiscard]] double least_dispersion() const {
    return measured_ ? std::pow(least_noise * typical_, 2) * mean_weight_ : least_ratio;
  }

  /// The information on each working coefficient before any row is seen.
  [[nodiscard]] double ridge() const {
    return to_double(basis_.to_user.cols()) / (measured_ ? monitoring::measured_variance : monitoring::linked_variance);
  }

  void to_working(Span x, double* working) const {
    for (Index k = 0; k < basis_.to_user.cols(); ++k) working[k] = dot(column_of(basis_.to_user, k), x);
  }

  [[nodiscard]] Rows to_working(Rows rows) const {
    Columns x = Columns::all(rows.count, rows.x.cols(), 0);
    for (Index k = 0; k < x.cols(); ++k) {
      for (Index j = 0; j < x.cols(); ++j) add_multiple(basis_.to_user(j, k), rows.x.column(j), x.edit(k));
    }
    rows.x = std::move(x);
    rows.y.divide_by(units_.response);
    rows.offset.divide_by(units_.response);
    rows.weights.divide_by(1 / units_.scale);
    return rows;
  }

  [[nodiscard]] Eigen::VectorXd to_user(const Eigen::VectorXd& theta) const {
    Eigen::VectorXd coefficients;
    multiply(basis_.to_user, theta, coefficients);
    return coefficients *= units_.response;
  }

  [[nodiscard]] Eigen::VectorXd from_user(const Eigen::VectorXd& coefficients) const {
    Eigen::VectorXd theta;
    multiply(basis_.from_user, coefficients, theta);
    return theta /= units_.response;
  }

  void keep(Archive& archive) {
    archive(measured_, mean_weight_, typical_, basis_.to_user, basis_.from_user, units_.dispersion, units_.response,
            units_.scale);
  }

 private:
  bool measured_ = false;
  double mean_weight_ = 1;
  /// The size of the responses, which no spike raises.
  double typical_ = 1e-30;
  Basis basis_;
  Units units_;
};

}  // namespace seam::detail
