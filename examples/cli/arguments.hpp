#pragma once

#include <optional>

#include "settings.hpp"

namespace cli {

/// The command line. It returns nothing once it has printed the help or the version.
std::optional<Settings> parse_arguments(int count, const char* const* arguments);

}  // namespace cli
