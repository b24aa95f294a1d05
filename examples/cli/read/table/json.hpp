#pragma once

#include <optional>

#include "read/lines/source.hpp"

namespace cli {

/// If the text is JSON, the same table as comma-separated text with a header. docs/command.md lists the shapes.
std::optional<Source> table_from_json(Source& source);

}  // namespace cli
