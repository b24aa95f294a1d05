#pragma once

#include <seam/report.hpp>
#include <string>

#include "settings.hpp"

namespace cli {

/// The report for a person to read.
std::string as_table(const seam::Report& report, const Settings& settings);
/// Empty if there are none.
std::string as_table(const std::vector<seam::Prediction>& predictions, const Settings& settings);

}  // namespace cli
