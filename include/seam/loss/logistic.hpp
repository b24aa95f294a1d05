#pragma once

#include <array>
#include <string_view>

#include "seam/detail/base/logarithms.hpp"
#include "seam/detail/base/numbers.hpp"
#include "seam/loss/concepts.hpp"

namespace seam {

/// Successes with a logit link: l(η, y) = log(1 + exp(η)) - yη. y is 0 or 1, or a proportion whose
/// weight is its number of trials.
struct Logistic {
  static constexpr Dispersion dispersion = Dispersion::one_unless_clear;
  static constexpr bool self_concordant = true;

  template <Lanes T>
  static Expansion<T> expand(const T& eta, const T& y) {
    const T odds = exp(-abs(eta));  // of the rarer outcome, so at most 1
    const T likelier = 1.0 / (1.0 + odds);
    const T rarer = odds * likelier;
    const T surprise = if_positive(eta, 1.0 - y, -y);
    return {.value = surprise * eta + detail::log_one_plus(odds),
            .slope = surprise + if_positive(eta, -rarer, rarer),
            .curvature = rarer * likelier};
  }

  /// The same in single precision, for `size` rows and the rest of their last pack. Calls `each(i, expansion)` for the
  /// pack at each i. In one loop, each step would wait for the last.
  template <std::size_t Most, class Each>
  static void expand(detail::Internal /*quick*/, const std::array<double, Most>& etas, const double* ys, Index size,
                     Each each) {
    using namespace detail;
    std::array<float, Most> tails;
    std::array<float, Most> rarers;
    for (Index i = 0; i < size; i += lane_count) {
      // Farther out, the odds' square would be subnormal, which is slow.
      const Pack distance = abs(load(&etas[to_size(i)])).at_most(40);
      for (Index lane = 0; lane < lane_count; ++lane)
        rarers[to_size(i + lane)] = exp_of_minus(static_cast<float>(distance[lane]));
    }
    for (Index i = 0; i < size; i += lane_count) {
      for (Index lane = 0; lane < lane_count; ++lane) {
        const float odds = rarers[to_size(i + lane)];
        tails[to_size(i + lane)] = log_one_plus(odds);
        rarers[to_size(i + lane)] = odds / (1 + odds);
      }
    }
    for (Index i = 0; i < size; i += lane_count) {
      const Pack eta = load(&etas[to_size(i)]);
      const Pack rarer = widen(&rarers[to_size(i)]);
      const Pack surprise = if_positive(eta, 1.0 - load(ys + i), -load(ys + i));
      each(i, Expansion<Pack>{.value = surprise * eta + widen(&tails[to_size(i)]),
                              .slope = surprise + if_positive(eta, -rarer, rarer),
                              .curvature = rarer * (1.0 - rarer)});
    }
  }

  static double mean(double eta) { return 1 / (1 + exp(-eta)); }
  static double saturated(double y) { return shows_dispersion(y) ? -y * log(y) - (1 - y) * log(1 - y) : 0; }
  /// A single trial's variance follows from its mean, so only proportions can be over-dispersed.
  static bool shows_dispersion(double y) { return y * (1 - y) > 0; }
  static std::string_view check(double y) { return y >= 0 && y <= 1 ? "" : "Logistic needs values from 0 to 1"; }
};

}  // namespace seam
