#pragma once

#include <seam/series/series.hpp>
#include <string>
#include <vector>

#include "read/lines/source.hpp"
#include "settings.hpp"

namespace cli {

/// A file as the library takes it.
struct Table {
  seam::Series series;
  seam::Request request;
  /// What was guessed about the file.
  std::vector<std::string> notes;
  /// A doubt about the order of day, month and year, which bears on every group.
  std::string date_warning;
};

/// Reads the columns that the settings call for.
Table load(Source& file, const Settings& settings);

}  // namespace cli
