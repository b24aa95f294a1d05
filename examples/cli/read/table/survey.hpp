#pragma once

#include <optional>
#include <string>
#include <vector>

#include "read/lines/source.hpp"
#include "read/table/header.hpp"
#include "read/text/cells.hpp"

namespace cli {

enum class Kind { number, truth, date, text };

/// What a column holds, judged by most of its first cells, so that one mistyped cell changes nothing.
struct ColumnSurvey {
  Kind kind = Kind::number;
  /// Empty where the cells could be read either way.
  std::optional<Decimal> decimal;
  /// Such a cell, if there is one.
  std::string ambiguous;
  /// It numbers or names the rows, and measures nothing.
  bool identifier = false;
  /// Its numbers look like times: evenly spaced, or under a name such as `week`.
  bool clock = false;
  /// No cell has anything in it.
  bool empty = false;
};

std::vector<ColumnSurvey> survey_columns(Source& source, const Header& header, std::optional<Decimal> decimal);

}  // namespace cli
