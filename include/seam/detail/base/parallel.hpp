#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "seam/detail/base/numbers.hpp"
#include "seam/detail/base/progress.hpp"

namespace seam::detail {

/// More threads than cores only take memory. A processor that does not tell its cores counts as having two.
inline Index useful_threads(Index asked) {
  static const auto cores = static_cast<Index>((std::max)(std::thread::hardware_concurrency(), 2U));
  return std::clamp<Index>(asked, 1, cores);
}

/// Calls `task(item, worker)` for each item below `count`. Worker 0 is the calling thread. An
/// exception stops the items that have not begun, and is thrown again here.
inline void parallel_for(Index count, Index threads, const std::function<void(Index, Index)>& task) {
  // A loop inside a threaded one stays on its thread, so that no more run than were asked for.
  static thread_local bool inside = false;
  const Index workers = inside ? 1 : std::clamp<Index>(count, 1, useful_threads(threads));
  if (workers == 1) {
    for (Index item = 0; item < count; ++item) task(item, 0);
    return;
  }
  std::atomic<Index> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto guarded = [&](const std::function<void()>& step) {
    try {
      step();
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  std::mutex mutex;
  std::condition_variable one_ended;
  Index ended = 0;
  const auto work = [&](Index worker) {
    inside = true;
    guarded([&] {
      for (Index item = next++; item < count && !failed; item = next++) task(item, worker);
    });
    inside = false;
    const std::lock_guard lock(mutex);
    ++ended;
    one_ended.notify_one();
  };
  std::vector<std::thread> helpers;
  helpers.reserve(to_size(workers - 1));
  for (Index worker = 1; worker < workers; ++worker) {
    try {
      helpers.emplace_back([&work, worker] { work(worker); });
    } catch (const std::system_error&) {
      break;  // The system has no more threads to give, and those that did start take every item.
    }
  }
  work(0);
  const auto all_have_ended = [&] {
    std::unique_lock lock(mutex);
    return one_ended.wait_for(lock, std::chrono::milliseconds(50), [&] { return ended > size_of(helpers); });
  };
  while (!failed && !all_have_ended()) guarded([] { Heartbeat::pulse(); });
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

/// One pass over some rows, in parts. They depend on the rows alone, so a sum over them is the same on any number of
/// threads.
class Pass {
 public:
  /// No part has fewer than `least_rows`, which must take longer than starting a thread. An even number of parts keeps
  /// two threads equally busy.
  Pass(Range rows, Index threads, Index least_rows = 32768)
      : rows_(rows), threads_(threads), parts_(std::clamp<Index>(rows.size() / least_rows / 2 * 2, 1, most_parts)) {}

  [[nodiscard]] Index parts() const { return parts_; }

  /// Calls `task(rows, index)` for each part.
  void run(const std::function<void(Range, Index)>& task) const {
    parallel_for(parts_, threads_, [&](Index index, Index /*worker*/) { task(part_of(rows_, index, parts_), index); });
  }

 private:
  static constexpr Index most_parts = 32;

  Range rows_;
  Index threads_;
  Index parts_;
};

}  // namespace seam::detail
