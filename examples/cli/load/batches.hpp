#pragma once

#include <optional>
#include <string>
#include <vector>

#include "load/columns.hpp"

namespace cli {

/// Makes series of a stream's lines. All that is guessed comes from one sample, so the answer does not depend on how
/// the lines arrive.
class Batches {
 public:
  /// The layout is that of a whole table, such as the history, and the stream needs no header.
  Batches(Source& table, const Settings& settings);
  /// The layout is that of the stream's first lines.
  Batches(const std::vector<std::string>& first, const Settings& settings);

  [[nodiscard]] const seam::Request& request() const { return picks_.request; }
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

  /// The rows among the next lines. A line that cannot be split has missing cells, and adds to `faults`.
  seam::Series next(const std::vector<std::string>& lines, std::vector<std::string>& faults);

 private:
  /// Nothing for a line that is no row. It throws for one that should be, and cannot be split.
  [[nodiscard]] std::optional<std::vector<std::string>> cells_of(const std::string& line) const;
  void pick(Source& table);
  [[nodiscard]] seam::Variable labels_of(const std::vector<std::vector<std::string>>& rows) const;

  const Settings& settings_;
  Header header_;
  Picks picks_;
  std::vector<std::string> notes_;
  /// The lines so far, and those at the top that are no rows.
  std::size_t lines_ = 0;
  std::size_t top_lines_ = 0;
};

}  // namespace cli
