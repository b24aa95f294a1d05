#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <functional>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "seam/core/numbers.hpp"

namespace seam::detail {

/// More threads than cores only take memory. A processor that does not tell its cores counts as having two.
inline Index useful_threads(Index asked) {
  static const auto cores = static_cast<Index>((std::max)(std::thread::hardware_concurrency(), 2U));
  return (std::min)(asked, cores);
}

/// Calls `task(item, worker)` for each item below `count`. Worker 0 is the calling thread. An
/// exception stops the items that have not begun, and is thrown again here.
inline void parallel_for(Index count, Index threads, const std::function<void(Index, Index)>& task) {
  // A loop inside a threaded one stays on its thread, so that no more run than were asked for.
  static thread_local bool inside = false;
  const Index workers = inside ? 1 : std::clamp<Index>(count, 1, useful_threads(threads));
  std::atomic<Index> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto work = [&](Index worker) {
    const bool was_inside = std::exchange(inside, inside || workers > 1);
    try {
      for (Index item = next++; item < count && !failed; item = next++) task(item, worker);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    inside = was_inside;
  };
  std::vector<std::thread> helpers(at(workers - 1));
  for (Index worker = 1; worker < workers; ++worker) {
    try {
      helpers[at(worker - 1)] = std::thread([&work, worker] { work(worker); });
    } catch (const std::system_error&) {
      break;  // The system has no more threads to give, and those that did start take every item.
    }
  }
  work(0);
  for (std::thread& helper : helpers) {
    if (helper.joinable()) helper.join();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace seam::detail
