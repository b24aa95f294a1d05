#pragma once

#include <seam/report.hpp>
#include <string>
#include <vector>

#include "settings.hpp"

namespace cli {

/// "2 of 40 series have a change to report"
std::string tally(const seam::Report& report);
/// Each reported change's series, place and account, the largest first, and then the series that failed.
std::vector<std::vector<std::string>> ranked_changes(const seam::Report& report);

/// Both, for a pull request.
std::string as_markdown(const seam::Report& report, const Settings& settings);

}  // namespace cli
