#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/numbers.hpp"
#include "seam/detail/monitor/archive.hpp"

// Patterns that a test against its own noise gets wrong. An exact cycle has no noise to judge its turns
// by, a steady drift passes for noise with a long memory, and an outage for a run of spikes.
namespace seam::detail {

/// The latest responses, to tell whether they repeat.
class Cycle {
 public:
  /// Two days of minutes.
  static constexpr std::size_t longest = 2880;

  /// A missing value matches any other.
  void add(const double& y) {
    if (values_.size() < longest) values_.emplace_back();
    if (is_nan(origin_)) origin_ = y;
    values_[added_++ % longest] = is_nan(y) ? missing : y - origin_;
  }

  [[nodiscard]] std::size_t added() const { return added_; }

  /// Oldest first.
  [[nodiscard]] std::vector<double> values() const {
    std::vector<double> all;
    for (std::size_t i = added_ - values_.size(); i < added_; ++i) all.push_back(origin_ + values_[i % longest]);
    return all;
  }

  /// Whether they repeat those a period before: for a whole period, or for over half of one if no more is known.
  [[nodiscard]] bool repeats() const {
    // Fewer could match by chance, where the values are few.
    constexpr std::size_t fewest = 16;
    const auto back = [&](std::size_t age) -> double { return values_[(added_ - 1 - age) % longest]; };
    for (std::size_t period = 2; period + (std::max)(period / 2, fewest) <= values_.size(); ++period) {
      const std::size_t wanted = (std::min)((std::max)(period, 2 * fewest), values_.size() - period);
      std::size_t matched = 0;
      bool varies = false;
      for (std::size_t age = 0; age < wanted; ++age) {
        const double gap = std::abs(back(age) - back(age + period));
        if (is_nan(gap)) continue;
        // A value that should be the origin's is off it by a rounding error, which the step before shows to be one.
        const double rounding =
            2e-7 * std::abs(back(age)) + 1e-10 * (std::min)(std::abs(back(age + 1)), std::abs(back(age + period - 1)));
        matched = gap > rounding ? 0 : matched + 1;
        if (matched == 0) break;
        varies = varies || back(age) != back(0);
      }
      if (2 * matched > wanted && varies) return true;
    }
    return false;
  }

  void keep(Archive& archive) { archive(values_, origin_, added_); }

 private:
  /// Less the first of them, so that the tolerance goes by the digits that vary.
  std::vector<double> values_;
  double origin_ = missing;
  std::size_t added_ = 0;
};

/// The means of a segment's values over 8 to 16 equal blocks. It drifts if they all rise, or all fall, beyond any that
/// came before. Eight independent blocks do so once in 20,000 times.
class Drift {
 public:
  struct Found {
    /// The position of the segment's second block, and the means of its first and last few values.
    Index position;
    double from;
    double to;
  };

  /// Starts a segment.
  void restart() {
    for (const double mean : means_) seen_ = {(std::min)(seen_[0], mean), (std::max)(seen_[1], mean)};
    *this = Drift(seen_);
  }

  /// `seen` is the least and the greatest value before the first.
  explicit Drift(std::array<double, 2> seen = {infinite_cost, -infinite_cost}) : seen_(seen) {}

  [[nodiscard]] Index position() const { return found_.position; }

  std::optional<Found> add(double value, Index position) {
    if (rows_ == blocks) found_.position = position;
    sum_ += value;
    latest_ += value / blocks;
    if (++rows_ % blocks != 0) return std::nullopt;
    found_.to = std::exchange(latest_, 0);
    if (rows_ == blocks) found_.from = found_.to;
    if (rows_ % length_ != 0) return std::nullopt;
    means_.push_back(std::exchange(sum_, 0) / to_double(length_));
    if (size_of(means_) == 2 * blocks) {
      for (std::size_t i = 0; i < blocks; ++i) means_[i] = (means_[2 * i] + means_[2 * i + 1]) / 2;
      means_.resize(blocks);
      length_ *= 2;
    }
    const bool rises =
        means_.back() > seen_[1] && std::ranges::adjacent_find(means_, std::greater_equal()) == means_.end();
    const bool falls =
        means_.back() < seen_[0] && std::ranges::adjacent_find(means_, std::less_equal()) == means_.end();
    return size_of(means_) >= blocks && (rises || falls) ? std::optional(found_) : std::nullopt;
  }

  void keep(Archive& archive) {
    archive(seen_, means_, found_.position, found_.from, found_.to, rows_, length_, sum_, latest_);
  }

 private:
  static constexpr Index blocks = 8;
  std::array<double, 2> seen_;
  std::vector<double> means_;
  Found found_{};
  Index rows_ = 0;
  Index length_ = blocks;
  double sum_ = 0;
  double latest_ = 0;
};

/// Sees a fall to 0 in a series that is seldom if ever there.
class Outage {
 public:
  /// Fewer would be a spike.
  static constexpr Index rows = 4;

  /// Returns true at that many zeros in turn.
  bool add(double y) {
    if (y == 0 && zeros_ == 0) {
      // Counts that have been positive for so long give four zeros less than once in a million rows.
      constexpr Index unbroken = 64;
      was_up_ = positive_ >= unbroken || (positive_ > 0 && positive_ == seen_);
    }
    falls_ += y != 0 && zeros_ >= rows ? 1 : 0;
    zeros_ = y == 0 ? zeros_ + 1 : 0;
    positive_ = y > 0 ? positive_ + 1 : 0;
    ++seen_;
    return zeros_ == rows && was_up_;
  }

  /// Whether the latest rows are such a fall, and fewer than two came before it.
  [[nodiscard]] bool is_rare() const { return zeros_ > 0 && was_up_ && falls_ < 2; }

  void keep(Archive& archive) { archive(seen_, falls_, was_up_, positive_, zeros_); }

 private:
  Index seen_ = 0;
  Index falls_ = 0;
  bool was_up_ = false;
  /// The present run of positive values, or of zeros.
  Index positive_ = 0;
  Index zeros_ = 0;
};

}  // namespace seam::detail
