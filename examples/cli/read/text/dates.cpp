#include "read/text/dates.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "read/text/stamps.hpp"
#include "read/text/text.hpp"

namespace cli {
std::optional<Moment> parse_date(std::string_view cell, DateOrder order) {
  constexpr std::size_t longest = 96;
  if (cell.size() > longest) return std::nullopt;
  if (const std::optional<Moment> plain = seam::detail::parse_moment(std::string(cell), order)) return plain;
  const std::string bare = bare_date(lower_case(cell));
  if (const std::optional<Moment> plain = seam::detail::parse_moment(bare, order)) return plain;
  return order == DateOrder::no_year ? std::nullopt : parse_stamp(bare);
}

bool recurs(std::string_view cell) {
  return parse_date(cell, DateOrder::no_year) && cell.find("days") == std::string_view::npos;
}

bool is_date(std::string_view cell) {
  constexpr std::array orders{DateOrder::day_first, DateOrder::month_first, DateOrder::year_first, DateOrder::no_year};
  return std::any_of(orders.begin(), orders.end(),
                     [&](DateOrder order) { return parse_date(cell, order).has_value(); });
}

}  // namespace cli
