#pragma once

#include <functional>
#include <optional>

#include "seam/core/error.hpp"

namespace seam::detail {

/// A stretch of the user's progress bar. The default one reports to nobody.
class Progress {
 public:
  Progress() = default;
  explicit Progress(const std::function<bool(double)>& callback) : callback_(callback ? &callback : nullptr) {}

  void report(double share) const {
    if (callback_ != nullptr && !(*callback_)(from_ + share * width_)) throw Cancelled();
  }

  [[nodiscard]] Progress part(double from, double to) const {
    Progress inner = *this;
    inner.from_ = from_ + from * width_;
    inner.width_ = (to - from) * width_;
    return inner;
  }

  /// For item `index` of `count` equal ones.
  [[nodiscard]] Progress share(Index index, Index count) const {
    return part(real(index) / real(count), real(index + 1) / real(count));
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

  /// For a search whose answer is not the last. It takes half of the progress that is left.
  [[nodiscard]] Context next_trial() { return {.threads = threads, .progress = progress.next_round()}; }

  void validate() const {
    if (confidence) {
      require(is_finite(*confidence) && *confidence > 0 && *confidence < 1, "the confidence level is ", *confidence,
              "; it must lie between 0 and 1, as 0.95 does");
    }
    require_at_least("the number of threads", threads, 1);
  }
};

}  // namespace seam::detail
