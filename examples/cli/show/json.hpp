#pragma once

#include <nlohmann/json.hpp>
#include <seam/report.hpp>
#include <string>

#include "settings.hpp"

namespace cli {

using Json = nlohmann::ordered_json;

/// One object on one line. docs/command.md lists its keys.
Json as_json(const seam::Report& report, const Settings& settings);
Json as_json(const std::vector<seam::Prediction>& predictions);
/// One line, for --watch.
Json as_json(const seam::Alarm& alarm);

/// ASCII alone, so that no control character reaches a terminal.
std::string line_of(const Json& json);

}  // namespace cli
