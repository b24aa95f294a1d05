#pragma once

#include <optional>
#include <vector>

#include "seam/core/numbers.hpp"

namespace seam {

/// A number, and the ends of its confidence interval.
struct Estimate {
  double value = 0;
  double low = 0;
  double high = 0;
};

/// A quantity on each side of a change.
struct Sides {
  double before = 0;
  double after = 0;
};

/// How large a change is, in the user's units.
struct Size {
  /// Of several responses, the one that carries most of the change. All but `coefficients` are of that one.
  Index response = 0;
  /// The fitted level at the change, without any season and at the predictors' means. It is a rate for counts over an
  /// exposure, and a chance for successes.
  Sides level{};
  Estimate difference{};
  /// The level after over that before, if they have one sign.
  std::optional<Estimate> ratio{};
  std::optional<Estimate> odds_ratio{};
  /// Under a trend: the slopes for each usual step of time, on the model's own scale.
  std::optional<Sides> slope{};
  /// Those as percent a year, if the scale is logarithmic and there are dates.
  std::optional<Sides> yearly_percent{};
  /// The standard deviations, where the noise may change.
  std::optional<Sides> deviation{};
  /// With predictors or several responses: each coefficient after less that before.
  std::vector<Estimate> coefficients{};
  /// For a change at a known place: the sum over the new segment, less that of the old one carried forward.
  std::optional<Estimate> total_effect{};
  /// What the change amounts to, as filters and rankings see it: how far it moves, and from what. It is the difference
  /// unless that may be 0. It is then the gap that a new slope opens by the segment's end, or the move in the noise.
  double amount = 0;
  double base = 0;
};

}  // namespace seam
