#pragma once

#include <optional>
#include <string_view>

namespace cli {

/// How to read a date that starts with two small numbers, such as 01/02/2024.
enum class DateOrder { day_first, month_first };

/// A date, a time of day or both, as seconds from 1970. docs/command.md lists the forms.
std::optional<double> parse_date(std::string_view cell, DateOrder order);

}  // namespace cli
