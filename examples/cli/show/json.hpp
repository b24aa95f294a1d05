#pragma once

#include <string>

#include "outcome.hpp"

namespace cli {

/// One object on one line. docs/command.md lists its keys.
std::string as_json(const Report& report, const Settings& settings);

}  // namespace cli
