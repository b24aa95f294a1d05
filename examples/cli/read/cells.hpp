#pragma once

#include <optional>
#include <string_view>

namespace cli {

/// The character before a number's decimals. The other one may then separate its thousands.
enum class Decimal : char { point = '.', comma = ',' };

/// Empty, NA, NaN and their like.
bool is_missing(std::string_view cell);
/// 1 for TRUE or yes, and 0 for FALSE or no.
std::optional<double> parse_truth(std::string_view cell);
/// Thousands may be separated, by spaces and apostrophes too, but only into groups of three.
std::optional<double> parse_number(std::string_view cell, Decimal decimal);

}  // namespace cli
