#pragma once

#include <string>

#include "outcome.hpp"

namespace cli {

/// The report for a person to read.
std::string as_table(const Report& report, const Settings& settings);

}  // namespace cli
