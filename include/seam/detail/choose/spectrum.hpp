#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <unsupported/Eigen/FFT>
#include <utility>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/base/statistics.hpp"

// The period of a season that no dates give away, from the periodogram.
namespace seam::detail {

/// The squared sizes of the Fourier transform, from frequency 0 to a half, of values that zeros pad to `size`.
inline std::vector<double> periodogram(std::vector<double> values, std::size_t size) {
  values.resize(size);
  std::vector<std::complex<double>> transform;
  Eigen::FFT<double>({}, Eigen::FFT<double>::HalfSpectrum).fwd(transform, values);
  values.resize(transform.size());
  std::ranges::transform(transform, values.begin(), [](const std::complex<double>& one) { return std::norm(one); });
  return values;
}

/// A periodogram over its own local median, so that slow noise has no peaks. Under noise each ratio is exponential.
class Spectrum {
 public:
  /// `steps` are the differences of a series, which a change in its level hardly disturbs.
  explicit Spectrum(std::vector<double> steps) : steps_(std::move(steps)), count_(to_double(size_of(steps_))) {
    // Padding shows the peaks that fall between two of the series' own frequencies.
    power_ = periodogram(steps_, std::bit_ceil(2 * steps_.size()));
    size_ = 2 * to_double(size_of(power_) - 1);
    constexpr double independent = 20;
    reach_ = static_cast<Index>(independent * size_ / count_);
    floors_.resize(to_size(floor_number(size_of(power_)) + 1));
  }

  /// The period of the highest peak, if that is beyond chance, or of a lower peak whose harmonic it is. It is a whole
  /// number, or a multiple of `base`, if the series cannot tell it from one.
  [[nodiscard]] std::optional<double> period(double longest, double base) {
    const auto lowest = static_cast<Index>(std::ceil(size_ / longest));
    const Index peak = highest_peak(lowest);
    if (peak == 0) return std::nullopt;
    // Differencing weakens a fundamental beside its harmonics. Only a few frequencies are tested for one, so a lower
    // threshold will do.
    constexpr double clear = 12;
    constexpr Index highest_harmonic = 12;
    double frequency = to_double(peak) / size_;
    for (Index harmonic = 2; harmonic <= highest_harmonic && peak / harmonic >= lowest; ++harmonic) {
      if (ratio(std::lround(to_double(peak) / to_double(harmonic))) > clear)
        frequency = to_double(peak) / size_ / to_double(harmonic);
    }
    const double order = std::round(to_double(peak) / size_ / frequency);
    frequency = sharpened(frequency, 1 / (size_ * order));
    for (const double unit : {base, 1.0}) {
      const double whole = unit * std::round(1 / frequency / unit);
      // A likelihood ratio of this size comes by chance about once in a thousand.
      constexpr double tolerated = 5;
      if (whole >= 2 && harmonic_power(1 / whole) > (1 - 1e-3) * harmonic_power(frequency) - tolerated) return whole;
    }
    return std::round(1e6 / frequency) / 1e6;
  }

 private:
  [[nodiscard]] Index floor_number(Index k) const { return (k + reach_ / 4) / (reach_ / 2); }

  /// The powers whose median gives the floor at k.
  [[nodiscard]] Span around(Index k) const {
    const Index centre = floor_number(k) * (reach_ / 2);
    return {power_.begin() + (std::max)(centre - reach_, Index{0}),
            power_.begin() + (std::min)(centre + reach_, size_of(power_))};
  }

  [[nodiscard]] double floor_at(Index k) {
    double& floor = floors_[to_size(floor_number(k))];
    if (floor == 0) floor = median({around(k).begin(), around(k).end()}) / std::numbers::ln2 + 1e-300;
    return floor;
  }

  [[nodiscard]] double ratio(Index k) { return k < size_of(power_) ? power_[to_size(k)] / floor_at(k) : 0; }

  /// The frequency from `lowest` up that has the highest ratio, or 0 if none is beyond chance.
  [[nodiscard]] Index highest_peak(Index lowest) {
    // The largest of n exponential ratios is near log n. The rest allows for the error in the local median.
    double highest = 2 * std::log(count_) + 8;
    Index peak = 0;
    // The frequencies that share a floor are compared by their power alone.
    for (Index begin = lowest, end = 0; begin < size_of(power_); begin = end) {
      end = (std::min)((floor_number(begin) + 1) * (reach_ / 2) - reach_ / 4, size_of(power_));
      const auto best =
          static_cast<Index>(std::max_element(power_.begin() + begin, power_.begin() + end) - power_.begin());
      // Counting the powers below the median that it would need rules out most peaks, far sooner than the median does.
      const double needed = power_[to_size(best)] * std::numbers::ln2 / highest;
      const Span nearby = around(best);
      const Index below = std::count_if(nearby.begin(), nearby.end(), [&](double power) { return power < needed; });
      if (below < size_of(nearby) / 2 || ratio(best) <= highest) continue;
      highest = ratio(best);
      peak = best;
    }
    return peak;
  }

  /// The log likelihood that the first harmonics of a frequency gain, by Goertzel's recursion, one in each lane.
  [[nodiscard]] double harmonic_power(double frequency) {
    Heartbeat::pulse();
    const Pack twice_cosine = each_lane(Pack(lane_numbers() + 1.0),
                                        [&](double k) { return 2 * std::cos(2 * std::numbers::pi * k * frequency); });
    Pack last = constant<Pack>(0);
    Pack before = last;
    for (const double step : steps_) before = std::exchange(last, twice_cosine * last + (step - before));
    const Pack power = last * last + before * before - twice_cosine * last * before;
    double sum = 0;
    for (Index lane = 0; lane < lane_count && (lane == 0 || to_double(lane + 1) * frequency < 0.49); ++lane)
      sum += power[lane] /
             floor_at((std::min)(static_cast<Index>(to_double(lane + 1) * frequency * size_), size_of(power_) - 1));
    return sum;
  }

  /// The best frequency within `width` of this one, on ever finer grids.
  [[nodiscard]] double sharpened(double frequency, double width) {
    for (int round = 0; round < 4; ++round, width /= 4) {
      std::pair best{0.0, frequency};
      for (int step = -4; step <= 4; ++step) {
        const double tried = (std::min)(frequency + step * width / 4, 0.5);
        best = (std::max)(best, std::pair(harmonic_power(tried), tried));
      }
      frequency = best.second;
    }
    return frequency;
  }

  std::vector<double> steps_;
  double count_;
  double size_ = 0;
  std::vector<double> power_;
  Index reach_ = 0;
  /// The noise's power, at every half of `reach_` frequencies. Each is 0 until it is needed.
  std::vector<double> floors_;
};

}  // namespace seam::detail
