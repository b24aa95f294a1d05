#pragma once

#include <optional>
#include <string>
#include <vector>

#include "read/lines/source.hpp"
#include "read/table/header.hpp"
#include "read/text/cells.hpp"

namespace cli {

inline constexpr std::size_t rows_surveyed = 1000;

enum class Kind { number, truth, date, text };

/// What a column holds, judged by most of its first cells, so that one mistyped cell changes nothing.
struct ColumnSurvey {
  Kind kind = Kind::number;
  /// Empty where the cells could be read either way.
  std::optional<Decimal> decimal{};
  /// Such a cell, if there is one.
  std::string ambiguous{};
  /// It numbers or names the rows, and measures nothing.
  bool identifier = false;
  /// Its numbers look like times: evenly spaced, or under a name such as `week`.
  bool clock = false;
  /// It is such a column, and its name, or its having none, says so too.
  bool surely_time = false;
  /// It is text, but most cells are a number with a unit or a flag.
  bool measured = false;
  /// No cell has anything in it.
  bool empty = false;
  /// How many different dates or numbers its first cells hold, and the very first cell.
  std::size_t distinct = 0;
  std::string first{};
  /// No number comes twice; and they only rise, or only fall.
  bool unique = false;
  bool monotone = false;
  /// Its words are all short and in capitals, as EU and APAC are, so NA is one of them.
  bool codes = false;
  /// Some of its different words.
  std::vector<std::string> words{};
};

/// `month`, `hour` and the like.
bool names_a_date_part(const std::string& name);

/// `date`, `timestamp`, `created_at` and the like.
bool names_a_time(const std::string& name);

std::vector<ColumnSurvey> survey_columns(Source& source, const Header& header, std::optional<Decimal> decimal);

/// One column's first cells, from a table that is already in memory.
ColumnSurvey survey_numbers(const std::string& name, const std::vector<double>& numbers);
ColumnSurvey survey_cells(const std::string& name, const std::vector<std::string>& cells,
                          std::optional<Decimal> decimal);

}  // namespace cli
