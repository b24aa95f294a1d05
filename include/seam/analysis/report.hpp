#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "seam/analysis/changes.hpp"
#include "seam/core/parallel.hpp"
#include "seam/model/concepts.hpp"

namespace seam::detail {

/// One warning for all the segments that have a mark.
inline void warn_of_segments(Segmentation& found, Warning::Kind kind, bool Segment::* mark, bool marked,
                             std::string_view what) {
  Index count = 0;
  for (const Segment& segment : found.segments) count += segment.*mark == marked ? 1 : 0;
  if (count > 0)
    found.warnings.push_back({kind, message("in ", count, " of ", found.segments.size(), " segments ", what)});
}

inline void warn(Segmentation& found, Index rows) {
  // Here the variance of a long mean is nearly twice what the penalty assumes: (1 + r) / (1 - r).
  constexpr double strong = 0.3;
  const double r = found.autocorrelation;
  if (r > (std::max)(strong, 3 / std::sqrt(real(rows)))) {
    const double inflation = std::ceil((1 + r) / (std::max)(1 - r, 0.01));
    found.warnings.push_back(
        {Warning::Kind::autocorrelated,
         message(
             "the residuals are autocorrelated (", std::round(100 * r) / 100,
             " at lag 1), so some changes may be slow drift; add the last response as a predictor, or try a penalty ",
             inflation, " times as high")});
  }
  warn_of_segments(found, Warning::Kind::separated, &Segment::separated, true,
                   "no finite coefficients fit best (separation, or only zeros), so their sizes mean nothing");
  warn_of_segments(found, Warning::Kind::rank_deficient, &Segment::rank_deficient, true,
                   "some columns are constant or follow from others; their coefficients are set to 0");
  warn_of_segments(found, Warning::Kind::not_converged, &Segment::converged, false, "the fit did not converge");
}

/// Refits the segments that a search found, whatever costs it used, and says how far to trust them.
template <Model M>
Segmentation report(const M& model, const Rules& rules, const Options& options, const Positions& changes) {
  Segmentation found{.change_points = changes,
                     .penalty = rules.penalty,
                     .dispersion = model.dispersion(),
                     .min_segment = rules.min_segment};
  require_in_range(found.dispersion / 1e8);
  if (options.fitted) found.fitted = found.residuals = Eigen::VectorXd::Zero(rules.rows);
  const Index count = size_of(found.change_points);
  const Index threads = rules.threads_for_a_pass();

  std::vector<Description> descriptions(at(count + 1));
  parallel_for(count + 1, threads, [&](Index index, Index /*worker*/) {
    descriptions[at(index)] =
        model.describe(segment_of(found.change_points, index, rules.rows), {found.fitted, found.residuals});
  });
  found.objective = rules.penalty * real(count);
  double squares = 0;
  double lagged_products = 0;
  for (Description& description : descriptions) {
    const Segment& segment = found.segments.emplace_back(std::move(description.segment));
    found.objective += segment.cost + rules.length_term(segment.end - segment.begin);
    squares += description.squares;
    lagged_products += description.lagged_products;
    for (Index j = 0; j < segment.coefficients.size(); ++j) {
      require_in_range(std::abs(segment.coefficients[j] / 1e8) + segment.standard_errors[j] / 1e8);
    }
  }
  require_in_range(found.objective);
  // What an exact fit leaves is rounding error, whose pattern means nothing.
  const bool noisy = is_finite(squares) && squares > 1e-3 * real(rules.rows) / (std::max)(found.dispersion, 1.0);
  found.autocorrelation = noisy ? lagged_products / squares : 0;
  warn(found, rules.rows);

  if (const std::optional<double> level = options.confidence) {
    found.changes.resize(at(count));
    parallel_for(count, threads, [&](Index index, Index /*worker*/) {
      found.changes[at(index)] =
          assess_change(model.fitter(), found.segments[at(index)], found.segments[at(index + 1)], rules, *level);
    });
  }
  return found;
}

}  // namespace seam::detail
