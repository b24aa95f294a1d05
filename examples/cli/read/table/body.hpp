#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "read/lines/records.hpp"
#include "read/table/header.hpp"

namespace cli {

/// The rows under a header, without the comments and rules among them or the remarks after them.
class Body {
 public:
  Body(Source& source, const Header& header) : header_(header), records_(source, header.delimiter) {}

  /// Moves to the next row, and refuses one of another width.
  bool next();
  [[nodiscard]] const Records& row() const { return records_; }
  /// What to tell the user, if there were remarks.
  [[nodiscard]] const std::optional<std::string>& note() const { return note_; }

 private:
  [[nodiscard]] std::size_t width() const;
  [[nodiscard]] bool is_trimming() const;
  [[nodiscard]] bool is_remark() const;
  void pass_remarks();

  const Header& header_;
  Records records_;
  std::optional<std::string> note_;
};

}  // namespace cli
