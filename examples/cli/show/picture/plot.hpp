#pragma once

#include <string>

#include "outcome.hpp"

namespace cli {

/// A self-contained picture. Its size is bounded by its width, whatever the number of rows.
std::string as_svg(const Report& report, const Settings& settings);

}  // namespace cli
