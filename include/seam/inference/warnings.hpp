#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "seam/core/result.hpp"
#include "seam/core/spec.hpp"
#include "seam/inference/dispersion.hpp"
#include "seam/loss/concepts.hpp"

namespace seam::detail {

/// One warning for all the segments that have a mark.
inline void warn_of_segments(Segmentation& found, Warning::Kind kind, bool Segment::* mark, bool marked,
                             std::string_view what) {
  Index count = 0;
  for (const Segment& segment : found.segments) count += segment.*mark == marked ? 1 : 0;
  if (count > 0)
    found.warnings.push_back({kind, message("in ", count, " of ", found.segments.size(), " segments ", what)});
}

inline void warn_of_correlation(Segmentation& found) {
  const double r = found.autocorrelation;
  if (r <= (std::max)(strong_correlation, 3 / std::sqrt(real(found.segments.back().end)))) return;
  found.warnings.push_back(
      {Warning::Kind::autocorrelated,
       message("the residuals are autocorrelated (", std::round(100 * r) / 100,
               " at lag 1), so some changes may be slow drift; the long-run dispersion allows for that")});
}

inline void warn_of_fits(Segmentation& found, Index responses) {
  const Index columns = found.segments.front().coefficients.size() / responses;
  if (const Index rows = found.segments.back().end; columns > rows && found.segments.front().rank_deficient) {
    found.warnings.push_back({Warning::Kind::exact_fit,
                              message("with ", columns, " columns and ", rows,
                                      " rows the fit is exact, and can show no change; the lasso is made for this")});
  }
  warn_of_segments(found, Warning::Kind::separated, &Segment::separated, true,
                   "no finite coefficients fit best (separation, or only zeros), so their sizes mean nothing");
  warn_of_segments(found, Warning::Kind::rank_deficient, &Segment::rank_deficient, true,
                   "some columns are constant or follow from others; their coefficients are set to 0");
  warn_of_segments(found, Warning::Kind::not_converged, &Segment::converged, false, "the fit did not converge");
}

/// Warns where the changes look like the effect of something that the model leaves out.
inline void warn_of_model(Segmentation& found, const Signs& signs, Dispersion rule, const Spec& spec) {
  const Index rows = found.segments.back().end;
  const double log_rows = std::log(real(rows));
  const double changes = real(size_of(found.change_points));
  const auto add = [&](Warning::Kind kind, const auto&... parts) {
    found.warnings.push_back({kind, message(parts...)});
  };
  const Segment& around_worst = *std::find_if(found.segments.begin(), found.segments.end(),
                                              [&](const Segment& segment) { return segment.end > signs.worst_row; });
  const bool spike = changes > 0 && signs.worst > std::sqrt(2 * log_rows) + 1.5 &&
                     around_worst.end - around_worst.begin <= 2 * found.min_segment;

  // The search chose each step's position, which is worth about 2 in log likelihood. The line had no such choice.
  const bool like_a_line = signs.line_lead != 0 && signs.line_lead > -2 * (changes - 1);
  if (!spec.trend && changes > 0 && (signs.slope_gain > changes / 2 + log_rows || like_a_line))
    add(Warning::Kind::trend, "the segments slope, so the changes may be the steps of a trend");
  if (!spec.outliers && spike)
    add(Warning::Kind::outliers, "a short segment holds a row far from the others, so some changes may be outliers");
  if (rule == Dispersion::noise && signs.noise_gain > 3 * log_rows)
    add(Warning::Kind::changing_noise, "the noise changes along the series, and this model takes it to be even");

  const auto pressed = std::count_if(found.segments.begin(), found.segments.end(), [&](const Segment& segment) {
    return segment.end - segment.begin == found.min_segment;
  });
  if (changes == 0 && rows < 2 * found.min_segment && rows > 1 && !spec.changes) {
    add(Warning::Kind::min_segment, rows, " rows have no room for a change when the minimum segment is ",
        found.min_segment);
  } else if (changes > 0 && pressed > 0 && found.min_segment > 1) {
    add(Warning::Kind::min_segment, pressed, " of ", found.segments.size(), " segments ", pressed == 1 ? "has" : "have",
        " the minimum of ", found.min_segment, " rows, which may hold a change away from its place");
  }
}

/// The last rows of a series cannot be told from outliers until more follow them.
inline void warn_of_late_change(Segmentation& found) {
  const Index rows = found.segments.back().end;
  Index count = 0;
  while (count < size_of(found.outliers) && found.outliers[found.outliers.size() - 1 - at(count)] == rows - 1 - count)
    ++count;
  if (count == 0) return;
  found.warnings.push_back(
      {Warning::Kind::late_change,
       message(count == 1 ? "the last row lies" : message("the last ", count, " rows lie"),
               " far from those before, too few to make a segment, so a change may have begun there")});
}

/// Adds every reason to doubt a fit. `rows` are the model's own.
inline void diagnose(Fit& fit, const Rows& rows, const Spec& spec) {
  Segmentation& found = fit.found;
  if (!spec.long_run) warn_of_correlation(found);
  warn_of_fits(found, fit.standardised.size() / rows.count);
  warn_of_model(found, fit.noisy ? Signs::of(rows, noisiest(rows, fit.standardised), found.segments) : Signs{},
                fit.rule, spec);
}

/// Whether an offset under a log link is an exposure whose log was not taken. Its log then accounts far better for
/// the steps from each count to the next, or it is too large to be the log of anything that is counted.
inline bool is_raw_exposure(const Rows& rows) {
  constexpr double largest_log = 40;
  if (rows.offset.empty() || rows.has_exposure || least_of(rows.offset.column()) <= 0) return false;
  double as_given = 0;
  double as_log = 0;
  for (Index row = 1; row < rows.count; ++row) {
    const double step = std::log((std::abs(rows.y[row]) + 0.5) / (std::abs(rows.y[row - 1]) + 0.5));
    as_given += std::pow(step - (rows.offset[row] - rows.offset[row - 1]), 2);
    as_log += std::pow(step - std::log(rows.offset[row] / rows.offset[row - 1]), 2);
  }
  return greatest_of(rows.offset.column()) > largest_log || as_given > 2 * as_log;
}

}  // namespace seam::detail
