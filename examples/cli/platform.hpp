#pragma once

// What the command asks of the processor and the allocator, as it starts.
namespace cli {

/// Replaces this process by the command's build for AVX2, if one is installed and the processor can run it.
void use_the_best_build(char** arguments);

/// Asks the allocator to keep freed memory. `Auto` frees and takes many large arrays, and fresh pages cost a third of
/// its time on a long series.
void keep_freed_memory();

}  // namespace cli
