#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "seam/detail/infer/long_run.hpp"
#include "seam/detail/infer/regimes/search.hpp"

// What differs across a change of distribution or of pattern, a column at a time.
namespace seam::detail {

/// So many rows give a column's distribution and its autocorrelations closely enough to describe them.
inline constexpr Index described_rows = 8192;

/// From lag 0, to at most a third of the rows.
inline std::vector<double> autocorrelations(Span values, Index most_lags) {
  std::vector<double> z(values.begin(), values.end());
  centre(z);
  divide(z, largest_size(z) + 1e-300, z.data());
  pull_in_extremes(z);
  std::vector<double> all(to_size((std::min)(most_lags, size_of(z) / 3) + 1));
  const double squares = dot(z, z) + 1e-300;
  for (std::size_t lag = 0; lag < all.size(); ++lag) all[lag] = dot(Span(z).subspan(lag), z) / squares;
  return all;
}

/// How far the autocorrelation comes back at each lag: above 0, and above its least at any shorter lag.
inline std::vector<double> recurrences(std::vector<double> correlations) {
  double least = 1;
  for (double& one : correlations) {
    least = (std::min)(least, one);
    one = (std::min)(one, one - least);
  }
  return correlations;
}

/// The lag of the first peak of recurrence that nearly equals the highest, or NaN if none stands out.
inline double main_period(Span correlations) {
  constexpr double clear = 0.25;
  const std::vector<double> back = recurrences({correlations.begin(), correlations.end()});
  const double enough = (std::max)(0.8 * greatest_of(back), clear);
  for (std::size_t lag = 2; lag + 1 < back.size(); ++lag) {
    // The vertex of a parabola gives the fraction.
    const double left = correlations[lag] - correlations[lag - 1];
    const double right = correlations[lag] - correlations[lag + 1];
    if (back[lag] >= enough && left > 0 && right >= 0)
      return static_cast<double>(lag) + (left - right) / (2 * (left + right));
  }
  return missing;
}

/// A move, and its size over the least that counts as clear.
using RatedMove = std::pair<double, Move>;

/// Its sides are the main periods. Its amount is the largest gap between the autocorrelations, times the deviation.
inline RatedMove pattern_move(Span before, Span after) {
  constexpr Index longest_period = 1024;
  const std::vector<double> left = autocorrelations(before, longest_period);
  const std::vector<double> right = autocorrelations(after, longest_period);
  // The widest window sees no further.
  std::vector<double> gaps(left.begin(), left.begin() + (std::min)({size_of(left), size_of(right), Index{128}}));
  add_multiple(-1, Span(right).first(gaps.size()), gaps.data());
  std::vector<double> z(before.begin(), before.end());
  centre(z);
  const double deviation = norm_of(z) / std::sqrt(to_double(size_of(z)));
  const double by_chance = 4 / std::sqrt(to_double((std::min)(size_of(before), size_of(after))));
  return {largest_size(gaps) / (std::max)(RegimeSearch::least_correlation, by_chance),
          {.kind = Move::Kind::pattern,
           .sides = {main_period(left), main_period(right)},
           .amount = largest_size(gaps) * deviation,
           .base = deviation}};
}

/// Its sides are the medians, and its amount is Wasserstein's distance. Kolmogorov and Smirnov's test rates it, at a
/// chance of about 1% for all the `columns`, with fewer rows counted if they are correlated.
inline RatedMove distribution_move(Span before, Span after, Index columns) {
  std::vector<std::pair<double, double>> steps;
  double variance = 0;
  for (const Span side : {before, after}) {
    const double count = to_double(size_of(side));
    for (const double value : side) steps.emplace_back(value, (side.data() == before.data() ? 1 : -1) / count);
    std::vector<double> z(side.begin(), side.end());
    centre(z);
    variance += (std::max)(long_run_variance(z, 1) / (dot(z, z) + 1e-300), 1 / count);
  }
  std::sort(steps.begin(), steps.end());
  double gap = 0;
  double widest = 0;
  double area = 0;
  for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
    gap += steps[i].second;
    if (steps[i + 1].first > steps[i].first) widest = (std::max)(widest, std::abs(gap));
    area += std::abs(gap) * (steps[i + 1].first - steps[i].first);
  }
  const Sides medians{median({before.begin(), before.end()}), median({after.begin(), after.end()})};
  return {widest / std::sqrt(variance * std::log(200 * to_double(columns)) / 2),
          {.kind = Move::Kind::distribution,
           .sides = medians,
           .amount = area,
           .base = (std::max)(std::abs(medians.before), area)}};
}

/// One move of this kind for each column that clearly differs, the clearest first. If none does alone, the likeliest
/// has a `term` of -1. Then come any large moves of spread and of correlation.
inline std::vector<Move> what_differs(const Columns& y, Range both, Index change, Move::Kind kind) {
  const Range left{(std::max)(both.begin, change - described_rows), change};
  const Range right{change, (std::min)(both.end, change + described_rows)};
  std::vector<RatedMove> rated;
  std::vector<std::vector<double>> residuals;
  for (Index j = 0; j < y.cols(); ++j) {
    rated.push_back(kind == Move::Kind::pattern ? pattern_move(y.part(left, j), y.part(right, j))
                                                : distribution_move(y.part(left, j), y.part(right, j), y.cols()));
    rated.back().second.response = j;
    std::vector<double>& own =
        residuals.emplace_back(&y(left.begin, j), &y(left.begin, j) + left.size() + right.size());
    centre(std::span(own).first(to_size(left.size())));
    centre(std::span(own).last(to_size(right.size())));
  }
  std::ranges::stable_sort(rated, std::greater(), &RatedMove::first);
  std::vector<Move> moves{rated.front().second};
  if (rated.front().first < 1) moves.front().term = -1;
  for (std::size_t i = 1; i < rated.size() && rated[i].first >= 1; ++i) moves.push_back(rated[i].second);
  if ((std::min)(left.size(), right.size()) < RegimeSearch::min_regime) return moves;
  for (const Move& move : RegimeSearch(std::move(residuals), false)
                              .large_moves({0, left.size()}, {left.size(), left.size() + right.size()}, kind)) {
    if (move.kind != Move::Kind::memory) moves.push_back(move);
  }
  return moves;
}

}  // namespace seam::detail
