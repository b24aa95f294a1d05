#pragma once

#include <array>
#include <optional>
#include <string_view>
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

/// One thing that moved at a change.
struct Move {
  enum class Kind { level, slope, coefficients, spread, memory, correlation };

  Kind kind{};
  Index response = 0;
  /// For `coefficients` and `memory`, the place among a segment's coefficients. For `correlation`, the other response.
  Index term = 0;
  /// The level at the same predictors, the slope, the coefficient, the standard deviation or the correlation.
  Sides sides{};
  /// Of a level: after less before, and after over before if they have one sign.
  Estimate difference{};
  std::optional<Estimate> ratio{};
  /// How far it moves the response, in the response's units, and from what. For a slope that is the gap which it opens
  /// by the segment's end, and for a coefficient its effect over one standard deviation of its predictor.
  double amount = 0;
  double base = 0;
  /// The part of the amount by which the response goes up, or down if it is negative. Only a level has one, and a slope
  /// that has become steeper or has turned.
  double rise = 0;
};

/// What moved at a change and by how much, in the user's units.
struct Size {
  /// Of several responses, that of the first move. All but `coefficients` and `moves` are of that one.
  Index response = 0;
  /// The mean of the fit over each side's rows: at the time of the change, without any season, and once any lags have
  /// settled. It is a rate for counts over an exposure, and a chance for successes.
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
  /// With predictors or several responses: each coefficient after less that before. It is NaN if either side's rows do
  /// not determine it.
  std::vector<Estimate> coefficients{};
  /// For a change at a known place: the sum over the new segment, less that of the old one carried forward.
  std::optional<Estimate> total_effect{};
  /// Those of the first move, by which changes are ranked.
  double amount = 0;
  double base = 0;
  /// Where the predictors differ between the sides, and so move the level too: the difference at the same predictors.
  std::optional<Estimate> adjusted{};
  /// What clearly moved, the largest first, and before all else what passes the request's filters. It is empty at a
  /// known place where nothing did.
  std::vector<Move> moves{};
};

/// As the command's JSON spells it.
inline std::string_view name_of(Move::Kind kind) {
  constexpr std::array names{"level", "slope", "coefficients", "spread", "memory", "correlation"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace seam
