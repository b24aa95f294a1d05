#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/statistics.hpp"
#include "seam/detail/fit/loss/any_loss.hpp"
#include "seam/detail/monitor/archive.hpp"
#include "seam/detail/monitor/detector/constants.hpp"
#include "seam/result.hpp"

namespace seam::detail {

inline void keep_alarm(Archive& archive, std::optional<Alarm>& kept) {
  if (!archive.holds(kept.has_value())) return kept.reset();
  Alarm& alarm = kept ? *kept : kept.emplace();
  archive(alarm.rows, alarm.change_point, alarm.before, alarm.after, alarm.coefficients_before,
          alarm.coefficients_after, alarm.label, alarm.effect);
}

/// A row's response without its offset, on a scale on which rows can be averaged.
inline double without_offset(const AnyLoss& loss, double y, double offset) {
  if (offset == 0 || loss.in_noise_units()) return y - offset;
  return loss.has_log_link() ? y * std::exp(-offset) : y;
}

/// What a series keeps doing. A move that it has made twice already, and kept up for as long, is no news: it is a burst
/// that recurs, a wander, or a season that is not modelled.
class Routine {
 public:
  Routine() = default;
  /// It remembers about so many rows.
  explicit Routine(double horizon)
      : capacity_(static_cast<Index>(std::clamp(horizon / block_rows, 1.0, most_blocks))) {}

  /// A missing value counts as the one before. `noise` is a row's standard deviation, or 0 if that is not known.
  void add(const double& value, double noise = 0) {
    calm_ = noise > 0 && monitoring::fall_of_noise * noise < noisiest_ ? calm_ + 1 : 0;
    if (calm_ > block_rows * capacity_) noisiest_ = 0;
    noisiest_ = (std::max)(noisiest_, noise_ = noise);
    if (!is_nan(value)) last_ = value;
    if (is_nan(last_)) return;
    block_[to_size(rows_++ % block_rows)] = last_;
    if (rows_ % block_rows != 0) return;
    // A lone spike would outweigh every mean that held it.
    const double reach = 30 * noisiest_;
    std::sort(block_.begin(), block_.end());
    if (is_nan(origin_)) origin_ = block_[1];
    const double sum =
        (std::max)(block_[0], block_[1] - reach) + block_[1] + block_[2] + (std::min)(block_[3], block_[2] + reach);
    means_.push_back(sum / block_rows - origin_);
    if (size_of(means_) > capacity_) means_.pop_front();
  }

  /// Returns the alarm if it is news, and otherwise holds it back. `level` is the mean since its change. Its move
  /// counts from the last level that was news, so that small ones add up.
  std::optional<Alarm> judge(Alarm alarm, double level) {
    const Index age = alarm.rows - alarm.change_point;
    const double before = mean_of({since(alarm.rows - begin_), since(age)});
    const bool was_held = std::exchange(held_, std::nullopt).has_value();
    begin_ = alarm.change_point;
    level -= origin_;
    if (!was_held) announced_ = before;
    if (was_held && std::abs(level - announced_) < std::abs(level - before) / 2) return std::nullopt;
    if (!is_usual(age, level)) return alarm;
    due_ = alarm.rows + age;
    held_ = std::move(alarm);
    return std::nullopt;
  }

  /// A held alarm is judged again each time that its age has doubled. It stays held if it is slight, or over.
  std::optional<Alarm> overdue(Index rows) {
    if (!held_ || rows < due_) return std::nullopt;
    const Index age = rows - held_->change_point;
    due_ = rows + age;
    const double level = mean_of({since(age), size_of(means_)});
    const bool is_over =
        2 * std::abs(mean_of({since(age / 2), size_of(means_)}) - announced_) < std::abs(level - announced_);
    if (is_over || is_usual(age, level) || is_slight(age, level)) return std::nullopt;
    held_->rows = rows;
    return std::exchange(held_, std::nullopt);
  }

  /// The change point of the alarm that is held, or 0.
  [[nodiscard]] Index held() const { return held_ ? held_->change_point : 0; }

  /// For an alarm that is news whatever came before.
  void announce(const Alarm& alarm) {
    held_.reset();
    begin_ = alarm.change_point;
  }

  void keep(Archive& archive) {
    archive(capacity_, means_, origin_, last_, block_, noise_, noisiest_, calm_, rows_, begin_, announced_, due_);
    keep_alarm(archive, held_);
  }

 private:
  static constexpr Index block_rows = 4;
  /// To hold back so young an alarm costs little delay.
  static constexpr Index brief_age = 8;
  /// A week of minutes.
  static constexpr double most_blocks = 2520;

  /// The block that holds the row of this age, or else the first.
  [[nodiscard]] Index since(Index age) const {
    return std::clamp(size_of(means_) - (age - rows_ % block_rows + block_rows - 1) / block_rows, Index{0},
                      size_of(means_));
  }

  /// Of at least one block.
  [[nodiscard]] double mean_of(Range blocks) const {
    blocks.begin = (std::max)((std::min)(blocks.begin, blocks.end - 1), Index{0});
    return std::accumulate(means_.begin() + blocks.begin, means_.begin() + blocks.end, 0.0) /
           to_double((std::max)(blocks.size(), Index{1}));
  }

  /// Whether the earlier rows' moving mean over `age` rows has twice crossed the middle third of the way to this level,
  /// or for a brief or a slight move once.
  [[nodiscard]] bool is_usual(Index age, double level) const {
    const Index width = (std::max)(age / block_rows, Index{1});
    // What a far noisier series did by chance says nothing of this one.
    const Index first = calm_ > age && std::abs(level - announced_) < noisiest_ ? since(calm_) : 0;
    // The detector has allowed for what white noise does.
    const double beyond = (std::max)(2.0 / 3, 4 * noise_ / std::sqrt(to_double(width * block_rows)) /
                                                  (std::abs(level - announced_) + 1e-300));
    const Index end = since(age);
    double sum = 0;
    bool was_back = false;
    int crossings = 0;
    for (Index i = first; i < end && level != announced_; ++i) {
      sum += means_[to_size(i)] - (i >= first + width ? means_[to_size(i - width)] : 0);
      if (i + 1 < first + width) continue;
      const double way = (sum / to_double(width) - announced_) / (level - announced_);
      if (way > beyond && std::exchange(was_back, false)) ++crossings;
      was_back = was_back || 3 * way < 1;
    }
    return crossings >= 2 || (crossings == 1 && (age <= brief_age || is_slight(age, level)));
  }

  /// Whether the move is within the earlier rows' own wander, which is the covariance of neighbouring blocks.
  [[nodiscard]] bool is_slight(Index age, double level) const {
    std::vector<double> earlier(means_.begin(), means_.begin() + since(age));
    if (earlier.size() < 2) return false;
    centre(earlier);
    return std::pow(level - announced_, 2) * to_double(size_of(earlier)) <= dot(Span(earlier).subspan(1), earlier);
  }

  Index capacity_ = 1;
  /// Of the latest blocks, less the first value, so that their sums keep the digits that vary.
  std::deque<double> means_;
  double origin_ = missing;
  double last_ = missing;
  std::array<double, block_rows> block_{};
  /// The present noise, the greatest in memory, and the rows for which it has been far less than that.
  double noise_ = 0;
  double noisiest_ = 0;
  Index calm_ = 0;
  Index rows_ = 0;
  /// Where the present segment began, and the level that the user last heard of.
  Index begin_ = -monitoring::kept_rows;
  double announced_ = 0;
  std::optional<Alarm> held_;
  Index due_ = 0;
};

}  // namespace seam::detail
