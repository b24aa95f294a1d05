#include "load/levels.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "read/text/text.hpp"

namespace cli {
namespace {

/// Without what a slip changes: letter case, spaces, and full stops that are no decimal points.
std::string plain_spelling(const std::string& level) {
  std::string plain;
  const std::string lower = lower_case(level);
  for (std::size_t i = 0; i < lower.size(); ++i) {
    const bool decimal = i + 1 < lower.size() && is_digit(lower[i + 1]);
    if (lower[i] != ' ' && ((lower[i] != '.' && lower[i] != ',') || decimal)) plain += lower[i];
  }
  return plain;
}

}  // namespace

void join_stray_levels(Column& factor, std::size_t rows, Notes& notes) {
  const std::vector<std::string>& names = factor.levels();
  // More than this are too many for a predictor, and the library says so.
  constexpr std::size_t most_levels = 2000;
  if (names.empty() || names.size() > most_levels) return;
  std::vector<std::size_t> uses(names.size());
  for (std::size_t row = 0; row < rows; ++row) {
    if (!std::isnan(factor.value(row))) ++uses[static_cast<std::size_t>(factor.value(row))];
  }
  std::map<std::string, std::vector<std::size_t>> spellings;
  for (std::size_t level = 0; level < names.size(); ++level) spellings[plain_spelling(names[level])].push_back(level);

  const std::string start = "column " + quote(factor.name()) + " has a level ";
  std::string doubt;
  for (auto& [plain, levels] : spellings) {
    std::stable_sort(levels.begin(), levels.end(), [&](std::size_t a, std::size_t b) { return uses[a] > uses[b]; });
    const std::size_t usual = levels.front();
    if (uses[usual] == 1) doubt = start + quote(names[usual]) + ", which only one row holds";
    if (levels.size() == 1) continue;
    // Where a second spelling is common too, the difference is meant, and then so is a rare third.
    const std::size_t second = uses[levels[1]];
    if (second > 1 ? 10 * second > uses[usual] : uses[usual] < 3) {
      doubt = start + quote(names[levels[1]]) +
              ", which differs from another only in letter case or punctuation, and is kept apart";
      continue;
    }
    for (auto stray = levels.begin() + 1; stray != levels.end(); ++stray) {
      factor.merge_level(*stray, usual);
      notes.push_back(start + quote(names[*stray]) + ", which is taken for a slip and read as " + quote(names[usual]));
    }
  }
  if (!doubt.empty()) notes.push_back(doubt);
}

}  // namespace cli
