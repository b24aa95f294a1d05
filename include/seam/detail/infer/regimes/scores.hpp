#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "seam/detail/infer/long_run.hpp"
#include "seam/detail/model/clip.hpp"
#include "seam/report.hpp"

// Every aspect of the noise is the mean of some score, so one search for a level finds the changes in all of them.
namespace seam::detail {

/// A function of each row's innovations, whose mean moves when one aspect of the noise does.
struct NoiseScore {
  Move::Kind kind;
  /// One response, or -1 for the sum over all of them.
  Index response = 0;
  /// For memory, the lag. For a correlation, how many responses further on the other is.
  Index apart = 0;
};

/// The residuals of some responses, with their autocorrelation filtered out.
class Innovations {
 public:
  /// With many responses, each is paired with so many next ones alone, and the sum over all pairs covers the rest.
  static constexpr Index most_apart = 3;
  explicit Innovations(const std::vector<std::vector<double>>& residuals) {
    // Enough rows to give the scale to within a fifth, and few enough to follow a burst of noise.
    constexpr Index reach = 10;
    for (const std::vector<double>& own : residuals) {
      const Index count = size_of(own);
      std::vector<double> white = Prewhitening(own)(own);
      white.resize(own.size());
      std::vector<double> sums(own.size() + 1);
      for (std::size_t i = 0; i < own.size(); ++i) sums[i + 1] = sums[i] + std::abs(white[i]);
      // The logarithm of a size near 0 would be an outlier. So a part of the typical size is added to it.
      std::vector<double>& sizes = log_sizes_.emplace_back(own.size());
      const double typical = sums.back() / to_double(count) + 1e-300;
      for (Index i = 0; i < count; ++i) {
        const Range near_rows{(std::max)(i - reach, Index{0}), (std::min)(i + reach + 1, count)};
        const double scale =
            (sums[to_size(near_rows.end)] - sums[to_size(near_rows.begin)]) / to_double(near_rows.size()) +
            typical / 100;
        sizes[to_size(i)] = std::log(std::abs(white[to_size(i)]) + typical / 4);
        white[to_size(i)] = std::clamp(white[to_size(i)] / scale, -clip_deviations, clip_deviations);
      }
      units_.push_back(std::move(white));
    }
  }

  [[nodiscard]] std::vector<NoiseScore> scores() const {
    using enum Request::Kind;
    const Index responses = size_of(units_);
    std::vector<NoiseScore> all;
    for (Index j = responses > 1 ? -1 : 0; j < responses; ++j) {
      all.insert(all.end(), {{spread, j}, {memory, j, 1}, {memory, j, 2}});
      for (Index apart = 1; apart <= most_apart && j + apart < responses && j >= 0; ++apart)
        all.push_back({correlation, j, apart});
    }
    if (responses > 2) all.push_back({correlation, -1});
    return all;
  }

  [[nodiscard]] std::vector<double> values(const NoiseScore& score) const {
    std::vector<double> sums(units_.front().size());
    Heartbeat::pulse(size_of(sums));
    std::vector<double> earlier(score.kind == Move::Kind::correlation && score.response < 0 ? sums.size() : 0);
    const Range some = score.response < 0 ? Range{0, size_of(units_)} : Range{score.response, score.response + 1};
    for (Index j = some.begin; j < some.end; ++j) {
      const std::vector<double>& own = units_[to_size(j)];
      if (score.kind == Move::Kind::spread) {
        add_multiple(1, log_sizes_[to_size(j)], sums.data());
      } else if (score.kind == Move::Kind::memory) {
        for (std::size_t i = to_size(score.apart); i < own.size(); ++i)
          sums[i] += own[i] * own[i - to_size(score.apart)];
      } else {
        const std::vector<double>& other = earlier.empty() ? units_[to_size(j + score.apart)] : earlier;
        for (std::size_t i = 0; i < own.size(); ++i) sums[i] += own[i] * other[i];
        if (!earlier.empty()) add_multiple(1, own, earlier.data());
      }
    }
    return sums;
  }

 private:
  std::vector<std::vector<double>> log_sizes_;
  /// Each over the mean size of those nearby.
  std::vector<std::vector<double>> units_;
};

/// The running sums of a score, in units of its long-run deviation. They are also the `SegmentCosts` of its mean.
class ScoreSums {
 public:
  explicit ScoreSums(std::vector<double> score) : sums_(score.size() + 1) {
    centre(score);
    std::partial_sum(score.begin(), score.end(), sums_.begin() + 1);
    const double variance = (std::max)(dot(score, score) / to_double(size_of(score)), median_allan_variance(sums_));
    divide(sums_, std::sqrt(variance) + 1e-300, sums_.data());
  }

  /// Up to a term that splitting does not change.
  [[nodiscard]] double cost(Range rows) const {
    return -std::pow(sums_[to_size(rows.end)] - sums_[to_size(rows.begin)], 2) / (2 * to_double(rows.size()));
  }

  [[nodiscard]] double gain(Range rows, Index cut) const {
    return cost(rows) - cost({rows.begin, cut}) - cost({cut, rows.end});
  }

  void open(Index position, Index /*like*/) { starts_.push_back(position); }
  void extend(Index end) { end_ = end; }
  [[nodiscard]] double cost(Index slot) const { return cost({starts_[to_size(slot)], end_}); }
  void move(Index from, Index to) { starts_[to_size(to)] = starts_[to_size(from)]; }
  void truncate(Index size) { starts_.resize(to_size(size)); }

 private:
  std::vector<double> sums_;
  Positions starts_;
  Index end_ = 0;
};

}  // namespace seam::detail
