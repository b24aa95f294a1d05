#pragma once

#include <Eigen/Core>
#include <cstdint>

#if defined(__linux__)
#include <sys/mman.h>
#endif

#include "seam/core/numbers.hpp"

namespace seam::detail {

/// A vector whose numbers are yet to be written. On Linux a long one asks for huge pages, as NumPy's arrays do.
/// Touching each small page for the first time would take half as long as a whole search for changes in a mean.
inline Eigen::VectorXd unfilled(Index size) {
  Eigen::VectorXd values(size);
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t page = std::size_t{2} << 20U;
  const std::size_t bytes = sizeof(double) * at(size);
  const std::size_t head = -reinterpret_cast<std::uintptr_t>(values.data()) % page;
  if (bytes >= head + page) madvise(values.data() + head / sizeof(double), (bytes - head) / page * page, MADV_HUGEPAGE);
#endif
  return values;
}

}  // namespace seam::detail
