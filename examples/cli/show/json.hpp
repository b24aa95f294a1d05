#pragma once

#include <seam/analysis/report/report.hpp>
#include <string>

#include "settings.hpp"

namespace cli {

/// One object on one line. docs/command.md lists its keys.
std::string as_json(const seam::Report& report, const Settings& settings);
/// One line, for --watch.
std::string as_json(const seam::Alarm& alarm);

}  // namespace cli
