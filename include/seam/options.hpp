#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "seam/config.hpp"
#include "seam/detail/base/require.hpp"

namespace seam {

/// A rule that sets the penalty from the n rows and d coefficients. m is a segment's length.
enum class Criterion {
  bic,   ///< (d + 1) log(n) / 2 for each change.
  mbic,  ///< (d + 2) log(n) / 2 for each change, and d log(m / n) / 2 for each segment.
  mdl,   ///< As `mbic`, in bits against a cost in nats, so 1.44 times as high.
};

/// What each change adds to the objective: a criterion, or a number.
struct Penalty : std::variant<Criterion, double> {
  // A bare variant would refuse `.penalty = 12` as a narrowing.
  Penalty(Criterion criterion) : variant(criterion) {}
  Penalty(const double& each_change) : variant(each_change) {}
  /// BIC, unless `Auto` knows better.
  Penalty() : variant(Criterion::bic), given_(false) {}

  [[nodiscard]] bool given() const { return given_; }

 private:
  bool given_ = true;
};

/// A pattern that repeats, and is fitted by shrunken harmonics.
struct Season {
  enum class Unit { rows, day, week, year };

  /// A period of the calendar follows the local clock, and needs dates.
  Unit unit = Unit::rows;
  /// The period, if the unit is rows. It may have a fraction.
  double rows = 0;

  friend bool operator==(const Season&, const Season&) = default;
};

/// Every member has a default that needs no tuning.
struct Options {
  Penalty penalty{};
  /// The fewest rows in a segment. The default is 10, or twice the coefficients if that is more.
  std::optional<Index> min_segment{};
  /// Find exactly this many changes. The penalty then enters only the reported objective.
  std::optional<Index> changes{};
  /// What every cost is divided by. The default is estimated, where the loss has one.
  std::optional<double> dispersion{};
  /// The only positions at which a change may fall.
  std::optional<std::vector<Index>> cuts{};
  /// A level such as 0.95. It fills `Segmentation::changes`.
  std::optional<double> confidence{};
  /// Fill `Segmentation::fitted` and `Segmentation::residuals`.
  bool fitted = false;
  /// The answer is the same for any number.
  int threads = 1;
  /// Called on the caller's thread with the share done, from 0 to 1. Returning false throws `Cancelled`.
  std::function<bool(double)> progress{};
  /// Add a last column to x that counts the rows from 0, so that each segment has a slope.
  bool trend = false;
  /// Give no weight to rows that lie far from their neighbours on both sides.
  bool outliers = false;
  /// Estimate the dispersion with the correlation of the residuals allowed for.
  bool long_run = false;
  /// Add this many past values of each response to x, before any trend.
  Index lags = 0;
  /// The period of a pattern that is the same in every segment, or 0 for none.
  Index season = 0;
  /// The next six are as in `Spec`.
  bool log = false;
  std::optional<std::vector<Season>> seasons{};
  bool clip = false;
  bool check = false;
  bool shrink = false;
  bool regimes = false;
  /// Under `Linear`: the rows are a random walk, and its jumps are the changes.
  bool walk = false;
  /// As in `Spec`.
  bool sparse = false;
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
    walk,
    multinomial,
    distribution,
    pattern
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
  /// Also find the changes in the noise's spread, memory and correlation, and weigh each row by its own noise.
  bool regimes = false;
  /// Also find the changes in a few coefficients, which pay for those alone. With more than ten columns and no penalty
  /// given, that is done anyway.
  bool sparse = false;

  /// Whether its changes are found by nearest neighbours, and not by the costs of a loss.
  [[nodiscard]] bool is_nonparametric() const { return model == Model::distribution || model == Model::pattern; }
};

/// "week", "7.5" or "7rows". A whole number alone would mean `Spec::season`.
inline std::string name_of(const Season& season) {
  constexpr std::array names{"rows", "day", "week", "year"};
  if (season.unit != Season::Unit::rows) return names.at(static_cast<std::size_t>(season.unit));
  return detail::exactly(season.rows) + (season.rows == std::floor(season.rows) ? names.front() : "");
}

inline std::string_view name_of(Spec::Model model) {
  constexpr std::array names{"auto",    "linear",   "huber", "quantile",    "rank",         "joinpoint",
                             "meanvar", "variance", "gamma", "poisson",     "negbin",       "logistic",
                             "probit",  "lasso",    "walk",  "multinomial", "distribution", "pattern"};
  return names.at(static_cast<std::size_t>(model));
}

}  // namespace seam
