#pragma once

#include "settings.hpp"

namespace cli {

/// Runs --watch, and returns the exit status.
int watch(const Settings& settings);

}  // namespace cli
