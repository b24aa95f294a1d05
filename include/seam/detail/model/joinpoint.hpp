#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/fit/line.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/model/whiten.hpp"

namespace seam::detail {

/// The data, made ready for a search for the bends of a continuous line. A segment's cost depends on its neighbours,
/// so this is no `Model`: it has a search of its own, and `BrokenLine` describes the answer.
class JoinpointModel {
 public:
  JoinpointModel(Rows rows, const AnyLoss& squares, const ModelSettings& settings)
      : rows_(std::move(rows)), constant_(rows_.x(0, 0)), origin_(rows_.time(0)) {
    require_ordered_times();
    span_ = rows_.time(rows_.count - 1) - origin_;
    require(rows_.count == 1 || (is_finite(span_) && span_ != 0), "a broken line needs rows at more than one time");
    if (span_ == 0) span_ = 1;
    to_working_columns(rows_, true);
    units_ = choose_units(rows_, squares, settings.dispersion, [&] {
      // A line carries its rounding errors through all of its rows, so they must stay further below the noise.
      const double least = 1e5 * least_deviation(rows_);
      return SumOfSquares{(std::max)(block_spread(LinearTerms(rows_, squares)).variance(), least * least), 1};
    });
    points_.rows.reserve(to_size(rows_.count));
    for (Index row = 0; row < rows_.count; ++row) {
      Heartbeat::pulse(1);
      points_.rows.push_back({.weight = units_.scale * rows_.weight(row),
                              .time = (rows_.time(row) - origin_) / span_,
                              .height = rows_.y[row] - rows_.shift(row)});
    }
  }

  [[nodiscard]] const Rows& rows() const { return rows_; }
  /// In units of the noise, at times from 0 to 1.
  [[nodiscard]] const Points& points() const { return points_; }
  [[nodiscard]] double dispersion() const { return units_.dispersion; }
  [[nodiscard]] static Dispersion rule() { return Dispersion::noise; }
  /// A bend adds a slope, and no height.
  [[nodiscard]] static double parameters() { return 1; }
  [[nodiscard]] static Index min_segment() { return default_min_segment(2) / 2; }

  /// Of the rows under `line`, whose precision is that of the whole fit.
  [[nodiscard]] Description describe(Range rows, const Line& line, RowOutput output) const {
    Description found{.segment = {.begin = rows.begin, .end = rows.end, .rank_deficient = line.slope_precision == 0}};
    for (Index i = 0; i < rows.size(); ++i) {
      const Line& point = points_.rows[to_size(rows.begin + i)];
      const double residual = point.height - line.height_at(point.time);
      output.standardised[i] = residual * std::sqrt(point.weight);

      if (output.fitted == nullptr) continue;
      output.residuals[i] = units_.response * residual;
      output.fitted[i] = units_.response * (rows_.y[rows.begin + i] - residual);
    }
    found.slopes = LagSums::of({output.standardised, to_size(rows.size())});
    Segment& segment = found.segment;
    segment.cost = reported_cost(found.slopes.squares / 2);
    segment.coefficients.resize(2);
    segment.standard_errors.resize(2);
    const auto put = [&](Index j, double value, double precision, double unit) {
      segment.coefficients[j] = value * unit;
      segment.standard_errors[j] = precision > 0 ? std::abs(unit) / std::sqrt(precision) : 0;
    };
    const Parabola intercept = line.at(-origin_ / span_);
    put(0, intercept.centre, intercept.curvature, units_.response / constant_);
    put(1, line.slope, line.slope_precision, units_.response / span_);
    return found;
  }

 private:
  void require_ordered_times() const {
    const double direction = rows_.time(rows_.count - 1) < origin_ ? -1 : 1;
    for (Index row = 1; row < rows_.count; ++row) {
      if (direction * (rows_.time(row) - rows_.time(row - 1)) >= 0) continue;
      reject(BadValue::In::times, row, 0, rows_.time(row), "a broken line needs its times in order");
    }
  }

  Rows rows_;
  double constant_;
  double origin_;
  double span_ = 1;
  Units units_;
  Points points_;
};

}  // namespace seam::detail
