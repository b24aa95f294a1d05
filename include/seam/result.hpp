#pragma once

#include <Eigen/Core>
#include <array>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "seam/options.hpp"

namespace seam {

/// The rows [begin, end) and their exact fit.
struct Segment {
  Index begin = 0;
  Index end = 0;
  double cost = 0;
  /// One for each column of x, in its units, and for each response in turn. A column that earlier ones determine
  /// here has 0.
  Eigen::VectorXd coefficients{};
  /// They take the change points as known. 0 for a coefficient that was not estimated.
  Eigen::VectorXd standard_errors{};
  /// No finite coefficients are best, as with all-zero counts. The cost is the infimum.
  bool separated = false;
  /// These rows cannot tell some columns apart.
  bool rank_deficient = false;
  bool converged = true;
  /// The standard deviation of the noise, under `MeanVar`, `Var` or regimes with one response.
  double deviation = 0;
  /// Its covariance, under those with several.
  Eigen::MatrixXd covariance{};
  /// Under a smooth loss with no regulariser: that of the coefficients at the search's dispersion, and the rows that
  /// have weight less the coefficients that were estimated.
  Eigen::MatrixXd coefficient_covariance{};
  Index freedom = 0;
};

/// How sure a change is.
struct Change {
  Index position = 0;
  /// How far the cost rises when the segments on its two sides are joined.
  double evidence = 0;
  /// The confidence interval for `position`, both ends included.
  Index low = 0;
  Index high = 0;
};

/// A reason to doubt a result.
struct Warning {
  enum class Kind {
    autocorrelated,
    separated,
    rank_deficient,
    not_converged,
    exact_fit,
    trend,
    outliers,
    changing_noise,
    min_segment,
    raw_exposure,
    date_order,
    row_order,
    sentinel,
    late_change
  };

  Kind kind{};
  std::string message{};
  /// Any one of these may remove the doubt.
  std::vector<Remedy> remedies{};
};

inline std::string_view name_of(Warning::Kind kind) {
  constexpr std::array names{"autocorrelated", "separated", "rank_deficient", "not_converged", "exact_fit",
                             "trend",          "outliers",  "changing_noise", "min_segment",   "raw_exposure",
                             "date_order",     "row_order", "sentinel",       "late_change"};
  return names.at(static_cast<std::size_t>(kind));
}

/// What `Auto` chose. `detect` gives the same answer with this loss and these options.
struct Choice {
  enum class Loss { linear, mean_var, poisson, logistic, multi_linear, distribution, pattern };

  Loss loss{};
  Options options{};
  /// One sentence.
  std::string reason{};
};

struct Segmentation {
  /// Each is the number of rows before a change.
  std::vector<Index> change_points{};
  std::vector<Segment> segments{};
  /// The segments' costs, the penalty for each change, and any terms in the segments' lengths.
  double objective = 0;

  // The settings that were used.
  double penalty = 0;
  double dispersion = 1;
  Index min_segment = 0;

  /// The correlation of each residual with the next.
  double autocorrelation = 0;
  std::vector<Warning> warnings{};

  /// One for each change point, if `Options::confidence` is set.
  std::vector<Change> changes{};
  /// Each row's fitted mean, and y less that, if `Options::fitted` is set. Several responses come one after another.
  Eigen::VectorXd fitted{};
  Eigen::VectorXd residuals{};

  /// The rows that were given no weight, if `Options::outliers` is set.
  std::vector<Index> outliers{};
  /// Set by `Auto`.
  std::optional<Choice> choice{};

  /// Set by `Exact`: no segmentation has a lower objective than this.
  double lower_bound = std::numeric_limits<double>::lowest();
  /// Set by `Exact`: the bound meets the objective, to within the error of the fits.
  bool optimal = false;

  /// With several responses, each one's share in each change. A change's shares sum to 1.
  std::vector<Eigen::VectorXd> contributions{};
  /// Of the noise under `MultiLinear`. The costs are in its units, and are then divided by the dispersion.
  Eigen::MatrixXd covariance{};
  /// The coefficients of `Data::set_shared`, and then the effect of each phase of a season, for each response in turn.
  Eigen::VectorXd shared{};
  Eigen::VectorXd shared_errors{};
  /// That of a negative binomial, given or estimated.
  double shape = 0;
  /// For each change point, the places among a segment's coefficients of those that moved. The chance that it holds any
  /// other is 5%.
  std::vector<std::vector<Index>> changed{};
};

/// A segment's fit for a new row. An interval that the model does not give is NaN.
struct Prediction {
  /// The fitted mean, and its confidence interval.
  double value = 0;
  double low = 0;
  double high = 0;
  /// Under least squares, the interval for the row's own value.
  double row_low = 0;
  double row_high = 0;
};

/// A change that a monitor has found. Rows are counted from the first that was pushed, with those that were skipped.
struct Alarm {
  /// The rows so far.
  Index rows = 0;
  /// The number of rows before the change.
  Index change_point = 0;
  /// The mean of each side's fit over the rows since the change, without any season or offset. A general loss has none,
  /// and gives NaN.
  double before = 0;
  double after = 0;
  /// One for each predictor, and then for any trend.
  Eigen::VectorXd coefficients_before{};
  Eigen::VectorXd coefficients_after{};
  /// From a `Watch`: the names of those, the label of the first row after the change, and the group.
  std::vector<std::string> coefficients{};
  std::string label{};
  std::string group{};
  /// The root mean square of the gap between the two fits, which a change in a coefficient has even if the level stays.
  double effect = 0;

  /// Whether most of that is the level's, so that the alarm is up or down.
  [[nodiscard]] bool moves_level() const { return 2 * (after - before) * (after - before) >= effect * effect; }
};

/// A segmentation, and the penalties at which it is the best.
struct PathStep {
  double penalty_from = 0;
  double penalty_to = 0;
  /// The sum of the segments' costs.
  double cost = 0;
  std::vector<Index> change_points{};
};

}  // namespace seam
