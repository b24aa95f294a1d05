#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <memory>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/base/simd/spans.hpp"
#include "seam/detail/base/statistics.hpp"

// One season's pattern, as a sum of harmonics. All sums go by phase, so the time is linear in the rows.
namespace seam::detail {

/// An octave of harmonics is kept if chance would give it once in a hundred, which is this normal deviate.
inline constexpr double octave_deviate = 2.33;

/// A season is chosen if chance would give one of its octaves once in 100,000, which is this normal deviate.
inline constexpr double season_deviate = 4.27;

/// The value that a chi-squared variable exceeds as seldom as a normal one exceeds `z`, by Wilson and Hilferty.
inline double chi_squared_at(double z, double freedom) {
  const double variance = 2 / (9 * freedom);
  return freedom * std::pow(1 - variance + z * std::sqrt(variance), 3);
}

class Harmonics {
 public:
  /// Each row's `phases` is one of `bins` equal parts of the period. `numbers` lists the harmonics, from the lowest.
  Harmonics(std::vector<Index> phases, Index bins, std::vector<Index> numbers)
      : plan_(std::make_shared<const Plan>(std::move(phases), bins, std::move(numbers))),
        waves_(plan_->numbers.size()),
        effects_(to_size(bins)) {}

  [[nodiscard]] double effect(Index row) const { return effects_[to_size(plan_->phases[to_size(row)])]; }
  [[nodiscard]] double centre() const { return sum_of(effects_) / to_double(size_of(plan_->used)); }
  /// The effect in each of the period's equal parts, from that of `row` on.
  [[nodiscard]] std::vector<double> period_from(Index row) const {
    std::vector<Index> every(to_size(plan_->bins));
    std::iota(every.begin(), every.end(), Index{0});
    std::vector<double> effects = plan_->synthesise(waves_, every);
    std::rotate(effects.begin(), effects.begin() + plan_->phases[to_size(row)], effects.end());
    return effects;
  }
  void clear() { std::fill(effects_.begin(), effects_.end(), 0.0); }
  /// The degrees of freedom that the last step used.
  [[nodiscard]] double freedom() const { return freedom_; }
  /// Whether some octave was far beyond chance in the last step.
  [[nodiscard]] bool is_clear() const { return clear_; }

  /// One step of generalised least squares on the standardised residuals `z`, which it brings up to date. `roots` is
  /// what a unit of effect moves each by. The noise has `freedom` degrees of freedom, if all the waves are fitted.
  /// Returns the sum of the squares of the rows' moves, in units of that noise.
  double step(std::span<double> z, Span roots, const Prewhitening& whiten, double freedom, double longest) {
    const std::vector<double> white = whiten(z);
    Heartbeat::pulse(size_of(z));
    std::vector<double> by_phase(effects_.size());
    for (std::size_t row = 0; row < z.size(); ++row)
      by_phase[to_size(plan_->phases[row])] += roots[row] * whiten.back(white, row);
    const Waves scores = plan_->analyse(by_phase, plan_->used);
    const std::vector<double> precisions = plan_->precisions(whiten, dot(roots, roots));

    // The harmonics are orthogonal only on whole cycles with no gap, so the step gets an exact line search.
    Waves direction(scores.size());
    for (std::size_t k = 0; k < scores.size(); ++k) direction[k] = scores[k] / precisions[k];
    const std::vector<double> moves = plan_->synthesise(direction, plan_->used);
    Heartbeat::pulse(size_of(z));
    double gain = 0;
    double squares = 0;
    std::array<double, Prewhitening::order + 1> latest{};
    for (std::size_t row = 0; row < z.size(); ++row) {
      latest = {roots[row] * moves[to_size(plan_->phases[row])], latest[0], latest[1], latest[2]};
      // The latest move comes first, so the transpose is the filter.
      const double moved = row < Prewhitening::order ? 0 : whiten.back(latest, 0);
      gain += moved * white[row];
      squares += moved * moved;
    }
    const double length = gain / (squares + 1e-300);
    const double variance = (std::max)(dot(white, white) - length * gain, 1e-300) / freedom;
    const double taken = (std::min)(length, longest / (largest_size(moves) + 1e-300));

    Waves target = waves_;
    for (std::size_t k = 0; k < target.size(); ++k) {
      target[k] += length * direction[k];
      waves_[k] += taken * direction[k];
    }
    shrink(target, precisions, variance);
    const std::vector<double> old = std::exchange(effects_, plan_->synthesise(waves_, plan_->used));
    squares = 0;
    for (std::size_t row = 0; row < z.size(); ++row) {
      const double moved = roots[row] * (effects_[to_size(plan_->phases[row])] - old[to_size(plan_->phases[row])]);
      z[row] -= moved;
      squares += moved * moved;
    }
    return squares / variance;
  }

  [[nodiscard]] Index size() const { return 2 * size_of(waves_); }

 private:
  /// The real part of each multiplies a cosine, and the imaginary part a sine.
  using Waves = std::vector<std::complex<double>>;

  /// All that depends on the rows' times alone.
  struct Plan {
    std::vector<Index> phases;
    Index bins;
    std::vector<Index> numbers;
    /// The bins that hold a row.
    std::vector<Index> used;
    Waves circle;
    /// For each lag of the filter, each harmonic's mean cosine of the phase between rows that far apart.
    std::array<Waves, Prewhitening::order + 1> lagged;

    Plan(std::vector<Index> given, Index count, std::vector<Index> listed)
        : phases(std::move(given)), bins(count), numbers(std::move(listed)) {
      for (Index bin = 0; bin < bins; ++bin)
        circle.push_back(std::polar(1.0, 2 * std::numbers::pi * to_double(bin) / to_double(bins)));
      for (std::size_t lag = 0; lag <= Prewhitening::order; ++lag) {
        std::vector<double> shares(to_size(bins));
        // Evenly spaced rows are all the same phase apart, so they are counted in runs.
        for (std::size_t row = lag, end = lag; row < phases.size(); row = end) {
          const Index apart = phases[row] - phases[row - lag];
          while (end < phases.size() && phases[end] - phases[end - lag] == apart) ++end;
          shares[to_size(apart < 0 ? apart + bins : apart)] +=
              static_cast<double>(end - row) / static_cast<double>(phases.size() - lag);
        }
        lagged[lag] = analyse(shares, nonzero(shares));
      }
      std::vector<double> counts(to_size(bins));
      for (const Index phase : phases) counts[to_size(phase)] = 1;
      used = nonzero(counts);
    }

    static std::vector<Index> nonzero(const std::vector<double>& values) {
      std::vector<Index> places;
      for (Index i = 0; i < size_of(values); ++i) {
        if (values[to_size(i)] != 0) places.push_back(i);
      }
      return places;
    }

    [[nodiscard]] Waves analyse(const std::vector<double>& by_phase, const std::vector<Index>& some) const {
      Waves sums(numbers.size());
      for (std::size_t k = 0; k < sums.size(); ++k) {
        for (const Index bin : some) sums[k] += by_phase[to_size(bin)] * circle[to_size(bin * numbers[k] % bins)];
      }
      return sums;
    }

    [[nodiscard]] std::vector<double> synthesise(const Waves& waves, const std::vector<Index>& some) const {
      std::vector<double> by_phase(to_size(bins));
      for (std::size_t k = 0; k < waves.size(); ++k) {
        for (std::size_t i = 0; i < some.size() && waves[k] != 0.0; ++i) {
          const std::complex<double>& point = circle[to_size(some[i] * numbers[k] % bins)];
          by_phase[to_size(some[i])] += waves[k].real() * point.real() + waves[k].imag() * point.imag();
        }
      }
      return by_phase;
    }

    /// The degrees of freedom of a harmonic. At the Nyquist frequency it has no sine.
    [[nodiscard]] double parts(std::size_t k) const { return lagged[1][k].real() < -1 + 1e-9 ? 1 : 2; }

    /// The squared length of each harmonic's whitened column.
    [[nodiscard]] std::vector<double> precisions(const Prewhitening& whiten, double mass) const {
      std::vector<double> found(numbers.size(), 1e-12 * mass + 1e-300);
      for (std::size_t k = 0; k < found.size(); ++k) {
        double gain = 0;
        for (Index i = 0; i <= Prewhitening::order; ++i) {
          for (Index j = 0; j <= Prewhitening::order; ++j)
            gain += whiten.taps[to_size(i)] * whiten.taps[to_size(j)] * lagged[to_size(std::abs(i - j))][k].real();
        }
        found[k] += std::abs(gain) * mass / parts(k);
      }
      return found;
    }
  };

  /// James and Stein's rule, an octave at a time. It gives a smooth year, a sharp week and recurring holidays alike.
  void shrink(const Waves& target, const std::vector<double>& precisions, double variance) {
    freedom_ = 0;
    clear_ = false;
    for (std::size_t first = 0, end = 0; first < waves_.size(); first = end) {
      double statistic = 0;
      double parts = 0;
      for (; end < waves_.size() && plan_->numbers[end] <= 2 * plan_->numbers[first]; ++end) {
        statistic += std::norm(target[end]) * precisions[end] / variance;
        parts += plan_->parts(end);
      }
      const double kept = statistic > chi_squared_at(octave_deviate, parts) ? 1 - parts / statistic : 0;
      for (std::size_t k = first; k < end; ++k) waves_[k] *= kept;
      freedom_ += kept * parts;
      clear_ = clear_ || statistic > chi_squared_at(season_deviate, parts);
    }
  }

  std::shared_ptr<const Plan> plan_;
  Waves waves_;
  std::vector<double> effects_;
  double freedom_ = 0;
  bool clear_ = false;
};

}  // namespace seam::detail
