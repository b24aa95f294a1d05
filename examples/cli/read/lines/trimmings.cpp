#include "read/lines/trimmings.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "read/text/cells.hpp"
#include "read/text/dates.hpp"
#include "read/text/text.hpp"

namespace cli {

bool is_comment(std::string_view line, bool fits) {
  line = trim(line);
  if (!line.starts_with('#')) return false;
  if (line.size() == 1 || line[1] == ' ' || line[1] == '#') return true;
  const std::string word = lower_case(line.substr(0, line.find_first_of(",;|\t ")));
  return !fits && word != "#n/a" && !word.ends_with('!') && !word.ends_with('?');
}

bool has_a_label(const std::vector<std::string_view>& cells) {
  if (cells.size() < 2 || !cells.front().starts_with('#') || is_value(trim(cells.front().substr(1)))) return false;
  return std::any_of(cells.begin() + 1, cells.end(), is_value);
}

bool is_value(std::string_view cell) {
  return parse_amount(cell, Decimal::point) || parse_amount(cell, Decimal::comma) || is_date(cell);
}

bool is_rule(std::string_view line) {
  line = trim(line);
  if (line.starts_with("```") || line.starts_with("~~~")) return true;
  if (line.find_first_not_of("-=_+|:*,; \t") != std::string_view::npos) return false;
  const auto has = [&](std::string_view stroke) { return line.find(stroke) != std::string_view::npos; };
  return has("---") || has("===") || has("___") || has("***") || has("-+-") || (line.starts_with('|') && has("-"));
}

bool is_row_count(std::string_view line) {
  constexpr std::array<std::string_view, 9> nouns{"row",   "record", "line",  "observation", "zeile",
                                                  "ligne", "fila",   "righe", "linha"};
  const std::string lower = lower_case(trim(line));
  const std::size_t number = lower.starts_with('(') || lower.starts_with('[') ? 1 : 0;
  const std::size_t space = lower.find_first_not_of("0123456789", number);
  if (space == number || space == std::string::npos || lower[space] != ' ') return false;
  return std::any_of(nouns.begin(), nouns.end(),
                     [&](std::string_view noun) { return lower.compare(space + 1, noun.size(), noun) == 0; });
}

}  // namespace cli
