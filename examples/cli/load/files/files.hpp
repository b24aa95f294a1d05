#pragma once

#include "load/load.hpp"

namespace cli {

/// The settings' files as one table. Outputs of Google Benchmark set the options that they imply.
Table load_files(Settings& settings);

}  // namespace cli
