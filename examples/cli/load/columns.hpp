#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "read/table/sheet.hpp"
#include "settings.hpp"

namespace cli {

/// The columns of a file that are to be read, and the request with each spelled as that column is named.
struct Picks {
  std::vector<Column> columns{};
  seam::Request request{};
  /// The places in `columns` of the first response, and of the predictors with the shared ones.
  std::size_t response = 0;
  std::vector<std::size_t> predictors{};
  /// Those of what orders the rows and of what labels them. Several make one date, as a year and a month do.
  std::vector<std::size_t> order{};
  std::vector<std::size_t> label{};
  /// Beside labels that are words, the dates that say which way the rows run.
  std::optional<std::size_t> dates{};
  /// Those that name each row's group or unit.
  std::vector<std::size_t> keys{};

  [[nodiscard]] bool is_key(std::size_t place) const { return std::ranges::count(keys, place) > 0; }
};

/// The header that has the response's name, if the settings give one.
Header header_naming(Source& source, const Settings& settings);

/// A column that is picked by a guess goes into `notes`.
Picks pick_columns(const Header& header, std::vector<ColumnSurvey> surveys, const Settings& settings, Notes& notes);

}  // namespace cli
