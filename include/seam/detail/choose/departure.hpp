#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "seam/detail/choose/losses.hpp"
#include "seam/detail/choose/trial.hpp"

// When `Auto` leaves its models of a mean for that of a pattern or of a distribution.
namespace seam::detail {

/// Whether residuals still repeat a shape: their autocorrelation falls, and later comes back by more than chance would
/// let it.
inline bool repeats_a_shape(Span z) {
  std::vector<double> correlations = autocorrelations(z, (std::min)(size_of(z) / 6, Index{512}));
  // A mean of two lags is blind to noise that only alternates.
  for (std::size_t lag = 0; lag + 1 < correlations.size(); ++lag)
    correlations[lag] = (correlations[lag] + correlations[lag + 1]) / 2;
  correlations.pop_back();
  // Bartlett's variance.
  double variance = 0;
  for (std::size_t lag = 0; lag < correlations.size() && correlations[lag] > 0; ++lag)
    variance += 2 * correlations[lag] * correlations[lag];
  return greatest_of(recurrences(std::move(correlations))) >
         (std::max)(choosing::least_recurrence, 3 * std::sqrt(variance / to_double(size_of(z))));
}

/// The signs that the best trial's residuals give of rows that no such model suits.
struct Departure {
  /// Some columns wander and others do not, so that no one dispersion serves.
  bool uneven = false;
  bool repeats = false;
  bool heavy = false;

  explicit Departure(const Trial& trial) {
    const Columns& z = trial.residuals;
    const auto by_calendar = [](const Season& season) { return season.unit != Season::Unit::rows; };
    const bool may_repeat = size_of(z.column()) >= choosing::least_rows_for_pattern &&
                            std::ranges::none_of(trial.spec.seasons.value_or(std::vector<Season>()), by_calendar);
    std::vector<double> correlations;
    for (Index j = 0; j < z.cols(); ++j) {
      if (is_constant(z.column(j))) continue;
      const Moments moments = Moments::of(Rows{}, {0, size_of(z.column())}, z.column(j));
      correlations.push_back(moments.correlation());
      heavy = heavy || (z.cols() > 1 && moments.kurtosis() > choosing::far_from_normal);
      // Many signals share their period, so a few show it.
      repeats = repeats || (may_repeat && j < 4 && repeats_a_shape(z.column(j)));
    }
    uneven = !correlations.empty() && greatest_of(correlations) - least_of(correlations) > choosing::uneven_memory;
  }
};

/// Whether the user has left all the model open, for rows that are measurements and nothing else.
inline bool may_depart(const Rows& rows, const Spec& given, const Trial& trial) {
  return takes_neighbours(rows, given) && !given.penalty.given() && !given.changes && !given.dispersion && !given.log &&
         !trial.residuals.empty() && trial.spec.model == Spec::Model::linear;
}

/// Searches for a pattern or a distribution where the residuals of `best` call for one. It returns that trial if it
/// sees a change that `best` does not, or if the changes of `best` are the kind that such residuals give by chance.
template <Method M>
std::optional<Trial> depart(const Rows& rows, const Spec& given, const Trial& best, Context& context) {
  if (!may_depart(rows, given, best)) return std::nullopt;
  const Departure signs(best);
  if (!signs.uneven && !signs.repeats && !signs.heavy) return std::nullopt;
  Trial trial{.spec = given};
  const bool pattern = signs.repeats && !signs.uneven;
  trial.spec.model = pattern ? Spec::Model::pattern : Spec::Model::distribution;
  Rows free = rows;
  free.known.clear();
  Arrays source(std::move(free));
  Plan plan{chosen_engine(M{}, rows, trial.spec), trial.spec, Plan::Purpose::trial};
  const std::vector<RegimeChange> found =
      run<Extent::any_spec>(source, [&](const Rows&, Context&) { return plan; }, context.next_trial()).regimes.changes;
  const auto is_new = [&](const RegimeChange& change) {
    const Index slack = change.likely.size() + RegimeSearch::min_regime;
    return inside(best.change_points, {change.likely.begin - slack, change.likely.end + slack}).empty();
  };
  const bool has_brief = std::ranges::adjacent_find(best.change_points, [](Index a, Index b) {
                           return b - a < RegimeSearch::min_regime / 2;
                         }) != best.change_points.end();
  // A trend is a change of distribution at every row, unless there are steadier columns to outweigh it.
  const bool sees_more = (pattern || signs.uneven || !best.spec.trend) && std::ranges::any_of(found, is_new);
  const bool cut_up = (signs.uneven && !found.empty() && best.change_points.size() > 2 * found.size()) ||
                      (signs.heavy && has_brief && !pattern);
  return sees_more || cut_up ? std::optional(std::move(trial)) : std::nullopt;
}

}  // namespace seam::detail
