#pragma once

#include <optional>
#include <string_view>

namespace cli {

/// How many seconds a zone is ahead of UTC: z, +02:00, gmt-5, +0100 cet or est, in lower case. No zone is 0, and so is
/// a name that gives no offset, such as europe/berlin, whose times are then read as its own clock showed them.
std::optional<double> parse_zone(std::string_view text);

}  // namespace cli
