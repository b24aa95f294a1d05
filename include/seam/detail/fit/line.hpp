#pragma once

#include <vector>

#include "seam/detail/base/numbers.hpp"
#include "seam/detail/base/progress.hpp"

namespace seam::detail {

/// A cost as a function of a line's height φ at one time: least + curvature (φ - centre)² / 2.
struct Parabola {
  double least = 0;
  double centre = 0;
  double curvature = 0;

  [[nodiscard]] double at(double height) const { return least + curvature * (height - centre) * (height - centre) / 2; }
};

/// The least-squares line through some weighted points. Joining two takes no difference of large sums, so a steep
/// line with little noise keeps its digits.
struct Line {
  double weight = 0;
  /// The weighted means, through which the line passes.
  double time = 0;
  double height = 0;
  /// Σ weight (t - time)², which is the slope's precision.
  double slope_precision = 0;
  double slope = 0;
  /// Half the weighted sum of squared residuals.
  double cost = 0;

  /// A parabola at a time acts on a line just as one point there does.
  static Line through(const Parabola& known, double when) {
    return {.weight = known.curvature, .time = when, .height = known.centre, .cost = known.least};
  }

  void operator+=(const Line& more) {
    cost += more.cost;
    if (more.weight == 0) return;
    if (weight == 0) {
      *this = {more.weight, more.time, more.height, more.slope_precision, more.slope, cost};
      return;
    }
    if (more.slope_precision > 0) observe(more.slope_precision, 1, more.slope);
    const double share = more.weight / (weight + more.weight);
    observe(weight * share, more.time - time, more.height - height);
    time += share * (more.time - time);
    height += share * (more.height - height);
    weight += more.weight;
  }

  friend Line operator+(Line some, const Line& more) {
    some += more;
    return some;
  }

  [[nodiscard]] double height_at(double when) const { return height + slope * (when - time); }

  /// The least cost of a line that has each height at that time.
  [[nodiscard]] Parabola at(double when) const {
    const double lever = weight * (when - time) * (when - time);
    return {cost, height_at(when), lever > 0 ? weight * slope_precision / (slope_precision + lever) : weight};
  }

 private:
  /// Takes in that the line rises by `rise` over `run`, with this precision.
  void observe(double precision, double run, double rise) {
    const double surprise = rise - slope * run;
    const double total = slope_precision + precision * run * run;
    const double inverse = total > 0 ? 1 / total : 0;
    cost += precision * surprise * surprise * (total > 0 ? slope_precision * inverse : 1) / 2;
    slope += precision * run * surprise * inverse;
    slope_precision = total;
  }
};

/// Each row as a line through one point.
struct Points {
  std::vector<Line> rows;

  /// Where a line that starts at this position bends. The end has the time of the last row.
  [[nodiscard]] double time(Index position) const {
    return rows[to_size(position < size_of(rows) ? position : position - 1)].time;
  }

  [[nodiscard]] Line line(Range some) const {
    Heartbeat::pulse(some.size());
    Line sum;
    for (Index row = some.begin; row < some.end; ++row) sum += rows[to_size(row)];
    return sum;
  }
};

}  // namespace seam::detail
