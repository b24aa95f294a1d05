#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "seam/detail/table/dates.hpp"
#include "seam/detail/table/selection.hpp"
#include "seam/detail/table/time_axis.hpp"

namespace seam::detail {

/// The first position from a date or a time on, if `when` is one. `number` is its value, if it is a whole number. A
/// time with a zone is an instant, and any other is by the rows' own clock.
inline std::optional<Index> position_in_time(const std::string& when, double number, const Variable& time,
                                             const Positions& order) {
  const auto first_from = [&](double from, const std::vector<double>& times) {
    // A tenth of a millisecond allows for rounding.
    return static_cast<Index>(
        std::ranges::find_if(order, [&](Index row) { return times[to_size(row)] >= from - 1e-9; }) - order.begin());
  };
  const bool dates = time.kind == Variable::Kind::date;
  // A year stands for its first day. A date must read the same in either order, and only labels that recur lack a year.
  const std::string text = when.size() == 4 && !is_nan(number) ? when + "-01" : when;
  const std::optional<Moment> moment = parse_moment(text, DateOrder::day_first);
  const bool is_date = moment && parse_moment(text, DateOrder::month_first).value_or(*moment) == *moment &&
                       (time.recurs || !parse_moment(text, DateOrder::no_year));
  if (is_date && (dates || !time.clock.empty()))
    return first_from((moment->whole + moment->fraction) / 86400,
                      time.clock.empty() || (moment->zoned && dates) ? time.values : time.clock);
  return time.kind == Variable::Kind::time && !is_nan(number) ? std::optional(first_from(number, time.values))
                                                              : std::nullopt;
}

/// Whether a number is a year, and no count of rows: the rows are dated within a decade of it.
inline bool is_year(double number, const Variable& time, const Positions& order) {
  constexpr double decade = 10;
  const auto year_at = [&](Index row) {
    const std::vector<double> day = clock_at(time, {row});
    return day.empty() || time.recurs ? infinite_cost : 1970 + day.front() / days_in_a_year;
  };
  return tells_time(time) &&
         std::ranges::any_of(order, [&](Index row) { return std::abs(year_at(row) - number) <= decade; });
}

/// The position at which `when` starts. It is tried as a label, or a cell of any other text column; as a year; as a
/// change point; as a date or a time that falls between rows or beyond them; and as a commit's hash, of which either
/// may be cut short.
inline Index position_of(const std::string& when, std::string_view option, const Roles& roles,
                         const Selection& selection) {
  const Positions order = selection.order.list();
  const auto first_that = [&](auto holds) {
    return static_cast<Index>(std::find_if(order.begin(), order.end(), holds) - order.begin());
  };
  Variables labels{roles.label.get()};
  for (const auto& column : roles.series.columns()) {
    if (column->kind == Variable::Kind::category && column.get() != roles.group.get()) labels.push_back(column.get());
  }
  std::erase(labels, nullptr);
  const auto first_labelled = [&](auto matches) {
    Index found = size_of(order);
    for (std::size_t i = 0; i < labels.size() && found == size_of(order); ++i)
      found = first_that([&](Index row) { return matches(labels[i]->text(row)); });
    return found;
  };
  if (const Index found = first_labelled([&](const std::string& text) { return text == when; }); found < size_of(order))
    return found;

  std::int64_t number = -1;
  const bool whole =
      std::from_chars(when.data(), when.data() + when.size(), number).ptr == when.data() + when.size() && number >= 0;
  const Variable* const time = roles.label.get();
  if (whole && number <= size_of(order) &&
      !(when.size() == 4 && time != nullptr && is_year(to_double(number), *time, order)))
    return static_cast<Index>(number);
  if (const std::optional<Index> found =
          time != nullptr ? position_in_time(when, whole ? to_double(number) : missing, *time, order) : std::nullopt)
    return *found;

  constexpr std::size_t shortest_hash = 4;
  const bool is_hash = when.find_first_not_of("0123456789abcdef") == std::string::npos;
  const Index found = first_labelled([&](const std::string& text) {
    return is_hash && (std::min)(text.size(), when.size()) >= shortest_hash &&
           (text.starts_with(when) || when.starts_with(text));
  });
  const std::string fault =
      message(in_quotes(when), " is no row's label, and no change point from 0 to ", order.size());
  require(found < size_of(order) || roles.label, fault, "; no column labels the rows", Remedy{option}, Remedy{"time"});
  require(found < size_of(order), fault, Remedy{option});
  return found;
}

/// The change points of `Request::at`, among the rows that are kept. One of many columns may have ended before such a
/// change, or begun after it, and then has none.
inline Positions known_changes(const Request& request, const Roles& roles, const Selection& selection) {
  Positions changes;
  for (const std::string& when : request.at) {
    const Index position = position_of(when, "at", roles, selection);
    const Index change = selection.kept.count_before(position);
    const bool inside = change > 0 && change < size_of(selection.kept);
    require(inside || (request.each && position > 0 && position < size_of(selection.order)), "a change is known at ",
            in_quotes(when), ", but there is no row ", change > 0 ? "from there on" : "before it", Remedy{"at"});
    if (inside) changes.push_back(change);
  }
  sort_unique(changes);
  return changes;
}

}  // namespace seam::detail
