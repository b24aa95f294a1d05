#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include "read/lines/source.hpp"

// The first records of a file, with the kind of each cell.
namespace cli {

/// A measurement is a number with a unit, such as `12 ms`. It is a value among its like, and otherwise a word.
enum class Cell { missing, value, word, measurement };

struct Record {
  std::size_t line = 0;
  std::size_t width = 0;
  bool comment = false;
  /// Without the empty cells at the end.
  std::vector<std::string> cells;
  std::vector<Cell> kinds;
  /// The mean of its cells' credits.
  double credit = 0;

  [[nodiscard]] bool fits(std::size_t columns) const { return width >= columns && cells.size() <= columns; }
  [[nodiscard]] bool has(Cell kind) const { return std::find(kinds.begin(), kinds.end(), kind) != kinds.end(); }
};

/// The first records, with the last comments above the first value, since one of them may be the header.
void read_first_records(Source& source, char delimiter, std::vector<Record>& first);

}  // namespace cli
