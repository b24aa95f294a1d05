#pragma once

#include <seam/report.hpp>
#include <string>

#include "settings.hpp"

namespace cli {

/// The report for a person to read.
std::string as_table(const seam::Report& report, const Settings& settings);

}  // namespace cli
