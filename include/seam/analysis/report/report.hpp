#pragma once

#include <array>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "seam/core/result.hpp"
#include "seam/inference/size.hpp"
#include "seam/series/request.hpp"
#include "seam/series/series.hpp"

namespace seam {

/// One season's effect along its period.
struct Pattern {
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
  /// Why there is no answer. Nothing below is set if this is.
  std::string error{};

  Spec spec{};
  /// It differs from the request's only where that cannot search the model that `Auto` chose.
  Request::Method method{};
  /// The periods in use, in rows, and the one whose phases have their effects in `Segmentation::shared`, or 0.
  std::vector<double> periods{};
  Index season = 0;
  /// Under `Auto`: one sentence on what it chose, and the command's arguments that give the same changes.
  std::string reason{};
  std::vector<std::string> equivalent{};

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
  std::vector<Pattern> patterns{};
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

  /// That of the first row after a change, or "".
  [[nodiscard]] std::string label(Index position) const {
    return time ? time->text(rows.at(detail::at(position))) : "";
  }
};

struct Report {
  /// One for each group, or one for the whole series.
  std::vector<Finding> findings{};
  /// What was decided on the user's behalf.
  std::vector<std::string> notes{};
};

namespace detail {

/// Whether a move has the direction and the size that are asked for.
inline bool passes(const Request& request, const Move& move) {
  return request.passes(request.direction == Request::Direction::any ? move.amount : move.rise, move.base);
}

struct WarningWords {
  std::string_view name;
  /// The option that would help.
  std::string_view advice;
};

inline WarningWords words_for(Warning::Kind kind) {
  constexpr std::array<WarningWords, 14> words{{{"autocorrelated", "--dispersion long-run"},
                                                {"separated", ""},
                                                {"rank_deficient", ""},
                                                {"not_converged", ""},
                                                {"exact_fit", "--model lasso"},
                                                {"trend", "--trend"},
                                                {"outliers", "--outliers"},
                                                {"changing_noise", "--model meanvar"},
                                                {"min_segment", "a lower --min-segment"},
                                                {"raw_exposure", "--exposure in place of --offset"},
                                                {"date_order", ""},
                                                {"row_order", "--row-order oldest-first or newest-first"},
                                                {"sentinel", ""},
                                                {"late_change", ""}}};
  return words.at(static_cast<std::size_t>(kind));
}

}  // namespace detail

/// As the command's JSON spells it.
inline std::string_view name_of(Warning::Kind kind) { return detail::words_for(kind).name; }

}  // namespace seam
