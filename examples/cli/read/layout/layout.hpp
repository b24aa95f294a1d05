#pragma once

#include <optional>
#include <string_view>

#include "read/lines/source.hpp"
#include "read/table/header.hpp"

namespace cli {

/// Reads the first records under each delimiter, and keeps the layout that explains them best. Its header is the
/// record that names `landmark`, or else the words above the columns of values. Whatever stands above it is a title.
Header find_header(Source& source, std::string_view landmark, std::optional<char> delimiter);
/// The header of a table that `table_from_json` made.
Header json_header(Source& table);

}  // namespace cli
