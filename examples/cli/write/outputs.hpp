#pragma once

#include "settings.hpp"

namespace cli {

/// Refuses an output that is an input or another output, under any name and through any redirection.
void refuse_clashes(const Settings& settings);

/// From here on a closed pipe or a limit on file size fails one write, and not the process with its other outputs.
void survive_failed_writes();

}  // namespace cli
