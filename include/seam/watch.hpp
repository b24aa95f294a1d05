#pragma once

#include <algorithm>
#include <concepts>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "seam/detail/base/rows/copy.hpp"
#include "seam/detail/monitor/watched.hpp"
#include "seam/detail/table/cells.hpp"

#if !defined(SEAM_COMPILED)
#include "seam/detail/monitor/learn.hpp"
#endif

namespace seam {

/// Monitors for a table whose rows arrive in batches: one for each group, as a `Request` says. It does all that the
/// command's watch does, but for reading and printing.
class Watch {
 public:
  struct News {
    /// Those that pass the request's filters.
    std::vector<Alarm> alarms{};
    /// What is wrong with each row that was refused. Such a row is skipped, as one with a missing cell is.
    std::vector<std::string> faults{};
    /// Why the rest of the batch was not taken, if the rows run backwards or hold too many groups.
    std::string error{};
    std::vector<Remedy> remedies{};
  };

  template <std::same_as<Request> R = Request>
  explicit Watch(R request = {}, const double& false_alarm_every = detail::usual_false_alarm_every)
      : Watch(detail::Internal{}, std::move(request), false_alarm_every) {
    detail::require(request_.spec.season == 0 && request_.spec.seasons.value_or(std::vector<Season>()).empty(),
                    "a watch learns its seasons from a history, and has none", Remedy{"history"});
  }

  /// Each group goes on from the end of its history. One that has too little starts afresh, with a note.
  template <std::same_as<Request> R = Request>
  Watch(const Series& history, R request, const double& false_alarm_every = detail::usual_false_alarm_every)
      : Watch(detail::Internal{}, std::move(request), false_alarm_every) {
    const detail::Roles roles = roles_in(history);
    const std::vector<detail::Group> groups = detail::split_groups(roles);
    detail::require(groups.size() * roles.responses.size() <= detail::monitoring::most_series, too_many_series(),
                    Remedy{"group_by"});
    for (const detail::Group& group : groups) {
      for (const Variable* response : roles.responses) {
        detail::Roles own = roles;
        own.responses = {response};
        const std::string name = detail::series_name(roles, request_, group.name, *response);
        try {
          monitors_.emplace(name, detail::watched_after<R>(own, group.rows, request_, false_alarm_every));
        } catch (const Error& error) {
          if (roles.group == nullptr && !request_.each) throw;
          notes_.push_back(detail::message("group ", detail::in_quotes(name), " starts afresh: ", error.what()));
        }
      }
    }
  }

  /// Goes on from what `save` gave. It throws unless the state is whole, and the other arguments are as they were.
  template <std::same_as<Request> R = Request>
  [[nodiscard]] static Watch restore(std::string_view state, R request = {},
                                     const double& false_alarm_every = detail::usual_false_alarm_every) {
    Watch watch(detail::Internal{}, std::move(request), false_alarm_every);
    detail::Archive archive("watch", state);
    detail::keep_options(archive, watch.request_);
    archive(watch.ungrouped_);
    for (std::size_t left = archive.count(0); left > 0; --left) {
      std::pair<std::string, Watched> one{"", {watch.fresh_}};
      archive(one);
      watch.monitors_.insert(std::move(one));
    }
    return watch;
  }

  /// All that it knows, as bytes that any later release reads.
  [[nodiscard]] std::string save() const {
    detail::Archive archive("watch");
    detail::keep_options(archive, request_);
    Index ungrouped = ungrouped_;
    archive(ungrouped);
    archive.count(monitors_.size());
    for (std::pair<std::string, Watched> one : monitors_)
      archive(one);  // NOLINT(performance-for-range-copy): `keep` may write
    return archive.finish();
  }

  /// Every batch must have the same columns. If `strict`, the first fault is thrown, and that row is not counted.
  News push(const Series& rows, bool strict = false) {
    News news;
    if (rows.rows() == 0) return news;
    const detail::Roles roles = roles_in(rows);
    for (Index row = 0; row < rows.rows() && news.error.empty(); ++row) {
      const std::string group = roles.group != nullptr ? roles.group->text(row) : "";
      if (roles.group != nullptr && group.empty()) {
        ++ungrouped_;
        continue;
      }
      for (const Variable* response : roles.responses)
        take(roles, row, detail::series_name(roles, request_, group, *response), *response, strict, news);
    }
    if (strict && !news.error.empty()) throw Error(news.error, news.remedies);
    return news;
  }

  /// How many rows were skipped, counted once for each response.
  [[nodiscard]] Index skipped() const {
    Index count = ungrouped_;
    for (const auto& [name, one] : monitors_) count += one.stream.skipped();
    return count;
  }

  /// How many monitors have yet to see enough rows to judge one.
  [[nodiscard]] Index learning() const {
    return static_cast<Index>(
        std::ranges::count_if(monitors_, [](const auto& one) { return one.second.stream.learning(); }));
  }

  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  using Watched = detail::Watched;

  template <std::same_as<Request> R>
  Watch(detail::Internal /*bare*/, R request, const double& false_alarm_every)
      : request_(validated(std::move(request))), fresh_(detail::model_to_watch<R>(request_), false_alarm_every) {}

  static Request validated(Request request) {
    request = detail::validated(std::move(request));
    detail::require_watchable(request);
    request.drop_missing = true;
    return request;
  }

  [[nodiscard]] detail::Roles roles_in(const Series& rows) const {
    detail::Roles roles(rows, request_);
    const std::size_t coefficients = roles.predictors.size() + (request_.no_intercept ? 0 : 1);
    detail::require(std::cmp_less_equal(coefficients, detail::monitoring::most_coefficients), "there would be ",
                    coefficients, " coefficients, and a monitor's limit is ", detail::monitoring::most_coefficients,
                    "; name fewer predictors", Remedy{"predictors"});
    for (const Variable* column : roles.predictors) {
      detail::require(column->kind == Variable::Kind::number || column->kind == Variable::Kind::time, "column ",
                      detail::in_quotes(column->name),
                      " is no number, and a watch cannot know its levels in advance; leave it out of the predictors",
                      Remedy{"predictors"});
    }
    return roles;
  }

  /// The row's numbers, or nothing if one is missing.
  std::optional<detail::Reading> read(const detail::Roles& roles, Index row, const Variable& response) {
    bool complete = true;
    const auto value = [&](const Variable* column, double otherwise) {
      complete &= column == nullptr || roles.has_value(*column, row, true);
      return column != nullptr ? column->values[detail::to_size(row)] : otherwise;
    };
    x_.assign(request_.no_intercept ? 0 : 1, 1.0);
    for (const Variable* column : roles.predictors) x_.push_back(value(column, 0));
    detail::Reading reading{x_, value(&response, 0), value(roles.weights, 1), value(roles.offset, 0)};
    const double exposure = value(roles.exposure, 1);
    const double trials = value(roles.trials, 1);
    if (!complete) return std::nullopt;
    if (roles.exposure != nullptr) reading.offset += detail::log_of_exposure(exposure, row);
    if (roles.trials != nullptr) detail::require_successes(reading.y, trials, row);
    if (trials > 0) reading.y /= trials;
    reading.weight *= trials;
    return reading;
  }

  [[nodiscard]] const Variable& column_of(const BadValue& bad, const detail::Roles& roles,
                                          const Variable& response) const {
    using In = BadValue::In;
    if (bad.in == In::x) return *roles.predictors[detail::to_size(bad.column - (request_.no_intercept ? 0 : 1))];
    if (bad.in == In::y) return response;
    if (bad.in == In::trials) return *roles.trials;
    return *(bad.in == In::weights ? roles.weights : bad.in == In::offset ? roles.offset : roles.exposure);
  }

  static std::string too_many_series() {
    return detail::message("there are more than the limit of ", detail::monitoring::most_series,
                           " series to watch; are they grouped by an identifier?");
  }

  /// Throws for a row that is late, unless that is the way of the rows.
  void require_order(const detail::Roles& roles, Index row, Watched& one, News& news) const {
    if (!roles.label || roles.label->kind == Variable::Kind::category ||
        request_.row_order != Request::RowOrder::by_labels)
      return;
    const bool late = one.timeline.is_late(*roles.label, row);
    if (!late && !one.timeline.runs_backwards()) return;
    const std::string place = roles.series.place(row) + ", at " + roles.label->text(row);
    detail::require(one.timeline.runs_backwards(), place, ": the rows run backwards here");
    news.error =
        place +
        ": the rows run backwards in time; put the oldest first, or name the column that tells several series apart";
    news.remedies = {{"group_by"}, {"row_order", "oldest-first"}};
  }

  void name_parts(const detail::Roles& roles, Index row, const std::string& name, const Watched& one,
                  Alarm& alarm) const {
    if (roles.label)
      alarm.label = alarm.change_point + 1 == alarm.rows ? roles.label->text(row) : one.labels.at(alarm.change_point);
    alarm.group = name;
    alarm.coefficients = request_.predictors;
    if (!request_.no_intercept) alarm.coefficients.insert(alarm.coefficients.begin(), "(intercept)");
    alarm.coefficients.resize(detail::to_size(alarm.coefficients_after.size()), "(trend)");
  }

  void take(const detail::Roles& roles, Index row, const std::string& name, const Variable& response, bool strict,
            News& news) {
    auto found = monitors_.find(name);
    if (found == monitors_.end() && monitors_.size() == detail::monitoring::most_series) {
      news.error = too_many_series();
      news.remedies = {{"group_by"}};
    }
    if (!news.error.empty()) return;
    if (found == monitors_.end()) found = monitors_.emplace(name, Watched{fresh_}).first;
    Watched& one = found->second;
    try {
      const std::optional<detail::Reading> reading = read(roles, row, response);
      if (!reading || (reading->y < 0 && detail::is_sentinel(reading->y, one.stream.range()))) return one.stream.skip();
      require_order(roles, row, one, news);
      if (!news.error.empty()) return;
      std::optional<Alarm> alarm =
          one.stream.push(*reading, roles.label ? one.timeline.time_of(*roles.label, row) : detail::missing);
      if (alarm) name_parts(roles, row, name, one, *alarm);
      if (alarm) alarm = one.filtered(std::move(*alarm), request_);
      if (alarm) news.alarms.push_back(std::move(*alarm));
      if (roles.label) one.labels.add(roles.label->text(row), one.stream);
      return;
    } catch (const BadValue& bad) {
      news.faults.push_back(roles.place(row, column_of(bad, roles, response)) + ": the value " + bad.problem);
    } catch (const Error& error) {
      news.faults.emplace_back(error.what());
    }
    if (strict) throw Error(news.faults.back());
    one.stream.skip();
  }

  Request request_;
  /// What a new group starts from.
  detail::Stream fresh_;
  std::map<std::string, Watched> monitors_;
  Index ungrouped_ = 0;
  std::vector<std::string> notes_;
  std::vector<double> x_;
};

}  // namespace seam
