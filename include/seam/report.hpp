#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "seam/detail/base/numbers.hpp"
#include "seam/method/methods.hpp"
#include "seam/result.hpp"
#include "seam/series.hpp"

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
  using Kind = Request::Kind;

  Kind kind{};
  Index response = 0;
  /// For `coefficients` and `memory`, the place among a segment's coefficients, or -1 for the memory of the noise. For
  /// `correlation`, the other response. For `distribution` and `pattern`, -1 if no column clearly differs alone.
  Index term = 0;
  /// The level at the same predictors, the slope, the coefficient, the standard deviation, the correlation, a
  /// distribution's median, or a pattern's main period, which is NaN if there is none.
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
  /// The names of the predictors among `Segmentation::changed`.
  std::vector<std::string> changed{};
};

/// One season's effect along its period.
struct SeasonalEffect {
  Season::Unit unit = Season::Unit::rows;
  /// Shares of the period, from midnight, Monday or 1 January if the unit is the calendar's.
  std::vector<double> phases{};
  /// In percent if the model multiplies, and otherwise on the scale of its linear predictor.
  std::vector<double> effects{};
  bool percent = false;
};

/// What was found in one group of rows. A position counts the group's rows once sorted, with the dropped ones.
struct Finding {
  std::string group{};
  /// Why there is no answer, and the options that may mend that. Nothing below is set if these are.
  std::string error{};
  std::vector<Remedy> remedies{};

  Spec spec{};
  /// It differs from the request's only where that cannot search the model that `Auto` chose.
  Request::Method method{};
  /// The periods in use, in rows, and the one whose phases have their effects in `Segmentation::shared`, or 0.
  std::vector<double> periods{};
  Index season = 0;
  /// Under `Auto`: one sentence on what it chose, and a request that gives the same changes with no choice.
  std::string reason{};
  std::optional<Request> equivalent{};

  /// A fitted value or a residual is NaN where its row was dropped.
  Segmentation segmentation{};
  std::vector<PathStep> path{};
  /// One for each change point.
  std::vector<Size> sizes{};
  std::vector<double> p_values{};
  /// The changes that the request asks about and that pass its filters, by their places in `change_points`.
  std::vector<std::size_t> reported{};
  /// For each segment, the first response's level at its first row and at its last.
  std::vector<Sides> levels{};
  /// If fitted values are asked for and there are seasons: those values without the seasons, and the seasons.
  Eigen::VectorXd unseasoned{};
  std::vector<SeasonalEffect> patterns{};
  /// If fitted values are asked for at known changes: the old fit carried over each new segment, and NaN elsewhere.
  Eigen::VectorXd carried{};
  /// Of the responses, of a segment's coefficients, and of the shared ones.
  std::vector<std::string> responses{};
  std::vector<std::string> coefficients{};
  std::vector<std::string> shared{};

  /// The series' row at each position.
  std::vector<Index> rows{};
  /// How many of those have a missing cell, and were left out.
  Index dropped = 0;
  /// The column that labels the rows, if there is one.
  std::shared_ptr<const Variable> time{};
  /// The time that the choice, the search and the fits took.
  double seconds = 0;
  /// The user's column, if the responses are made from it: the shares of its words, or the gaps between its times.
  std::string outcome{};
  /// Whether the rows are of many units.
  bool panel = false;
  /// If fitted values are asked for: the last segment's fit for new rows, which have the predictors' columns. Unless
  /// they have the column of times too, they follow on from the last row.
  std::function<std::vector<Prediction>(const Series& rows)> predict{};

  /// That of the first row after a change, or "".
  [[nodiscard]] std::string label(Index position) const {
    return time ? time->text(rows.at(detail::to_size(position))) : "";
  }
};

struct Report {
  /// One for each group, or one for the whole series.
  std::vector<Finding> findings{};
  /// What was decided on the user's behalf.
  std::vector<std::string> notes{};
};

}  // namespace seam
