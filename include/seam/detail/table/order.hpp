#pragma once

#include <algorithm>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "seam/detail/table/roles.hpp"

// The order in which a group's rows are searched.
namespace seam::detail {

inline const std::vector<double>& keys_of(const Variable& column) {
  return column.ranks.empty() ? column.values : column.ranks;
}

/// How a column's values go from one row to the next.
struct StepCounts {
  Index forward = 0;
  Index backward = 0;

  StepCounts(const Variable& column, const Positions& rows) {
    const double* last = nullptr;
    for (const Index row : rows) {
      const double& key = keys_of(column)[to_size(row)];
      if (is_nan(key)) continue;
      if (last != nullptr && key != *last) ++(key > *last ? forward : backward);
      last = &key;
    }
  }

  [[nodiscard]] Index steps() const { return forward + backward; }
};

/// Whether some text has a year, by itself or at the start of 20240331, or a time such as 9:30.
inline bool holds_a_year_or_a_time(std::string_view text) {
  constexpr std::string_view digits = "0123456789";
  for (std::size_t end = 0, first = 0; (first = text.find_first_of(digits, end)) < text.size();) {
    end = (std::min)(text.find_first_not_of(digits, first), text.size());
    const std::string_view number = text.substr(first, end - first);
    if (number.size() >= 4 && number.size() % 2 == 0 && (number.starts_with("19") || number.starts_with("20")))
      return true;
    if (number.size() <= 2 && end + 2 < text.size() && text[end] == ':' &&
        text.find_first_not_of(digits, end + 1) >= end + 3)
      return true;
  }
  return false;
}

/// Whether nearly all of some words do. Few of a repository's hashes do by chance.
inline bool look_like_dates(const std::vector<std::string>& words) {
  return words.size() > 2 && 10 * std::ranges::count_if(words, holds_a_year_or_a_time) >= 9 * std::ssize(words);
}

class Ordering {
 public:
  /// The series' row at each position.
  Positions rows;
  /// The column that the rows are in the order of, if any. No change falls between rows that are equal in it.
  const Variable* axis;
  /// Whether the rows had to be sorted by their labels.
  bool sorted = false;
  /// Why the rows may not run forwards, if they may not.
  std::string ambiguity;

  Ordering(const Roles& roles, const Request& request, Positions given) : rows(std::move(given)), axis(roles.order) {
    if (request.row_order == Request::RowOrder::newest_first) std::ranges::reverse(rows);
    if (axis != nullptr) {
      if (const StepCounts course(*axis, rows); !request.descending && course.forward == 0 && course.backward > 0)
        std::ranges::reverse(rows);
      sort_by(*axis, request.descending);
    } else if (roles.dates != nullptr) {
      if (request.row_order == Request::RowOrder::by_labels) face_forwards(*roles.dates);
    } else if (roles.label) {
      follow(*roles.label, roles, request.row_order != Request::RowOrder::by_labels);
    }
  }

 private:
  /// Beside labels such as commits' hashes, the dates only say which end is the newest. They may well be out of order.
  void face_forwards(const Variable& dates) {
    const StepCounts course(dates, rows);
    sorted = course.backward > 2 * course.forward;
    if (sorted) std::ranges::reverse(rows);
    if (!sorted && course.forward < 2 * course.backward) note_ambiguity(dates, " is not in order");
  }

  void note_ambiguity(const Variable& label, std::string_view what) {
    ambiguity = "column " + in_quotes(label.name) + std::string(what);
  }

  /// Puts the rows in the order of their labels, unless the user has `told` the order. `Auto` then makes the labels its
  /// time axis.
  void follow(const Variable& label, const Roles& roles, bool told) {
    if (label.kind == Variable::Kind::category) {
      if (!told && look_like_dates(label.levels))
        note_ambiguity(label, " seems to hold dates or times, in a form that cannot be read");
      return;
    }
    const StepCounts course(label, rows);
    // A label that takes only a value or two is an annotation.
    if (course.steps() < 2 && label.kind != Variable::Kind::date) return;
    const auto blank = [&](Index row) {
      return is_nan(keys_of(label)[to_size(row)]) && !is_nan(roles.responses.front()->values[to_size(row)]);
    };
    const bool whole = 20 * std::ranges::count_if(rows, blank) <= size_of(rows) && label.faults.empty();
    if (!told) put_in_order(label, roles, course, whole);
    if (!roles.automatic || !tells_time(label) || !whole || course.steps() < 2) return;
    if (course.backward == 0 || StepCounts(label, rows).backward == 0) axis = &label;
  }

  /// `whole` says that nearly every row has a label.
  void put_in_order(const Variable& label, const Roles& roles, const StepCounts& course, bool whole) {
    const auto mostly = [&](Index one, Index other) { return other == 0 || (one > 2 * other && cycles(label, other)); };
    if (mostly(course.forward, course.backward)) return;
    const bool backwards = mostly(course.backward, course.forward);
    if (!tells_time(label) && !roles.label_named)
      return backwards ? note_ambiguity(label, " falls along the rows") : void();
    if (!backwards && !whole) return note_ambiguity(label, " is not in order, and has cells that cannot be sorted");
    if (backwards) std::ranges::reverse(rows);
    sorted = backwards || sort_one_series(label, roles, course);
  }

  /// Labels that recur go back once in each of their cycles. Numbers that have done so twice have also repeated.
  [[nodiscard]] bool cycles(const Variable& label, Index returns) const {
    if (!label.recurs || returns == 1 || label.kind == Variable::Kind::date) return label.recurs;
    std::set<double> seen;
    return std::ranges::any_of(rows, [&](Index row) {
      return !is_nan(label.values[to_size(row)]) && !seen.insert(label.values[to_size(row)]).second;
    });
  }

  /// A clock that was set back, or exports that overlap, repeat a few labels. Several series repeat many, and so do
  /// labels that recur, which then say nothing of the order.
  bool sort_one_series(const Variable& label, const Roles& roles, const StepCounts& given) {
    const Positions unsorted = rows;
    sort_by(label, false);
    const Index repeats = given.steps() - StepCounts(label, rows).forward;
    if (repeats < 3 || 20 * repeats <= size_of(rows)) return true;
    if (label.recurs) {
      rows = unsorted;
      return false;
    }
    const auto back = std::ranges::adjacent_find(
        unsorted, [&](Index a, Index b) { return keys_of(label)[to_size(b)] < keys_of(label)[to_size(a)]; });
    fail(roles.place(back == unsorted.end() ? unsorted.back() : back[1], label),
         ": the rows go back in time and repeat their labels, as several series would; name the column that tells "
         "those apart, or say how one series is ordered",
         Remedy{"group_by"}, Remedy{"order_by"}, Remedy{"row_order"});
  }

  /// Rows with no key go last, and those with equal keys keep their order.
  void sort_by(const Variable& column, bool descending) {
    const std::vector<double>& keys = keys_of(column);
    const auto standing = [&](Index row) {
      const double& key = keys[to_size(row)];
      return std::pair(is_nan(key), is_nan(key) ? 0 : descending ? -key : key);
    };
    const auto before = [&](Index a, Index b) { return standing(a) < standing(b); };
    if (!std::is_sorted(rows.begin(), rows.end(), before)) std::stable_sort(rows.begin(), rows.end(), before);
  }
};

}  // namespace seam::detail
