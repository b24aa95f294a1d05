#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "seam/core/error.hpp"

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

namespace detail {
struct ChosenSteps;
}  // namespace detail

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
  /// The steps that `Auto` chose and that no member above can name, in the options of its `Choice`.
  std::shared_ptr<const detail::ChosenSteps> chosen{};
};

}  // namespace seam
