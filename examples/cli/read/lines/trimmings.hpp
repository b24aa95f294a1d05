#pragma once

#include <string_view>
#include <vector>

// The lines that stand among a table's rows and are none of them.
namespace cli {

/// It starts with `#`, and is no spreadsheet's error such as #N/A. One that has no space after the mark may still be
/// a row, as `#12,40` is, and `fits` says whether it has a row's cells.
bool is_comment(std::string_view line, bool fits);
/// Whether such a line has words after the mark and then values, as `# of users,40` has. Where rows start with words,
/// it is one of them.
bool has_a_label(const std::vector<std::string_view>& cells);

/// A number or a date.
bool is_value(std::string_view cell);

/// A line of dashes or the like, or the fence around a block of Markdown.
bool is_rule(std::string_view line);
/// `(36 rows)`, `[36 rows x 2 columns]`, `36 rows in set` and their like.
bool is_row_count(std::string_view line);

}  // namespace cli
