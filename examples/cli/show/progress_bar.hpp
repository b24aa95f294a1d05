#pragma once

#include <chrono>
#include <cstddef>
#include <mutex>

namespace cli {

/// A bar on standard error. It appears only on a terminal and once a run has proved long, and
/// leaves nothing behind. Any thread may advance it.
class ProgressBar {
 public:
  explicit ProgressBar(std::size_t tasks);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// By this share of one task.
  void advance(double share);

 private:
  bool on_terminal_;
  double tasks_;
  std::mutex mutex_;
  double done_ = 0;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_drawing_;
};

}  // namespace cli
