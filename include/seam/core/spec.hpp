#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "seam/core/options.hpp"

namespace seam {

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
    lasso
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
};

namespace detail {

/// In the order of `Spec::Model`.
inline constexpr std::array<std::string_view, 14> model_names{
    "auto",     "linear", "huber",   "quantile", "rank",     "joinpoint", "meanvar",
    "variance", "gamma",  "poisson", "negbin",   "logistic", "probit",    "lasso"};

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

/// As `--model` spells it.
inline std::string_view name_of(Spec::Model model) { return detail::model_names.at(static_cast<std::size_t>(model)); }

}  // namespace seam
