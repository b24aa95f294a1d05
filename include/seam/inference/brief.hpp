#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/inference/sizes/compare.hpp"

// A few rows that are to be a segment. They are too few to average out a spike, so they are judged against what the
// series' other rows have done.
namespace seam::detail {

/// Each row's departure from a fit, in units that are the same for all the rows. Under a link it is the deviance
/// residual.
class Departures {
 public:
  /// `y` holds the responses on the model's scale, with none clipped. Both must outlive this.
  Departures(const Regressors& regressors, const Columns& y)
      : regressors_(regressors), y_(y), saturated_(regressors.loss.mean->saturated(y)) {}

  /// Appends those of some rows from a segment's fit.
  void add(const Segment& segment, Index response, Range rows, std::vector<double>& z) const {
    const Scale& scale = regressors_.scale;
    const double spread =
        segment.covariance.size() > 0 ? std::sqrt(segment.covariance(response, response)) : segment.deviation;
    // A segment with no event may still have a rate of one in its length.
    const double least = segment.separated ? 1 / real(segment.end - segment.begin + 1) : 0;
    for (Index row = rows.begin; row < rows.end; ++row) {
      const double y = y_(row, response);
      const double weight = regressors_.rows.weight(row) > 0 ? regressors_.rows.weight(row) : typical_weight_;
      double eta = regressors_.eta(segment, response, row);
      if (!scale.has_link()) {
        const bool rounding = std::abs(y - eta) <= 1e3 * least_noise * std::abs(y);
        z.push_back(rounding ? 0 : (y - eta) * std::sqrt(weight) / (spread > 0 ? spread : 1));
        continue;
      }
      if (least > 0) eta = scale.inverse(std::clamp(scale(eta), least, scale.is_chance() ? 1 - least : never));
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

/// How far out all of some departures lie on one side.
inline double least_departure(Run z) { return (std::max)({least_of(z), -greatest_of(z), 0.0}); }

/// The test of a short run of departures against a series' `others`.
struct RunTest {
  /// Whether it lies half as far again as any run of its length among them. Of spikes that have a bound, or a tail like
  /// Student's, few new records do so.
  bool unprecedented = false;
  /// The chance of such a run: by Student's law if it is unprecedented, and otherwise by its rank too.
  double p = 1;

  RunTest(Run run, std::vector<double> others, double least_deviation) {
    constexpr double margin = 1.5;
    constexpr std::size_t latest = 30;
    if (others.size() < run.size() + 3) return;
    const double own = least_departure(run);
    double farthest = 0;
    double rank = 1;
    for (std::size_t first = 0; first + run.size() <= others.size(); ++first) {
      const double other = least_departure(Run(others).subspan(first, run.size()));
      farthest = (std::max)(farthest, other);
      rank += other >= own ? 1 : 0;
    }
    unprecedented = own > margin * farthest;

    pull_in_extremes(others);
    const double count = real(size_of(others));
    const double length = real(size_of(run));
    const auto mean_square = [](Run z) { return dot(z, z) / real(size_of(z) - 1); };
    // The noise may have risen of late.
    const double variance =
        (std::max)({mean_square(others), mean_square(Run(others).last((std::min)(latest, others.size()))),
                    least_deviation * least_deviation});
    const double memory = std::clamp(likely_variance(others, 1) / (mean_square(others) + 1e-300), 1.0, length);
    p = Wald::of(sum_of(run) / length, std::sqrt(variance * (memory / length + 1 / count)), count - 1).p();
    if (!unprecedented) p = (std::max)(p, rank / (count - length + 2));
  }
};

}  // namespace seam::detail
