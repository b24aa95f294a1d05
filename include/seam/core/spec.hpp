#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "seam/core/options.hpp"

namespace seam {

/// A pattern that repeats, and is fitted by shrunken harmonics.
struct Season {
  enum class Unit { rows, day, week, year };

  /// A period of the calendar follows the local clock, and needs dates.
  Unit unit = Unit::rows;
  /// The period, if the unit is rows. It may have a fraction.
  double rows = 0;

  friend bool operator==(const Season&, const Season&) = default;
};

/// A model, as a plain value. In a `Request` it holds what the user said, and whatever is empty is estimated or chosen.
/// In a report it leaves nothing open, so that the same rows and the same `Spec` give the same changes.
struct Spec {
  enum class Model {
    automatic,
    linear,
    huber,
    quantile,
    rank,
    joinpoint,
    meanvar,
    variance,
    gamma,
    poisson,
    negbin,
    logistic,
    probit,
    lasso,
    walk
  };

  Model model = Model::automatic;
  /// Of `Model::quantile`, and of `Model::negbin`.
  std::optional<double> quantile{};
  std::optional<double> shape{};

  // The terms, as in `Options`.
  bool trend = false;
  Index lags = 0;
  Index season = 0;
  bool outliers = false;

  // The noise and the penalty, as in `Options`.
  std::optional<double> dispersion{};
  bool long_run = false;
  Penalty penalty{};
  std::optional<Index> min_segment{};
  std::optional<Index> changes{};

  /// Search the logarithm of the response.
  bool log = false;
  /// An empty list tells `Auto` to look for none.
  std::optional<std::vector<Season>> seasons{};
  /// Pull each value in towards its neighbours, and set aside those that lie very far out.
  bool clip = false;
  /// Drop each change that does not stand out against the noise of its own two segments.
  bool check = false;
  /// Shrink the correlations of several responses towards 0, which lets them be many beside the rows.
  bool shrink = false;
};

namespace detail {

/// In the order of `Spec::Model`.
inline constexpr std::array<std::string_view, 15> model_names{
    "auto",  "linear",  "huber",  "quantile", "rank",   "joinpoint", "meanvar", "variance",
    "gamma", "poisson", "negbin", "logistic", "probit", "lasso",     "walk"};

inline Spec spec_of(const Options& options) {
  return {.trend = options.trend,
          .lags = options.lags,
          .season = options.season,
          .outliers = options.outliers,
          .dispersion = options.dispersion,
          .long_run = options.long_run,
          .penalty = options.penalty,
          .min_segment = options.min_segment,
          .changes = options.changes};
}

inline void validate(const Spec& spec, Index rows) {
  if (const double* penalty = std::get_if<double>(&spec.penalty)) require_non_negative("the penalty", *penalty);
  if (spec.min_segment) {
    require_at_least("the minimum segment", *spec.min_segment, 1);
    require(*spec.min_segment <= rows, "the minimum segment is ", *spec.min_segment, " rows, but there are only ",
            rows);
  }
  if (spec.changes) require_at_least("the number of changes", *spec.changes, 0);
  if (spec.dispersion) require_positive("the dispersion", *spec.dispersion);
  require(!spec.dispersion || !spec.long_run, "the dispersion is both given and to be estimated; choose one");
  require(spec.lags >= 0 && spec.lags < rows, "the number of lags is ", spec.lags, ", but there are only ", rows,
          " rows; it must be from 0 to ", rows - 1);
  require(spec.season == 0 || (spec.season >= 2 && spec.season <= rows / 2), "the season's period is ", spec.season,
          "; it must be at least 2, and the ", rows, " rows must hold it twice");
}

}  // namespace detail

/// As `--season` spells it. A whole number of rows alone would mean `Spec::season`, so it is followed by its unit.
inline std::string name_of(const Season& season) {
  constexpr std::array names{"rows", "day", "week", "year"};
  if (season.unit != Season::Unit::rows) return names.at(static_cast<std::size_t>(season.unit));
  return detail::exactly(season.rows) + (season.rows == std::floor(season.rows) ? names.front() : "");
}

/// As `--model` spells it.
inline std::string_view name_of(Spec::Model model) { return detail::model_names.at(static_cast<std::size_t>(model)); }

}  // namespace seam
