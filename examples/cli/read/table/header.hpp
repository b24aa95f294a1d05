#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "read/lines/records.hpp"

namespace cli {

/// Where a file's table starts, and how it is laid out.
struct Header {
  char delimiter = ',';
  std::size_t line = 0;
  /// An index column has an empty name.
  std::vector<std::string> names;

  /// The column of that name, in any letter case. `option` is where the name came from.
  [[nodiscard]] std::size_t find(std::string_view name, std::string_view option) const;
  /// Moves to the next record under the header, and refuses one of another width.
  bool next_row(Records& records) const;
};

/// The header is the early record that names `landmark`, under the delimiter that gives the records
/// after it the same width. Whatever stands above it is a title.
Header find_header(Source& source, std::string_view landmark, std::optional<char> delimiter);

}  // namespace cli
