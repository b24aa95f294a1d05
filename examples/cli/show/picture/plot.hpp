#pragma once

#include <seam/report.hpp>
#include <string>

#include "settings.hpp"

namespace cli {

/// A self-contained picture. Its size is bounded by its width, whatever the number of rows.
std::string as_svg(const seam::Report& report, const Settings& settings);

}  // namespace cli
