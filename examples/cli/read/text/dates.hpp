#pragma once

#include <optional>
#include <string_view>

namespace cli {

/// How to read a date whose parts do not say what they are, such as 01/02/03. Jan-21 is a month, but for `no_year`.
enum class DateOrder { day_first, month_first, year_first, no_year };

/// A point on a line, in two parts, since one double cannot tell nanoseconds apart.
struct Moment {
  double whole = 0;
  double fraction = 0;
  /// How many seconds the clock that it was written by is ahead of UTC. It plays no part in comparisons.
  double zone = 0;

  friend bool operator==(const Moment& a, const Moment& b) { return a.whole == b.whole && a.fraction == b.fraction; }
  friend bool operator<(const Moment& a, const Moment& b) {
    return a.whole < b.whole || (a.whole == b.whole && a.fraction < b.fraction);
  }
};

/// A date, a time of day or both, as seconds from 1970. docs/command.md lists the forms.
std::optional<Moment> parse_date(std::string_view cell, DateOrder order);
/// Whether it may be a time of day or a date with no year, which comes round again.
bool recurs(std::string_view cell);

/// In any order.
bool is_date(std::string_view cell);

}  // namespace cli
