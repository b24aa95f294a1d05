#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "seam/detail/infer/sizes/compare.hpp"

// A few rows that are to be a segment. They are too few to average out a spike, so they are judged against what the
// series' other rows have done.
namespace seam::detail {

/// Each row's residual from a fit, in units that are the same for all the rows. Under a link it is the deviance
/// residual.
class FitResiduals {
 public:
  /// `y` holds the responses on the model's scale, with none clipped. Both must outlive this.
  FitResiduals(const Regressors& regressors, const Columns& y)
      : regressors_(regressors), y_(y), saturated_(regressors.loss.mean->saturated(y)) {}

  /// Appends those of some rows from a segment's fit.
  void add(const Segment& segment, Index response, Range rows, std::vector<double>& z) const {
    const Scale& scale = regressors_.scale;
    const double spread = deviation_of(segment, response);
    // A segment with no event may still have a rate of one in its length.
    const double least = segment.separated ? 1 / to_double(segment.end - segment.begin + 1) : 0;
    for (Index row = rows.begin; row < rows.end; ++row) {
      const double y = y_(row, response);
      const double weight = regressors_.rows.weight(row) > 0 ? regressors_.rows.weight(row) : typical_weight_;
      double eta = regressors_.eta(segment, response, row);
      if (!scale.has_link()) {
        const bool rounding = std::abs(y - eta) <= 1e3 * least_noise * std::abs(y);
        z.push_back(rounding ? 0 : (y - eta) * std::sqrt(weight) / (spread > 0 ? spread : 1));
        continue;
      }
      if (least > 0) eta = scale.inverse(std::clamp(scale(eta), least, scale.is_chance() ? 1 - least : infinite_cost));
      const Expansion<double> local = regressors_.loss.mean->expand(eta, y);
      const double half_deviance = local.value - (saturated_.size() > 0 ? saturated_[row] : 0);
      z.push_back(std::copysign(std::sqrt(2 * weight * std::abs(half_deviance)), -local.slope));
    }
  }

  /// Counts never scatter less than chance makes them.
  [[nodiscard]] double least_deviation() const {
    return regressors_.loss.mean->rule() == Dispersion::one_unless_clear ? 1 : 0;
  }

 private:
  const Regressors& regressors_;
  const Columns& y_;
  Eigen::VectorXd saturated_;
  /// For the rows that were set aside.
  double typical_weight_ = regressors_.rows.mean_weight();
};

/// A residual is unprecedented at this many times the farthest other. Few new records are, among spikes that have a
/// bound or a tail like Student's.
inline constexpr double unprecedented_ratio = 1.5;

/// The tests of a short run of residuals against a series' others.
struct ShortRunTest {
  /// Whether most of its rows are unprecedented.
  bool unprecedented = false;
  bool heavy_tails = false;
  /// The chance of its mean, by Student's law. And that of so many rows so far out, if rows are independent and
  /// distributed as the others are.
  double normal_p = 1;
  double rank_p = 1;

  /// With `one_sided`, rows count only on the side of the run's mean.
  ShortRunTest(Span run, std::vector<double> others, double least_deviation, bool one_sided = true) {
    if (others.size() < run.size() + 3) return;
    const double count = to_double(size_of(others));
    const double length = to_double(size_of(run));
    const double side = std::copysign(1.0, sum_of(run));
    const auto outward = [&](double z) { return one_sided ? side * z : std::abs(z); };
    std::vector<double> own(run.size());
    std::ranges::transform(run, own.begin(), outward);
    std::ranges::sort(own, std::greater());
    unprecedented = own[own.size() / 2] > unprecedented_ratio * largest_size(others);
    for (Index rows = 1; rows <= size_of(own); ++rows) {
      const double beyond =
          to_double(std::ranges::count_if(others, [&](double z) { return outward(z) >= own[to_size(rows - 1)]; }));
      // Any so many of the run's rows might have been among the farthest, with only `beyond` others.
      double chance = one_sided ? 2 : 1;
      for (Index k = 1; k <= rows; ++k)
        chance *= (length + 1 - to_double(k)) / to_double(k) * (beyond + to_double(k)) / (count + to_double(k));
      rank_p = (std::min)(rank_p, chance);
    }
    // The run was selected for holding the extreme rows, which lowers the kurtosis of the others. So one standard error
    // above the normal law's kurtosis is enough.
    heavy_tails = Moments::of(Rows{}, {0, size_of(others)}, Span(others)).kurtosis() > 3 + std::sqrt(24 / count);

    pull_in_extremes(others);
    const auto mean_square = [](Span z) { return dot(z, z) / to_double(size_of(z) - 1); };
    // The noise may have risen of late.
    const Span latest = Span(others).last((std::min)(std::size_t{30}, others.size()));
    const double variance = (std::max)({mean_square(others), mean_square(latest), least_deviation * least_deviation});
    const double memory = std::clamp(long_run_variance(others, 1) / (mean_square(others) + 1e-300), 1.0, length);
    normal_p = Wald::of(sum_of(run) / length, std::sqrt(variance * (memory / length + 1 / count)), count - 1).p();
  }

  [[nodiscard]] double p() const { return unprecedented ? normal_p : (std::max)(normal_p, rank_p); }
};

}  // namespace seam::detail
