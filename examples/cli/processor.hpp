#pragma once

namespace cli {

/// Replaces this process by the command's build for AVX2, if one is installed and the processor can run it.
void use_the_best_build(char** arguments);

}  // namespace cli
