#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "seam/monitor/labels.hpp"
#include "seam/series/order.hpp"
#include "seam/series/time_axis.hpp"

// What a watch keeps for each of its series, besides the monitor.
namespace seam::detail {

/// The times of a stream's rows.
class Timeline {
 public:
  Timeline() = default;
  /// After a history with this last date and this usual step, in days.
  Timeline(double origin, double step) : origin_(origin), step_(step), dated_(step > 0) {}

  /// Whether a row is too far behind the one before it to be taken. A clock may be set back by an hour.
  [[nodiscard]] bool is_late(const Variable& label, Index row) {
    const double& key = keys_of(label)[at(row)];
    if (is_nan(key) || label.recurs) return false;
    const double allowed = label.kind == Variable::Kind::date && key == label.values[at(row)] ? 1.0 / 24 + 1e-9 : 0;
    if (last_ && key != *last_) lead_ += key > *last_ ? 1 : -1;
    refused_ = last_ && key < *last_ - allowed ? refused_ + 1 : 0;
    if (refused_ == 0) last_ = key;
    return refused_ > 0;
  }

  /// Whether that is the way of the rows, and no stray one: several in turn were late, or most steps have gone back.
  [[nodiscard]] bool runs_backwards() const { return refused_ >= 3 || lead_ <= -8; }

  /// The usual steps from the history's last row to this one, or NaN if its label does not tell. With no history the
  /// stream's first row is at 1, and its first step is the usual one.
  [[nodiscard]] double time_of(const Variable& label, Index row) {
    const std::vector<double> day = clock_at(label, {row});
    const double now = !day.empty() ? day.front() : dated_ ? missing : keys_of(label)[at(row)];
    if (is_nan(now) || label.kind == Variable::Kind::category || (!dated_ && (label.recurs || (origin_ && !first_))))
      return missing;
    if (!origin_) {
      origin_ = now;
      first_ = true;
    }
    if (step_ == 0) step_ = (std::max)(now - *origin_, 0.0);
    return (first_ ? 1 : 0) + (step_ == 0 ? 0 : day.empty() ? (now - *origin_) / step_ : steps_to(now));
  }

 private:
  /// A row belongs to its day whatever the hour, and to its month whatever the day, if the step is that long.
  [[nodiscard]] double steps_to(double day) const {
    const auto month = [](double days) { return 12.0 * static_cast<int>(date_of(days).year()) + month_of(days); };
    if (const double months = whole_months(step_); months > 0) return (month(day) - month(*origin_)) / months;
    return step_ < 0.9 ? (day - *origin_) / step_ : (std::floor(day) - std::floor(*origin_)) / step_;
  }

  std::optional<double> origin_;
  double step_ = 0;
  bool dated_ = false;
  /// Whether the origin is the stream's own first row.
  bool first_ = false;
  std::optional<double> last_;
  /// The steps forwards less those back, and the late rows since the last that was taken.
  Index lead_ = 0;
  Index refused_ = 0;
};

/// The monitor of one series of a watch.
struct Watched {
  Stream stream;
  Timeline timeline{};
  OpenLabels labels{};
  /// The first alarm since the level last moved by the least size that is asked for, if none has since.
  std::optional<Alarm> unreported{};

  /// An alarm, if it passes a request's filters. One that is too small counts from the level before the first such
  /// alarm, so that a leak adds up.
  std::optional<Alarm> filtered(Alarm alarm, const Request& request) {
    const auto is_large = [&](const Alarm& one) {
      return one.effect >= (std::max)(request.min_size, request.min_share * std::abs(one.before));
    };
    if (!is_large(alarm) && unreported) {
      alarm.change_point = unreported->change_point;
      alarm.label = unreported->label;
      alarm.before = unreported->before;
      alarm.coefficients_before = unreported->coefficients_before;
      alarm.effect = std::abs(alarm.after - alarm.before);
    }
    if (!is_large(alarm)) {
      unreported = std::move(alarm);
      return std::nullopt;
    }
    unreported.reset();
    const bool passes = request.direction == Request::Direction::any ||
                        (alarm.moves_level() && request.passes(alarm.after - alarm.before, alarm.before));
    return passes ? std::optional(std::move(alarm)) : std::nullopt;
  }
};

}  // namespace seam::detail
