#include "platform.hpp"

#include <filesystem>
#include <limits>

#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef SEAM_AVX2_BUILD
#include <unistd.h>
#endif

namespace cli {

// Eigen's templates have one name under all flags, so two builds of them cannot safely share a program.
void use_the_best_build([[maybe_unused]] char** arguments) {
#ifdef SEAM_AVX2_BUILD
  if (__builtin_cpu_supports("avx2") == 0 || __builtin_cpu_supports("fma") == 0) return;
  std::error_code unknown;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", unknown);
  // It returns only if that build is absent, and this one then goes on.
  if (!unknown) execv((self.parent_path() / SEAM_AVX2_BUILD).c_str(), arguments);
#endif
}

void keep_freed_memory() {
#ifdef __GLIBC__
  // The largest block that glibc will keep in its heap.
  constexpr int largest_block = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, largest_block);
  mallopt(M_TRIM_THRESHOLD, std::numeric_limits<int>::max());
#endif
}

}  // namespace cli
