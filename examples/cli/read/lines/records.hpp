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

/// In place of a delimiter: any run of spaces and tabs, and a run of more than one space or with a tab.
inline constexpr char any_space = ' ';
inline constexpr char wide_space = '_';
inline bool is_spacing(char delimiter) { return delimiter == any_space || delimiter == wide_space; }

/// Splits delimited text into records of trimmed, unquoted cells. Lines end in LF, CRLF or CR, and
/// records whose cells are all empty are passed over.
class Records {
 public:
  /// Reads `source` from its start.
  Records(Source& source, char delimiter);
  Records(std::string text, char delimiter);

  bool next();
  /// Valid until `next`.
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  /// The record as it was written. Valid until `next`.
  [[nodiscard]] std::string_view text() const { return text_; }
  /// The line on which the record starts, from 1.
  [[nodiscard]] std::size_t line() const { return line_; }

 private:
  bool split();
  bool split_at_spaces();
  void end_record(std::size_t end, std::size_t lines);
  std::size_t take_quoted(std::size_t opening, std::size_t& lines);
  void refill();

  Source* source_ = nullptr;
  char delimiter_;
  std::string buffer_;
  std::size_t at_ = 0;
  bool ended_ = false;
  std::size_t line_ = 0;
  std::size_t next_line_ = 1;
  std::string_view text_;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unescaped_;
};

}  // namespace cli
