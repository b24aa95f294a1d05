#pragma once

namespace cli {

/// Asks the allocator to keep freed memory. `Auto` frees and takes many large arrays, and fresh pages cost a third of
/// its time on a long series.
void keep_freed_memory();

}  // namespace cli
