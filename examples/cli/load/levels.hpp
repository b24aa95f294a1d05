#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "read/table/sheet.hpp"
#include "settings.hpp"

namespace cli {

/// A slip in a text cell makes a level of its own, with a coefficient that nobody meant. This joins a rare spelling
/// to the common one, and points out any other level that looks like a slip.
void join_stray_levels(Column& factor, std::size_t rows, Notes& notes);

}  // namespace cli
