#pragma once

#include <cstddef>
#include <seam/report.hpp>
#include <string>
#include <vector>
#include "settings.hpp"

// A change in plain words, for the table and the picture.
namespace cli {

/// Those in which something clearly moved, taken one at a time.
std::vector<std::string> columns_that_differ(const seam::Finding& finding, const seam::Size& size);

/// Its label, or "row 61".
std::string when_changed(const seam::Finding& finding, std::size_t change);
/// What moved most, as in "up 12% (9% to 15%)".
std::string headline(const seam::Finding& finding, std::size_t change);
/// That, with the levels, whatever else moved, and the p-value.
std::string sentence(const seam::Finding& finding, std::size_t change);
/// One line, for --watch.
std::string sentence(const seam::Alarm& alarm, const Settings& settings);
/// What the change amounts to as a share of its base, by which changes are ranked.
double share_moved(const seam::Size& size);

}  // namespace cli
