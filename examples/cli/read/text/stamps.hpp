#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "read/text/dates.hpp"

// The times that programs write in a fixed layout, and the words around a date that say nothing more.
namespace cli {

/// Text in lower case, without a weekday, brackets, a remark on the zone, the "th" of a day or the "at" of a time.
std::string bare_date(std::string_view text);

/// Such text as git, `date`, Apache or ISO 8601's basic format writes it.
std::optional<Moment> parse_stamp(const std::string& text);

/// 202403, 20240331, 2024033112 and so on down to the second, as days since 1970.
std::optional<double> parse_date_digits(double number);

}  // namespace cli
