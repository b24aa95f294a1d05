#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "seam/detail/fit/loss/link.hpp"
#include "seam/detail/fit/shared/harmonics.hpp"
#include "seam/detail/pipeline/engine.hpp"
#include "seam/detail/table/periods.hpp"

namespace seam::detail {

/// A season has at most this many harmonics, which resolve one day of a year, and one for every so many rows.
inline constexpr Index most_harmonics = 180;
inline constexpr Index rows_for_a_harmonic = 8;

/// The passes of a season's fit. Under a link each moves η by at most 1, so there are twice as many.
inline constexpr int season_passes = 4;

/// They end sooner once the next would move the rows by less than this sum of squares, in units of the noise. The
/// sampling error of each coefficient moves them by 1.
inline constexpr double season_converged = 0.1;

/// Several seasons of each response, on the scale of the linear predictor. Their sum joins the offset, so that a search
/// knows nothing of them.
class Seasons {
 public:
  Seasons() = default;

  Seasons(const Rows& rows, std::vector<Season> listed) : listed_(std::move(listed)) {
    const Index most = std::clamp<Index>(rows.count / rows_for_a_harmonic, 1, most_harmonics);
    for (const Season& season : listed_) {
      require(season.unit == Season::Unit::rows || rows.clock_step > 0, "a season of a ", name_of(season),
              " needs a column of dates");
      const double period = rows_in(season, rows);
      require(is_finite(period) && period >= 2 && period <= duration_of(rows), "the season ", name_of(season),
              " lasts ", period, " rows; it must last at least 2, and no longer than the series");
    }
    std::sort(listed_.begin(), listed_.end(),
              [&](const Season& a, const Season& b) { return rows_in(a, rows) < rows_in(b, rows); });
    for (const Season& season : listed_) {
      const double period = rows_in(season, rows);
      std::vector<Index> numbers;
      for (Index k = 1; k <= most && to_double(2 * k) <= period + 1e-9; ++k) {
        // A week's seventh harmonic is the day's first.
        const auto covers = [&](double shorter) {
          return std::abs(std::remainder(to_double(k) * shorter / period, 1)) < 1e-9;
        };
        if (std::none_of(periods_.begin(), periods_.end(), covers)) numbers.push_back(k);
      }
      periods_.push_back(period);
      Phases phases = Phases::of(season, rows);
      patterns_.emplace_back(to_size(rows.responses()),
                             Harmonics(std::move(phases.of_rows), phases.bins, std::move(numbers)));
    }
  }

  /// From the first row to the last, in rows of the usual spacing.
  static double duration_of(const Rows& rows) {
    if (rows.clock_step > 0)
      return (greatest_of(rows.clock.column()) - least_of(rows.clock.column())) / rows.clock_step + 1;
    return std::abs(rows.time(rows.count - 1) - rows.time(0)) + 1;
  }

  /// From the shortest, and their periods in rows.
  [[nodiscard]] const std::vector<Season>& listed() const { return listed_; }
  [[nodiscard]] const std::vector<double>& periods() const { return periods_; }

  [[nodiscard]] double freedom() const {
    double sum = 0;
    for (const std::vector<Harmonics>& pattern : patterns_) {
      for (const Harmonics& one : pattern) sum += one.freedom();
    }
    return sum;
  }

  /// The seasons that are highly significant in some response.
  [[nodiscard]] std::vector<Season> clear() const {
    std::vector<Season> found;
    for (std::size_t i = 0; i < listed_.size(); ++i) {
      if (std::any_of(patterns_[i].begin(), patterns_[i].end(), [](const Harmonics& one) { return one.is_clear(); }))
        found.push_back(listed_[i]);
    }
    return found;
  }

  /// The mean of the effects over the phases that occur.
  [[nodiscard]] double centre(Index response) const {
    double sum = 0;
    for (const std::vector<Harmonics>& pattern : patterns_) sum += pattern[to_size(response)].centre();
    return sum;
  }

  [[nodiscard]] double effect(std::size_t season, Index response, Index row) const {
    return patterns_[season][to_size(response)].effect(row);
  }

  /// The first response's effects over a whole period, from a row's phase on.
  [[nodiscard]] std::vector<double> period_from(std::size_t season, Index row) const {
    return patterns_[season].front().period_from(row);
  }

  /// Adds `factor` times the seasons to the offsets.
  void add_to(Rows& rows, double factor = 1) const {
    for (Index j = 0; j < rows.responses() && !listed_.empty(); ++j) {
      double* const offset = rows.edit_offset(j);
      for (const std::vector<Harmonics>& pattern : patterns_) {
        for (Index row = 0; row < rows.count; ++row) offset[row] += factor * pattern[to_size(j)].effect(row);
      }
    }
  }

  /// Takes the shortest season out of the offsets, and leaves it with no effect.
  void take_out_first(Rows& rows) {
    add_to(rows, -1);
    for (Harmonics& one : patterns_.front()) one.clear();
    add_to(rows);
  }

  /// Fits the seasons and the segments of `spec` in turn, with the changes held still. The rows' offset must hold the
  /// seasons as they stand.
  void fit(Rows rows, const Engine& engine, const Spec& spec, std::optional<double> dispersion,
           const Positions& changes) {
    const bool linked = !engine.mean->in_noise_units();
    double last_moved = 0;
    for (int pass = 0; pass < (linked ? 2 : 1) * season_passes && !listed_.empty(); ++pass) {
      Segmentation found = engine.segmenter(rows, spec, dispersion, 1)->fit(changes, true).found;
      dispersion = found.dispersion;
      add_to(rows, -1);
      double moved = 0;
      for (Index j = 0; j < rows.responses(); ++j)
        moved = (std::max)(moved, step(j, rows, found, linked ? 1 : infinite_cost, *engine.mean));
      // The moves shrink geometrically, so the last two foretell the next.
      if (std::exchange(fitted_, true) && moved * (pass > 0 ? moved / last_moved : 1) < season_converged) break;
      last_moved = moved;
      add_to(rows);
    }
  }

 private:
  /// Returns the sum of the squares of the rows' moves, in units of the noise. The working residuals z, and the roots
  /// of their weights, are written over the response's residuals and fitted values.
  double step(Index response, const Rows& rows, Segmentation& found, double longest, const AnyLoss& loss) {
    const std::span z(&found.residuals[response * rows.count], to_size(rows.count));
    const std::span roots(&found.fitted[response * rows.count], to_size(rows.count));
    const bool measured = loss.in_noise_units();
    const double per_unit = measured ? 1 / (largest_size(rows.y.column(response)) + 1e-300) : 1;
    for (std::size_t row = 0; row < z.size(); ++row) {
      double root = rows.weights.empty() ? per_unit : std::sqrt(rows.weights.column()[row]) * per_unit;
      if (!measured) {
        const Linearised local = linearised(loss, roots[row]);
        root *= std::sqrt(local.information);
        z[row] /= local.slope;
      }
      roots[row] = root;
      z[row] *= root;
    }
    // The residuals are winsorised, since a lone spike would bias every harmonic. A spike that recurs is still fitted,
    // over several passes.
    if (largest_size(z) < least_noise) return 0;
    pull_in_extremes(z);

    // A filter that was fitted to a season itself would take it for memory, and hide it.
    const Prewhitening whiten = fitted_ ? Prewhitening(z) : Prewhitening();
    double moved = 0;
    for (std::vector<Harmonics>& pattern : patterns_) {
      Harmonics& own = pattern[to_size(response)];
      const Index spent = own.size() + Prewhitening::order +
                          found.segments.front().coefficients.size() / rows.responses() * size_of(found.segments);
      moved += own.step(z, roots, whiten, to_double((std::max)(rows.count - spent, Index{1})), longest);
    }
    return moved;
  }

  std::vector<Season> listed_;
  std::vector<double> periods_;
  bool fitted_ = false;
  /// For each season, one for each response.
  std::vector<std::vector<Harmonics>> patterns_;
};

/// A first fit of the seasons, about one line through all the rows.
inline Seasons first_seasons(const Rows& rows, const Engine& engine, const Spec& spec, std::vector<Season> listed) {
  if (listed.empty()) return {};
  Seasons seasons(rows, std::move(listed));
  seasons.fit(rows, engine, {.trend = true, .shrink = spec.shrink}, std::nullopt, {});
  return seasons;
}

}  // namespace seam::detail
