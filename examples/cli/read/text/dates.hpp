#pragma once

#include <optional>
#include <seam/detail/table/dates.hpp>
#include <string_view>

namespace cli {

using seam::detail::DateOrder;
using seam::detail::Moment;

/// A date, a time of day or both, as seconds from 1970. docs/command.md lists the forms.
std::optional<Moment> parse_date(std::string_view cell, DateOrder order);
/// Whether it may be a time of day or a date with no year, which comes round again.
bool recurs(std::string_view cell);

/// In any order.
bool is_date(std::string_view cell);

}  // namespace cli
