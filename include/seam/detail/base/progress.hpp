#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <concepts>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/require.hpp"
#include "seam/error.hpp"

namespace seam::detail {

/// While it lives, the loops that its thread runs repeat the last share to the user's callback ten times a second. So a
/// phase that has no share of its own to report can still be cancelled.
class Heartbeat {
 public:
  /// `callback` must outlive the heartbeat.
  explicit Heartbeat(const std::function<bool(double)>& callback)
      : callback_(callback), outer_(std::exchange(current(), callback ? this : nullptr)) {}
  Heartbeat(const Heartbeat&) = delete;
  Heartbeat& operator=(const Heartbeat&) = delete;
  ~Heartbeat() { current() = outer_; }

  static void note_share(double share) {
    if (current() != nullptr) current()->share_ = share;
  }

  /// Says that so many rows have been worked through. The clock is read only every few thousand.
  static void pulse(Index rows = rows_between_looks) {
    Heartbeat* const own = current();
    if (own != nullptr && (own->rows_ += rows) >= rows_between_looks) own->beat();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Index rows_between_looks = 2048;
  static constexpr std::chrono::milliseconds interval{100};

  static Heartbeat*& current() {
    static thread_local Heartbeat* own = nullptr;
    return own;
  }

  [[gnu::noinline]] void beat() {
    rows_ = 0;
    if (Clock::now() < next_) return;
    next_ = Clock::now() + interval;
    if (!callback_(share_)) throw Cancelled();
  }

  const std::function<bool(double)>& callback_;
  Heartbeat* outer_;
  double share_ = 0;
  Index rows_ = 0;
  Clock::time_point next_ = Clock::now() + interval;
};

/// Sorts as many values as there are rows, which can take seconds.
template <std::totally_ordered T>
void sort_with_heartbeat(std::vector<T>& values) {
  std::sort(values.begin(), values.end(), [](const T& a, const T& b) {
    Heartbeat::pulse(1);
    return a < b;
  });
}

/// A stretch of the user's progress bar. The default one reports to nobody.
class Progress {
 public:
  Progress() = default;
  explicit Progress(const std::function<bool(double)>& callback) : callback_(callback ? &callback : nullptr) {}

  void report(double share) const {
    if (callback_ == nullptr) return Heartbeat::pulse(1);
    Heartbeat::note_share(from_ + share * width_);
    if (!(*callback_)(from_ + share * width_)) throw Cancelled();
  }

  [[nodiscard]] Progress part(double from, double to) const {
    Progress inner = *this;
    inner.from_ = from_ + from * width_;
    inner.width_ = (to - from) * width_;
    return inner;
  }

  /// For item `index` of `count` equal ones.
  [[nodiscard]] Progress share(Index index, Index count) const {
    return part(to_double(index) / to_double(count), to_double(index + 1) / to_double(count));
  }

  /// For a loop of unknown length: each round takes half of what is left.
  [[nodiscard]] Progress next_round() {
    const Progress round = part(0, 0.5);
    *this = part(0.5, 1);
    return round;
  }

 private:
  const std::function<bool(double)>* callback_ = nullptr;
  double from_ = 0;
  double width_ = 1;
};

/// How a run is carried out, and how much it reports. None of it bears on the changes that are found.
struct Context {
  std::optional<double> confidence{};
  bool fitted = false;
  int threads = 1;
  Progress progress{};
  /// The penalties between which to trace the path.
  std::optional<std::array<double, 2>> path{};

  /// For a search whose answer is not the last. It takes half of the progress that is left.
  [[nodiscard]] Context next_trial() { return {.threads = threads, .progress = progress.next_round()}; }

  void validate() const {
    if (confidence) {
      require(is_finite(*confidence) && *confidence > 0 && *confidence < 1, "the confidence level is ", *confidence,
              "; it must lie between 0 and 1, as 0.95 does");
    }
    require_at_least("the number of threads", threads, 1);
    if (!path) return;
    const auto& [low, high] = *path;
    require_non_negative("the path's low penalty", low);
    require(is_finite(high) && high >= low, "the path's high penalty is ", high,
            "; it must be finite, and at least the low one, ", low);
  }
};

}  // namespace seam::detail
