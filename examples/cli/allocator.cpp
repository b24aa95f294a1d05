#include "allocator.hpp"

#include <limits>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace cli {

void keep_freed_memory() {
#ifdef __GLIBC__
  // The largest block that glibc will keep in its heap.
  constexpr int largest_block = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, largest_block);
  mallopt(M_TRIM_THRESHOLD, std::numeric_limits<int>::max());
#endif
}

}  // namespace cli
