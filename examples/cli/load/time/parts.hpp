#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "read/table/sheet.hpp"

namespace cli {

/// The date that the cells of a year, a month and the like make under these names, or "" if one is empty.
std::string joined_date(const std::vector<std::string>& names, const std::vector<std::string>& cells);

/// The place in the sheet of the column that these parts make: the only one, or a new one of dates such as 2020-01.
std::optional<std::size_t> join_date_parts(Sheet& sheet, const std::vector<std::size_t>& parts);

}  // namespace cli
