#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "read/lines/source.hpp"

namespace cli {

inline constexpr std::size_t most_line_bytes = std::size_t{4} << 20U;
inline constexpr std::size_t most_columns = 50000;

/// Splits delimited text into records of trimmed, unquoted cells. Lines end in LF, CRLF or CR, and
/// records whose cells are all empty are passed over.
class Records {
 public:
  /// Reads `source` from its start.
  Records(Source& source, char delimiter);

  bool next();
  /// Valid until `next`.
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  /// The line on which the record starts, from 1.
  [[nodiscard]] std::size_t line() const { return line_; }

 private:
  bool split();
  std::size_t take_quoted(std::size_t opening, std::size_t& lines);
  void refill();

  Source& source_;
  char delimiter_;
  std::string buffer_;
  std::size_t at_ = 0;
  bool ended_ = false;
  std::size_t line_ = 0;
  std::size_t next_line_ = 1;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unescaped_;
};

}  // namespace cli
