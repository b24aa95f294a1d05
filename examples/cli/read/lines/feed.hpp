#pragma once

#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "read/lines/source.hpp"

namespace cli {

/// The lines of a file or a pipe, each as soon as it is whole. They end in LF, CRLF or CR.
class Feed {
 public:
  /// "-" is standard input. Only a regular file may be gzip or UTF-16.
  explicit Feed(const std::string& path);

  /// Waits for a line, and adds it with any others that have arrived. Returns false at the end.
  bool read(std::vector<std::string>& lines);

  /// Whether the next read would wait for more to be written.
  [[nodiscard]] bool is_waiting() const;

 private:
  bool read_piece(std::string& piece);

  std::optional<Source> file_;
  std::ifstream pipe_;
  /// The part of a line that has arrived. Of one that is too long, one byte more than the limit is kept.
  std::string line_;
  bool after_return_ = false;
  bool at_start_ = true;
};

}  // namespace cli
