#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>
#include <utility>

#include "seam/detail/infer/fit.hpp"
#include "seam/detail/infer/residuals.hpp"
#include "seam/detail/model/factory.hpp"
#include "seam/loss/concepts.hpp"
#include "seam/options.hpp"
#include "seam/result.hpp"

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
  if (r <= (std::max)(strong_correlation, 3 / std::sqrt(to_double(found.segments.back().end)))) return;
  found.warnings.push_back(
      {Warning::Kind::autocorrelated,
       message("the residuals are autocorrelated (", std::round(100 * r) / 100,
               " at lag 1), so some changes may be slow drift; the long-run dispersion allows for that"),
       {{"dispersion", "long-run"}}});
}

inline void warn_of_fits(Segmentation& found, Index responses) {
  const Index columns = found.segments.front().coefficients.size() / responses;
  if (const Index rows = found.segments.back().end; columns > rows && found.segments.front().rank_deficient) {
    found.warnings.push_back({Warning::Kind::exact_fit,
                              message("with ", columns, " columns and ", rows,
                                      " rows the fit is exact, and can show no change; the lasso is made for this"),
                              {{"model", "lasso"}}});
  }
  warn_of_segments(found, Warning::Kind::separated, &Segment::separated, true,
                   "no finite coefficients fit best (separation, or only zeros), so their sizes mean nothing");
  warn_of_segments(found, Warning::Kind::rank_deficient, &Segment::rank_deficient, true,
                   "some columns are constant or follow from others; their coefficients are set to 0");
  warn_of_segments(found, Warning::Kind::not_converged, &Segment::converged, false, "the fit did not converge");
}

/// Warns where the changes look like the effect of something that the model leaves out.
inline void warn_of_model(Segmentation& found, const Diagnostics& signs, Dispersion rule, const Spec& spec,
                          const LossTraits& loss) {
  const Index rows = found.segments.back().end;
  const double log_rows = std::log(to_double(rows));
  const double changes = to_double(size_of(found.change_points));
  const auto add = [&](Warning::Kind kind, Remedy remedy, std::string text) {
    found.warnings.push_back({kind, std::move(text), {std::move(remedy)}});
  };
  const Segment& around_worst = *std::find_if(found.segments.begin(), found.segments.end(),
                                              [&](const Segment& segment) { return segment.end > signs.worst_row; });
  const bool spike = changes > 0 && signs.worst > std::sqrt(2 * log_rows) + 1.5 &&
                     around_worst.end - around_worst.begin <= 2 * found.min_segment;

  // The search chose each step's position, which is worth about 2 in log likelihood. The line had no such choice.
  const bool like_a_line = signs.line_lead != 0 && signs.line_lead > -2 * (changes - 1);
  if (!spec.trend && !loss.continuous && changes > 0 && (signs.slope_gain > changes / 2 + log_rows || like_a_line))
    add(Warning::Kind::trend, loss.joint && loss.joint->ranks ? Remedy{"model", "quantile"} : Remedy{"trend"},
        "the segments slope, so the changes may be the steps of a trend");
  if (!spec.outliers && !spec.clip && spike)
    add(Warning::Kind::outliers, {"outliers"},
        "a short segment holds a row far from the others, so some changes may be outliers");
  if (rule == Dispersion::noise && signs.noise_gain > 3 * log_rows)
    add(Warning::Kind::changing_noise, loss.continuous ? Remedy{"weights"} : Remedy{"model", "meanvar"},
        "the noise changes along the series, and this model takes it to be even");

  const auto pressed = std::count_if(found.segments.begin(), found.segments.end(), [&](const Segment& segment) {
    return segment.end - segment.begin == found.min_segment;
  });
  if (changes == 0 && rows < 2 * found.min_segment && rows > 1 && !spec.changes) {
    add(Warning::Kind::min_segment, {"min_segment", message(rows / 2)},
        message(rows, " rows have no room for a change when the minimum segment is ", found.min_segment));
  } else if (changes > 0 && pressed > 0 && found.min_segment > 1) {
    add(Warning::Kind::min_segment, {"min_segment", message(found.min_segment / 2)},
        message(pressed, " of ", found.segments.size(), " segments ", pressed == 1 ? "has" : "have", " the minimum of ",
                found.min_segment, " rows, which may hold a change away from its place"));
  }
}

/// The last rows of a series cannot be told from outliers until more follow them.
inline void warn_of_late_change(Segmentation& found) {
  const Index rows = found.segments.back().end;
  Index count = 0;
  while (count < size_of(found.outliers) &&
         found.outliers[found.outliers.size() - 1 - to_size(count)] == rows - 1 - count)
    ++count;
  if (count == 0) return;
  found.warnings.push_back(
      {Warning::Kind::late_change,
       message(count == 1 ? "the last row lies" : message("the last ", count, " rows lie"),
               " far from those before, too few to make a segment, so a change may have begun there")});
}

/// Adds every reason to doubt a fit. `rows` are the model's own.
inline void diagnose(Fit& fit, const Rows& rows, const Spec& spec, const LossTraits& loss) {
  Segmentation& found = fit.found;
  if (!spec.long_run) warn_of_correlation(found);
  warn_of_fits(found, fit.standardised.size() / rows.count);
  warn_of_model(found,
                fit.noisy ? Diagnostics::of(rows, noisiest(rows, fit.standardised), found.segments) : Diagnostics{},
                fit.rule, spec, loss);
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
