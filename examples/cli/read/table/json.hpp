#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "read/lines/source.hpp"

namespace cli {

/// If the text is JSON, the same table as comma-separated text: a header, a line that says which columns hold
/// numbers, and the rows. docs/command.md lists the shapes.
std::optional<Source> table_from_json(Source& source);

/// The values that one line of JSON has under these names, or nothing if it is no whole record.
std::optional<std::vector<std::string>> json_record(std::string_view line, const std::vector<std::string>& names);

/// Python and Google Benchmark write NaN and Infinity, which JSON does not allow.
std::string with_null_for_nan(std::string_view text);
/// Adds a line of quoted cells, with commas between them.
void append_line(const std::vector<std::string_view>& cells, std::string& text);

}  // namespace cli
