#pragma once

#include <seam/report.hpp>
#include <string>

#include "settings.hpp"

namespace cli {

/// A line for each row of each response: its label, value, fit and segment, and whether it was set aside.
std::string as_csv(const seam::Report& report, const Settings& settings);

}  // namespace cli
