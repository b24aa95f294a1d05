#pragma once

#include <optional>
#include <string_view>

namespace cli {

/// The character before a number's decimals. The other one may then separate its thousands.
enum class Decimal : char { point = '.', comma = ',' };

/// Empty, NA, NaN and their like.
bool is_missing(std::string_view cell);
/// What statistical offices and programs write for a missing number or date, such as `..` or `None`. Among words it
/// is one more word.
bool is_placeholder(std::string_view cell);
/// 1 for TRUE or yes, and 0 for FALSE or no.
std::optional<double> parse_truth(std::string_view cell);
/// The common cases of `parse_number`, at a fraction of the cost: a sign, digits, a decimal mark and an exponent.
/// Returning an optional would stall the processor at every cell.
bool parse_plain_number(std::string_view cell, Decimal decimal, double& value);
/// Thousands may be separated, by spaces and apostrophes too, but only into groups of three.
std::optional<double> parse_number(std::string_view cell, Decimal decimal);

/// A number as a report shows it.
struct Amount {
  double value = 0;
  /// "%", a currency, or nothing.
  std::string_view unit;
  /// A mark such as `*` or `(p)` followed the number.
  bool flagged = false;
};

/// A number, perhaps with a currency, as a percentage (a hundredth each), or in the brackets that make it negative.
std::optional<Amount> parse_amount(std::string_view cell, Decimal decimal);
/// An amount, or a number followed by any unit, as in `12 ms`, or by a flag. A unit points into `cell`.
std::optional<Amount> parse_measurement(std::string_view cell, Decimal decimal);

/// Takes the mark off a limit such as <0.5, and returns the side on which the true value lies: -1, 1, or 0 for no
/// limit.
int strip_limit(std::string_view& cell);

}  // namespace cli
