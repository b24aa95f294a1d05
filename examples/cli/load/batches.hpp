#pragma once

#include <functional>
#include <optional>
#include <seam/watch.hpp>
#include <span>
#include <string>
#include <vector>

#include "load/load.hpp"
#include "read/benchmark/runs.hpp"

namespace cli {

/// One picked column in a batch of rows.
struct BatchColumn {
  std::function<std::string(std::size_t row)> text;
  /// If the cells were never text: their numbers, or their dates in days with any local clock.
  std::span<const double> numbers{};
  bool dates = false;
  std::span<const double> clock{};
};

/// So many rows as a `Watch` takes them. The picked columns remember their units from one batch to the next. The labels
/// are the series' index, so the watch's request must name no time.
seam::Series batch_of(const std::vector<BatchColumn>& cells, std::size_t rows, Picks& picks, const Settings& settings);

/// A watch for such batches, which goes on from a history.
seam::Watch watch_after(Table history, const Settings& settings);

/// Makes series of a stream's lines. All that is guessed comes from one sample, so the answer does not depend on how
/// the lines arrive.
class Batches {
 public:
  /// The layout is that of a whole table, such as the history, and the stream needs no header.
  Batches(Source& table, const Settings& settings);
  /// The layout is that of the stream's first lines.
  Batches(const std::vector<std::string>& first, const Settings& settings);

  [[nodiscard]] const seam::Request& request() const { return picks_.request; }
  [[nodiscard]] const Notes& notes() const { return notes_; }

  /// The lines at the top that are no rows.
  [[nodiscard]] std::size_t top_lines() const { return top_lines_; }
  /// For a stream that starts again, with or without those lines. Its rows have the layout that they had.
  void restart(std::vector<std::string> top);

  /// The rows among the next lines. A line that cannot be split has missing cells, and adds to `faults`.
  seam::Series next(const std::vector<std::string>& lines, std::vector<std::string>& faults);

 private:
  /// Nothing for a line that is no row. It throws for one that should be, and cannot be split.
  [[nodiscard]] std::optional<std::vector<std::string>> cells_of(const std::string& line) const;
  void pick(Source& table);
  [[nodiscard]] bool is_another_header(const std::string& line) const;

  const Settings& settings_;
  Header header_;
  Picks picks_;
  std::optional<BenchmarkRuns> runs_;
  Notes notes_;
  /// The lines so far, and those at the top that are no rows.
  std::size_t lines_ = 0;
  std::size_t top_lines_ = 0;
  /// After a restart, those lines themselves.
  std::vector<std::string> old_top_;
};

}  // namespace cli
