#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "read/benchmark/runs.hpp"
#include "read/lines/records.hpp"
#include "read/table/header.hpp"

namespace cli {

/// The rows under a header, without the comments and rules among them or the remarks after them.
class Body {
 public:
  Body(Source& source, const Header& header)
      : header_(header), records_(source, header.delimiter), runs_(BenchmarkRuns::of(header.names())) {}

  /// Moves to the next row, and refuses one of another width.
  bool next();
  [[nodiscard]] const Records& row() const { return records_; }
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return runs_ ? converted_ : records_.cells(); }

  /// What to tell the user, if some lines were no rows.
  [[nodiscard]] const std::optional<std::string>& note() const { return note_; }

 private:
  bool next_row();
  [[nodiscard]] std::size_t width() const { return header_.width_of(records_.cells()); }
  [[nodiscard]] bool is_trimming() const;
  [[nodiscard]] bool is_remark() const;
  void pass_remarks();

  const Header& header_;
  Records records_;
  std::optional<BenchmarkRuns> runs_;
  std::vector<std::string_view> converted_;
  std::optional<std::string> note_;
};

}  // namespace cli
