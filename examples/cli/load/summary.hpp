#pragma once

#include <cstddef>
#include <vector>

#include "read/table/sheet.hpp"

namespace cli {

/// How many of the last rows sum up those above them: totals, means and the like, judged by `response`.
std::size_t count_summary_rows(const Sheet& sheet, const Column& response, const Header& header,
                               const std::vector<ColumnSurvey>& surveys);

bool says_total(std::string_view cell);

}  // namespace cli
