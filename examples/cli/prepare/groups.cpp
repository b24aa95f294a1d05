#include "prepare/groups.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "read/text/text.hpp"

namespace cli {

bool has_value(const Sheet& sheet, const Column& column, std::size_t row, const Settings& settings) {
  if (!std::isnan(column.value(row))) return true;
  if (const std::optional<std::string> fault = column.fault(row)) throw Refusal(sheet.place(row, column), ": ", *fault);
  if (!settings.drops_missing())
    throw Refusal(sheet.place(row, column), ": the cell is missing; --drop-missing leaves such rows out");
  return false;
}

std::vector<Group> split_groups(const Input& input, const Settings& settings) {
  std::vector<Group> groups;
  if (!input.roles.group) {
    groups.push_back({"", std::vector<std::size_t>(input.sheet.rows())});
    std::iota(groups[0].rows.begin(), groups[0].rows.end(), std::size_t{0});
    return groups;
  }
  const Column& column = input.sheet.column(*input.roles.group);
  std::map<std::string, std::size_t> numbers;
  for (std::size_t row = 0; row < input.sheet.rows(); ++row) {
    // Among groups 1, 2 and 3, "3b" is one more.
    if (!column.fault(row) && !has_value(input.sheet, column, row, settings)) continue;
    const auto [entry, fresh] = numbers.emplace(column.text(row), groups.size());
    if (fresh) groups.push_back({entry->first, {}});
    groups[entry->second].rows.push_back(row);
  }
  if (groups.empty()) throw Refusal("every cell of column ", quote(column.name()), " is missing");
  return groups;
}

}  // namespace cli
