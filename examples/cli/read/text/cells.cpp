#include "read/text/cells.hpp"

#include <fast_float/fast_float.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "read/text/text.hpp"

namespace cli {
namespace {

bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  if (found) text.remove_prefix(prefix.size());
  return found;
}

/// Moves the leading digits to `plain`, and counts them.
std::size_t take_digits(std::string_view& text, std::string& plain) {
  const auto count = static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
  plain += text.substr(0, count);
  text.remove_prefix(count);
  return count;
}

bool take_separator(std::string_view& text, Decimal decimal) {
  // The last four are the no-break space in two encodings, the narrow one, and a curly apostrophe.
  const std::array<std::string_view, 7> separators{
      decimal == Decimal::point ? "," : ".", " ", "'", "\xC2\xA0", "\xA0", "\xE2\x80\xAF", "\xE2\x80\x99"};
  return std::any_of(separators.begin(), separators.end(),
                     [&](std::string_view one) { return take_prefix(text, one); });
}

/// Takes a unit from either end, if the amount has none yet.
void take_unit(std::string_view& text, Amount& amount) {
  // The survey tries every plain number here too, and no unit starts or ends as one does.
  const auto numeral = [](char c) { return is_digit(c) || c == '-'; };
  if (text.empty() || (numeral(text.front()) && numeral(text.back()))) return;
  // The last three are €, £ and ¥ in Windows-1252.
  static constexpr std::array<std::string_view, 34> units{
      "%",   "US$", "R$",  "A$",  "C$", "HK$", "NZ$", "$",    "€",    "£",   "¥",   "₹",
      "₩",   "₽",   "₺",   "₪",   "₦",  "₱",   "฿",   "USD",  "EUR",  "GBP", "CHF", "JPY",
      "CAD", "AUD", "INR", "CNY", "kr", "zł",  "Kč",  "\x80", "\xA3", "\xA5"};
  for (const std::string_view unit : units) {
    if (!amount.unit.empty() || (!text.ends_with(unit) && !text.starts_with(unit))) continue;
    amount.unit = unit;
    text = text.starts_with(unit) ? text.substr(unit.size()) : text.substr(0, text.size() - unit.size());
    for (const std::string_view space : {"\xE2\x80\xAF", "\xC2\xA0", "\xA0"}) {
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
    text = trim(text);
  }
}

}  // namespace

bool is_missing(std::string_view cell) {
  if (cell.size() > 4) return false;
  const std::string word = lower_case(cell);
  return word.empty() || word == "na" || word == "nan" || word == "n/a" || word == "#n/a" || word == "null";
}

bool is_placeholder(std::string_view cell) {
  constexpr std::array<std::string_view, 15> marks{".", "..", "...",  "…",    ":",    "-",   "--", "–",
                                                   "—", "?",  "none", "<na>", "n.a.", "nat", "\\n"};
  return cell.size() <= 4 && std::find(marks.begin(), marks.end(), lower_case(cell)) != marks.end();
}

std::optional<double> parse_truth(std::string_view cell) {
  const std::string word = lower_case(cell.substr(0, 6));
  if (word == "true" || word == "yes") return 1;
  if (word == "false" || word == "no") return 0;
  return std::nullopt;
}

bool parse_plain_number(std::string_view cell, Decimal decimal, double& value) {
  // Up to 15 digits and their power of ten are exact doubles, so one division rounds correctly (Clinger, 1990). Leaving
  // these to fast_float makes the reading of a whole file of six-digit numbers 16% slower.
  static constexpr std::array powers{1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  static constexpr std::array signs{1.0, -1.0};
  const auto negative = static_cast<std::size_t>(cell.starts_with('-'));
  std::int64_t digits = 0;
  std::size_t mark = cell.size();
  std::size_t i = negative;
  for (; i < cell.size() && cell.size() - negative <= powers.size(); ++i) {
    if (is_digit(cell[i])) {
      digits = 10 * digits + (cell[i] - '0');
    } else if (cell[i] != static_cast<char>(decimal) || std::exchange(mark, i) != cell.size()) {
      break;
    }
  }
  if (i == cell.size()) {
    value = signs[negative] * static_cast<double>(digits) / powers[mark < i ? i - 1 - mark : 0];
    return i > negative + (mark < i ? 1 : 0);
  }
  const char* const end = cell.data() + cell.size();
  const fast_float::parse_options form(fast_float::chars_format::general, static_cast<char>(decimal));
  const auto [stop, error] = fast_float::from_chars_advanced(cell.data(), end, value, form);
  return error == std::errc() && stop == end && std::isfinite(value);
}

std::optional<double> parse_number(std::string_view cell, Decimal decimal) {
  double value = 0;
  if (parse_plain_number(cell, decimal, value)) return value;
  std::string plain;
  if (!take_prefix(cell, "+") && (take_prefix(cell, "-") || take_prefix(cell, "\xE2\x88\x92"))) plain = "-";
  const bool leading_zero = cell.starts_with('0');
  const std::size_t leading = take_digits(cell, plain);
  while (take_separator(cell, decimal)) {
    if (leading == 0 || leading > 3 || leading_zero || take_digits(cell, plain) != 3) return std::nullopt;
  }
  if (cell.starts_with(static_cast<char>(decimal))) {
    cell.remove_prefix(1);
    take_digits(cell, plain += '.');
  }
  if (!cell.empty() && cell.front() != 'e' && cell.front() != 'E') return std::nullopt;
  return parse_plain_number(plain += cell, Decimal::point, value) ? std::optional(value) : std::nullopt;
}

std::optional<Amount> parse_amount(std::string_view cell, Decimal decimal) {
  if (const std::optional<double> plain = parse_number(cell, decimal)) return Amount{*plain, {}};
  if (cell.find_first_of("0123456789") == std::string_view::npos) return std::nullopt;
  // The unit may stand outside the sign or the brackets, or inside.
  Amount amount;
  take_unit(cell, amount);
  const bool bracketed = cell.starts_with('(') && cell.ends_with(')');
  if (bracketed) cell = trim(cell.substr(1, cell.size() - 2));
  const bool negative = bracketed || take_prefix(cell, "-") || take_prefix(cell, "\xE2\x88\x92");
  if (!negative) take_prefix(cell, "+");
  take_unit(cell, amount);
  const std::optional<double> number = parse_number(cell, decimal);
  if (!number || (negative && std::signbit(*number)) || (!bracketed && amount.unit.empty())) return std::nullopt;
  amount.value = (negative ? -*number : *number) / (amount.unit == "%" ? 100 : 1);
  return amount;
}

int strip_limit(std::string_view& cell) {
  constexpr std::array<std::pair<std::string_view, int>, 6> marks{
      {{"<=", -1}, {"<", -1}, {"≤", -1}, {">=", 1}, {">", 1}, {"≥", 1}}};
  for (const auto& [mark, side] : marks) {
    if (!cell.starts_with(mark)) continue;
    cell = trim(cell.substr(mark.size()));
    return side;
  }
  return 0;
}

std::optional<Amount> parse_measurement(std::string_view cell, Decimal decimal) {
  if (const std::optional<Amount> amount = parse_amount(cell, decimal)) return amount;
  // Eurostat's flags, for a break, an estimate, a provisional figure and so on.
  constexpr std::string_view flags = "bcdefpru";
  constexpr std::size_t longest_unit = 12;
  const std::size_t end = cell.find_last_of("0123456789") + 1;
  const std::string_view suffix = trim(cell.substr(end));
  std::optional<Amount> amount = parse_amount(cell.substr(0, end), decimal);
  if (!amount || suffix.empty() || suffix.size() > longest_unit || !amount->unit.empty()) return std::nullopt;
  const bool bracketed = suffix.size() == 3 && (suffix.front() == '(' || suffix.front() == '[');
  const bool letters = cell[end] == ' ' && suffix.size() <= 2 && suffix.find_first_not_of(flags) == std::string::npos;
  amount->flagged = bracketed || letters || suffix.find_first_not_of('*') == std::string::npos || suffix == "†";
  if (amount->flagged) return amount;
  amount->unit = suffix;
  const auto in_unit = [](char c) { return static_cast<unsigned char>(c) >= 'A' ? c != '|' : c == '/'; };
  return std::all_of(suffix.begin(), suffix.end(), in_unit) ? amount : std::nullopt;
}

}  // namespace cli
