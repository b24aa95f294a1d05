#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "seam/detail/monitor/archive.hpp"
#include "seam/detail/monitor/stream.hpp"
#include "seam/detail/table/order.hpp"
#include "seam/detail/table/time_axis.hpp"

namespace seam::detail {

/// The labels of the rows at which a stream's next change may yet be placed.
class OpenLabels {
 public:
  /// For the row that the stream has just taken.
  void add(std::string label, const Stream& stream) {
    labels_.emplace_back(stream.rows() - 1, std::move(label));
    if (labels_.size() < room_) return;
    const std::pair<Index, Positions> open = stream.open_positions();
    std::erase_if(labels_, [&](const Entry& entry) {
      return entry.first < open.first && !std::binary_search(open.second.begin(), open.second.end(), entry.first);
    });
    room_ = 2 * labels_.size();
  }

  [[nodiscard]] std::string at(Index position) const {
    const auto found = std::lower_bound(labels_.begin(), labels_.end(), Entry{position, ""});
    return found != labels_.end() ? found->second : "";
  }

  void keep(Archive& archive) { archive(labels_, room_); }

 private:
  using Entry = std::pair<Index, std::string>;
  std::vector<Entry> labels_;
  std::size_t room_ = 0;
};

// What a watch keeps for each of its series, besides the monitor.

/// The times of a stream's rows.
class Timeline {
 public:
  Timeline() = default;
  /// After a history with this last date and this usual step, in days.
  Timeline(double origin, double step) : origin_(origin), step_(step), dated_(step > 0) {}

  /// Whether a row is too far behind the one before it to be taken. A clock may be set back by an hour.
  [[nodiscard]] bool is_late(const Variable& label, Index row) {
    const double& key = keys_of(label)[to_size(row)];
    if (is_nan(key) || label.recurs) return false;
    const double allowed =
        label.kind == Variable::Kind::date && key == label.values[to_size(row)] ? 1.0 / 24 + 1e-9 : 0;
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
    const double now = !day.empty() ? day.front() : dated_ ? missing : keys_of(label)[to_size(row)];
    if (is_nan(now) || label.kind == Variable::Kind::category || (!dated_ && (label.recurs || (origin_ && !first_))))
      return missing;
    if (!origin_) {
      origin_ = now;
      first_ = true;
    }
    if (step_ == 0) step_ = (std::max)(now - *origin_, 0.0);
    return (first_ ? 1 : 0) + (step_ == 0 ? 0 : day.empty() ? (now - *origin_) / step_ : steps_to(now));
  }

  void keep(Archive& archive) { archive(origin_, step_, dated_, first_, last_, lead_, refused_); }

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

  void keep(Archive& archive) {
    archive(stream, timeline, labels);
    keep_alarm(archive, unreported);
  }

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

// What a request means for a watch.

/// Refuses what only a search of a whole series can do.
inline void require_watchable(const Request& request) {
  const Spec& spec = request.spec;
  const std::array<std::pair<bool, std::string_view>, 21> options{
      {{!request.shared.empty(), "shared"},
       {!request.order_by.empty(), "order_by"},
       {request.row_order == Request::RowOrder::newest_first, "row_order"},
       {request.fill_missing, "fill_missing"},
       {request.method != Request::Method::fast, "method"},
       {!request.at.empty(), "at"},
       {!request.since.empty(), "since"},
       {request.path.has_value(), "path"},
       {spec.lags > 0, "lags"},
       {spec.outliers, "outliers"},
       {spec.clip, "clip"},
       {spec.check, "check"},
       {spec.shrink, "shrink"},
       {spec.regimes, "regimes"},
       {spec.sparse, "sparse"},
       {!request.unit.empty(), "unit"},
       {!request.only.empty(), "only"},
       {spec.dispersion || spec.long_run, "dispersion"},
       {spec.penalty.given(), "penalty"},
       {spec.min_segment.has_value(), "min_segment"},
       {spec.changes.has_value(), "changes"}}};
  for (const auto& [given, option] : options)
    require(!given, "an option is for a search of a whole series, and not for a watch", Remedy{option});
  require(request.responses.size() < 2 || request.each, "a watch takes one response, or watches each by itself",
          Remedy{"each"});
}

/// The options that bear on a watch's state.
inline void keep_options(Archive& archive, const Request& request) {
  const auto listed = [](const std::vector<std::string>& names) {
    std::string text;
    for (const std::string& name : names) text += name + '\n';
    return text;
  };
  const Spec& spec = request.spec;
  std::vector<std::string> seasons{message(spec.season), spec.seasons ? "given" : ""};
  for (const Season& season : spec.seasons.value_or(std::vector<Season>())) seasons.push_back(name_of(season));
  const std::vector<std::pair<std::string_view, std::string>> options{
      {"model", std::string(name_of(spec.model))},
      {"shape", exactly(spec.shape.value_or(0))},
      {"log", spec.log ? "on" : ""},
      {"trend", spec.trend ? "on" : ""},
      {"season", listed(seasons)},
      {"each", request.each ? "on" : ""},
      {"response", listed(request.responses)},
      {"predictors", listed(request.predictors)},
      {"no_intercept", request.no_intercept ? "on" : ""},
      {"offset", request.offset},
      {"weights", request.weights},
      {"exposure", request.exposure},
      {"trials", request.trials},
      {"group_by", request.group_by},
      {"direction", message(static_cast<int>(request.direction))},
      {"min_size", exactly(request.min_size) + ' ' + exactly(request.min_share)}};
  for (const auto& [option, value] : options) archive.expect(option, value);
}

// These two are defined in learn.hpp.

/// The model that a request names or implies, or else a guess.
template <std::same_as<Request> R>
Stream::Setup model_to_watch(const R& request);

/// A monitor that goes on from the end of these rows of a history.
template <std::same_as<Request> R>
Watched watched_after(const Roles& roles, const Positions& rows, const R& request, double false_alarm_every);

}  // namespace seam::detail
