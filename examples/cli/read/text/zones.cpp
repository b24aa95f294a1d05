#include "read/text/zones.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "read/text/text.hpp"

namespace cli {
namespace {

std::optional<double> offset_of_name(std::string_view name) {
  static constexpr std::array<std::pair<std::string_view, double>, 28> hours{
      {{"", 0},      {"z", 0},     {"utc", 0},  {"west", 1},  {"bst", 1},   {"cet", 1},   {"cest", 2},
       {"eet", 2},   {"eest", 3},  {"msk", 3},  {"jst", 9},   {"kst", 9},   {"aest", 10}, {"aedt", 11},
       {"nzst", 12}, {"nzdt", 13}, {"est", -5}, {"edt", -4},  {"cst", -6},  {"cdt", -5},  {"mst", -7},
       {"mdt", -6},  {"pst", -8},  {"pdt", -7}, {"akst", -9}, {"akdt", -8}, {"hst", -10}, {"gmt", 0}}};
  for (const auto& [known, ahead] : hours) {
    if (name == known) return 3600 * ahead;
  }
  if (name.find_first_not_of("abcdefghijklmnopqrstuvwxyz/_") != std::string_view::npos) return std::nullopt;
  const bool abbreviation = name.size() <= 4 && name.ends_with('t');
  if (!abbreviation && name.find('/') == std::string_view::npos) return std::nullopt;
  // Daylight time is an hour ahead of the standard time beside it.
  return abbreviation && name.ends_with("dt") ? 3600 : 0;
}

}  // namespace

std::optional<double> parse_zone(std::string_view text) {
  text = trim(text);
  const std::size_t sign = text.find_first_of("+-");
  if (sign == std::string_view::npos) return offset_of_name(text);
  const std::size_t end = std::min(text.find_first_not_of("0123456789:", sign + 1), text.size());
  std::string digits(text.substr(sign + 1, end - sign - 1));
  std::erase(digits, ':');
  if (digits.empty() || digits.size() > 4 || !offset_of_name(text.substr(0, sign)) ||
      !offset_of_name(trim(text.substr(end))))
    return std::nullopt;
  const int number = std::stoi(digits) * (digits.size() <= 2 ? 100 : 1);
  // No clock is more than 14 hours from UTC.
  if (number > 1400 || number % 100 > 59) return std::nullopt;
  const int minutes = 60 * (number / 100) + number % 100;
  return (text[sign] == '-' ? -60 : 60) * minutes;
}

}  // namespace cli
