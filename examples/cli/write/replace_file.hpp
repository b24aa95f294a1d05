#pragma once

#include <string>

namespace cli {

/// Writes to `path` as a shell's `>` would, through links and with the file's mode and owner kept, except that a
/// failure leaves the old file as it was. A device, a pipe or the standard output is added to.
void replace_file(const std::string& path, const std::string& content);

}  // namespace cli
