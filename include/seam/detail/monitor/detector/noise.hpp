#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/infer/long_run.hpp"
#include "seam/detail/monitor/archive.hpp"
#include "seam/detail/monitor/detector/constants.hpp"

namespace seam::detail {

/// A row's w l′, and its w l″, which is the variance of that at a dispersion of 1.
struct Score {
  double value = 0;
  double information = 1;

  void keep(Archive& archive) { archive(value, information); }
};

/// The dispersion of a stream's scores and their memory, as `Noise` finds them for a whole series.
class RunningNoise {
 public:
  /// A row counts only once it is a little old, so that a change is not taken for noise while it is being found.
  void add(Score score) {
    waiting_.push_back(score);
    if (size_of(waiting_) <= monitoring::waiting_rows) return;
    count(waiting_.front());
    waiting_.pop_front();
  }

  /// Drops the latest rows, as far as they are still waiting, and counts the others.
  void forget(Index rows) {
    for (Index i = 0; i < size_of(waiting_) - rows; ++i) count(waiting_[to_size(i)]);
    waiting_.clear();
  }

  void count(Score score) {
    if (count_ >= 2 * monitoring::noise_rows) discount(0.5);
    count_ += 1;
    information_ += score.information;
    squared_information_ += score.information * score.information;
    squares_ += score.value * score.value;
    products_ += score.value * std::exchange(last_, score.value);
    double sum = score.value;
    for (std::size_t scale = 0;; ++scale) {
      if (scale == blocks_.size()) blocks_.emplace_back();
      if (!blocks_[scale].add(sum)) return;
    }
  }

  /// Takes the rise to be white noise, which the next rows will measure better. What is known of slow noise stays.
  void raise_to(double risen_step_variance) {
    const double added = risen_step_variance - step_variance();
    discount((std::min)(1.0, monitoring::rows_after_a_rise / count_));
    squares_ += information_ * added;
    waiting_.clear();
  }

  /// Whether the rows that are waiting are far quieter than usual. The average would take long to follow them.
  [[nodiscard]] bool has_fallen(double least) const {
    double steps = 0;
    double information = 0;
    for (std::size_t i = 1; i < waiting_.size(); ++i) {
      steps += std::pow(waiting_[i].value - waiting_[i - 1].value, 2) / 2;
      information += waiting_[i].information;
    }
    return size_of(waiting_) == monitoring::waiting_rows && steps > 0 &&
           monitoring::fall_of_noise * (std::max)(steps / information, least) < step_variance();
  }

  [[nodiscard]] double rows() const { return count_; }
  [[nodiscard]] double variance() const { return squares_ / (information_ + 1e-300); }
  /// Half that of the step from one row to the next.
  [[nodiscard]] double step_variance() const { return variance() * (1 - correlation()); }

  /// How many rows hold as much as one independent row does: by AR(1), unless slower noise clearly adds to that.
  /// Noise that is slower than the `longest` stretch under test cannot mimic a change in it.
  [[nodiscard]] double memory(double longest) const {
    double worst = inflation_by(unbiased_correlation(correlation(), count_, 1));
    double length = 1;
    for (const Blocks& blocks : blocks_) {
      if (blocks.count < allan_blocks || length > longest) break;
      const double allan = blocks.squares / blocks.count / (2 * length) * count_ / (squares_ + 1e-300);
      worst = (std::max)(worst, allan / (1 + monitoring::clearly * std::sqrt(3 / blocks.count)));
      length *= 2;
    }
    return worst;
  }

  /// The degrees of freedom of the variance times the memory. Rows of unequal information count for fewer.
  [[nodiscard]] double freedom() const {
    return (std::max)(information_ * information_ / (squared_information_ + 1e-300) / 3, 2.0);
  }

  void keep(Archive& archive) {
    archive(waiting_, count_, information_, squared_information_, squares_, products_, last_, blocks_);
  }

 private:
  /// The sums of neighbouring blocks of one length, for their Allan variance.
  struct Blocks {
    double last = 0;
    double squares = 0;
    double count = -1;
    bool paired = true;

    void keep(Archive& archive) { archive(last, squares, count, paired); }

    /// Returns true after every other block, and `sum` is then that of the pair.
    bool add(double& sum) {
      if (count >= 2 * monitoring::noise_rows) {
        squares /= 2;
        count /= 2;
      }
      if (count >= 0) squares += (sum - last) * (sum - last);
      count += 1;
      sum += std::exchange(last, sum);
      return paired = !paired;
    }
  };

  [[nodiscard]] double correlation() const { return std::clamp(products_ / (squares_ + 1e-300), -0.99, 0.99); }

  void discount(double factor) {
    for (double* sum : {&count_, &information_, &squared_information_, &squares_, &products_}) *sum *= factor;
  }

  std::deque<Score> waiting_;
  double count_ = 0;
  double information_ = 0;
  double squared_information_ = 0;
  double squares_ = 0;
  double products_ = 0;
  double last_ = 0;
  /// Of 1, 2, 4 and more rows.
  std::vector<Blocks> blocks_;
};

/// Half the mean square of the steps between residuals, with the largest tenth pulled in. Neither a change nor a spike
/// raises it much.
inline double robust_step_variance(Span residuals) {
  std::vector<double> sizes;
  for (std::size_t i = 1; i < residuals.size(); ++i) sizes.push_back(std::abs(residuals[i] - residuals[i - 1]));
  if (sizes.empty()) return 0;
  const double limit = 1.5 * quantile_of(sizes, sizes.size() < 8 ? 0.5 : 0.9);
  for (double& size : sizes) size = (std::min)(size, limit);
  return dot(sizes, sizes) / (2 * to_double(size_of(sizes)));
}

/// That variance over the last 8, 16, 32 or more residuals, wherever it stands most clearly above `usual`, which is
/// from so many rows.
inline std::optional<double> risen_step_variance(Span residuals, double usual, double rows) {
  std::optional<double> risen;
  double clearest = monitoring::clearly + 1;  // for the several windows
  for (std::size_t count = 8; count <= residuals.size(); count *= 2) {
    const double variance = robust_step_variance(residuals.last(count));
    const double errors = std::log(variance / usual + 1e-300) / std::sqrt(3 / static_cast<double>(count) + 3 / rows);
    if (errors > clearest) risen = variance;
    clearest = (std::max)(clearest, errors);
  }
  return risen;
}

}  // namespace seam::detail
