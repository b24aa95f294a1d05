#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "prepare/input.hpp"

namespace cli {

/// The rows of the sheet that one search covers.
struct Group {
  std::string name;
  std::vector<std::size_t> rows;
};

/// One group for each value of --group-by, in the file's order, or one for the whole sheet.
std::vector<Group> split_groups(const Input& input, const Settings& settings);

/// Whether the cell has a value. Refuses one that is mistyped, or missing without --drop-missing.
bool has_value(const Sheet& sheet, const Column& column, std::size_t row, const Settings& settings);

}  // namespace cli
