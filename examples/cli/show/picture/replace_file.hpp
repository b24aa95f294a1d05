#pragma once

#include <string>

namespace cli {

/// Writes beside `path` and then renames, so that a failure leaves the old file as it was.
void replace_file(const std::string& path, const std::string& content);

}  // namespace cli
