#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "seam/detail/monitor/detector/constants.hpp"
#include "seam/detail/monitor/detector/recent.hpp"
#include "seam/detail/monitor/history.hpp"
#include "seam/result.hpp"

// From the two fits at a change to the levels of an alarm.
namespace seam::detail {

/// What a stream knows of its rows when a detector finds a change.
struct AlarmContext {
  const RecentRows& recent;
  const AnyLoss& loss;
  const Baseline& baseline;
  /// The least and the greatest response so far.
  std::array<double, 2> range;
  /// Whether the user has given an offset, so that a level is no value of the response.
  bool has_offset;

  /// Sets the levels and the effect of an alarm. The segment that it ends began at position `begin`, at `first_level`.
  void measure(Index begin, double first_level, Alarm& alarm) const {
    const Range since{recent.index_of(alarm.change_point), recent.size()};
    double squares = 0;
    double weight = 0;
    std::array<double, 2> sums{};
    for (Index i = since.begin; i < since.end; ++i) {
      const Reading row = recent[i];
      const auto mean = [&](const Eigen::VectorXd& theta) {
        return loss.mean(dot(row.x, span_of(theta)) + baseline.centre);
      };
      const std::array means{mean(alarm.coefficients_before), mean(alarm.coefficients_after)};
      sums = {sums[0] + row.weight * means[0], sums[1] + row.weight * means[1]};
      squares += row.weight * std::pow(baseline.restore(means[1]) - baseline.restore(means[0]), 2);
      weight += row.weight;
    }
    // A brief segment's slope cannot be carried forward, so its first level stands.
    const bool brief = baseline.trend && begin > 0 && alarm.change_point - begin < monitoring::first_rows;
    const double carried = baseline.restore(sums[0] / weight);
    const double before = brief ? first_level : carried;
    const double after = baseline.restore(sums[1] / weight);
    const double scatter = std::sqrt((std::max)(squares / weight - std::pow(after - carried, 2), 0.0));
    const std::optional<double> stuck = constant_over(since);
    alarm.before = constant_over({begin > 0 ? recent.index_of(begin) : 0, since.begin}).value_or(possible(before));
    const std::optional<double> multiple = as_multiple(since, alarm);
    alarm.after = stuck.value_or(possible(multiple ? *multiple * before : after));
    alarm.effect =
        stuck || brief ? std::abs(alarm.after - alarm.before) : std::hypot(alarm.after - alarm.before, scatter);
  }

 private:
  /// A level has the sign of all the values, and is a share if they all are. A fit of zeros ends all but at 0.
  [[nodiscard]] double possible(double level) const {
    if (std::abs(level) < 1e-40 * range[1]) return 0;
    return range[0] < 0 ? level : std::clamp(level, 0.0, range[1] <= 1 ? 1 : infinite_cost);
  }

  /// The value that all of some rows have, as in an outage. That is their level, whatever the season or the trend.
  [[nodiscard]] std::optional<double> constant_over(Range rows) const {
    for (Index i = rows.begin; i < rows.end; ++i) {
      if (recent[i].y != recent[rows.begin].y) return std::nullopt;
    }
    if (rows.size() < 2) return std::nullopt;
    const double value = baseline.restore(recent[rows.begin].y);
    return has_offset && value != 0 ? std::nullopt : std::optional(value);
  }

  /// The new rows as a multiple of the old fit, if that explains them better than the new fit does. So it is when a
  /// series with an added season all but stops.
  [[nodiscard]] std::optional<double> as_multiple(Range rows, const Alarm& alarm) const {
    if (baseline.seasons.empty() || baseline.log || !loss.in_noise_units()) return std::nullopt;
    std::vector<double> y;
    std::vector<double> old;
    double misfit = 0;
    for (Index i = rows.begin; i < rows.end; ++i) {
      const Reading row = recent[i];
      y.push_back(row.y);
      old.push_back(dot(row.x, span_of(alarm.coefficients_before)) + row.offset);
      misfit += std::pow(row.y - dot(row.x, span_of(alarm.coefficients_after)) - row.offset, 2);
    }
    const double multiple = dot(y, old) / (dot(old, old) + 1e-300);
    add_multiple(-multiple, old, y.data());
    return 2 * dot(y, y) < misfit ? std::optional(multiple) : std::nullopt;
  }
};

}  // namespace seam::detail
