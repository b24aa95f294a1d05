#pragma once

#include <compare>
#include <optional>
#include <string_view>

namespace cli {

/// How to read a date whose parts do not say what they are, such as 01/02/03. Jan-21 is a month, but for `no_year`.
enum class DateOrder { day_first, month_first, year_first, no_year };

/// A point on a line, in two parts, since one double cannot tell nanoseconds apart.
struct Moment {
  double whole = 0;
  double fraction = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the 0 that the comparison is made with
  friend auto operator<=>(const Moment&, const Moment&) = default;
};

/// A date, a time of day or both, as seconds from 1970. docs/command.md lists the forms.
std::optional<Moment> parse_date(std::string_view cell, DateOrder order);
/// In any order.
bool is_date(std::string_view cell);

}  // namespace cli
