#pragma once

#include <string>
#include <vector>

#include "load/batches.hpp"

// A table in memory, read by the rules that the command has for a file.
namespace binding {

/// One column, or its first rows. It has either numbers or words.
struct Cells {
  enum class Type {
    numbers,
    /// Numbers that are known to say when.
    times,
    /// Days since 1970 began, in UTC.
    dates,
    /// They are read as a file's cells are, and may be numbers or dates.
    words,
    /// Words that stay words.
    levels
  };

  Type type = Type::numbers;
  std::vector<double> numbers{};
  /// What the local clock showed, for dates that have a time zone.
  std::vector<double> clock{};
  std::vector<std::string> words{};

  [[nodiscard]] std::size_t size() const { return numbers.size() + words.size(); }
  [[nodiscard]] std::string text(std::size_t row) const;
};

/// The columns that some settings call for, judged by a table's first rows.
class Layout {
 public:
  Layout(const std::vector<std::string>& names, const std::vector<Cells>& first, cli::Settings settings);

  [[nodiscard]] const cli::Settings& settings() const { return settings_; }
  /// The places among the names of the columns that `table` and `batch` take, in order.
  [[nodiscard]] std::vector<std::size_t> wanted() const;
  /// Those of the columns that say when each row is.
  [[nodiscard]] std::vector<std::size_t> timing() const;

  /// `last` holds the last rows of every column, which may be totals, or is empty.
  [[nodiscard]] cli::Table table(std::vector<Cells> columns, const std::vector<Cells>& last) const;

  [[nodiscard]] seam::Watch watch(std::optional<std::string_view> state = {}) const;
  seam::Series batch(const std::vector<Cells>& columns, std::size_t first, std::size_t count);

 private:
  cli::Settings settings_;
  cli::Header header_;
  std::vector<cli::ColumnSurvey> surveys_;
  cli::Notes notes_;
  cli::Picks picks_;
};

/// Makes errors count the rows within each group, so that they do not depend on what else the table holds.
void place_within_groups(cli::Table& table);

}  // namespace binding
