#pragma once

#include <algorithm>
#include <variant>
#include <vector>

#include "seam/detail/model/factory.hpp"

// Whether a `Spec` suits its rows and its loss.
namespace seam::detail {

/// A dense fit's time grows with the cube of its coefficients, and beyond these limits a search would take hours.
inline void require_few_enough(const Rows& rows, const LossTraits& loss, const Spec& spec) {
  constexpr Index most_coefficients = 300;
  constexpr Index most_responses = 1000;
  constexpr Index longest_season = 2016;
  const Index each = rows.x.cols() + spec.lags * rows.responses();
  require(!loss.plain || (std::min)(each, rows.count) <= most_coefficients, "each segment would have ", each,
          " coefficients, and the limit is ", most_coefficients,
          "; use fewer predictors, levels or lags, or the lasso");
  require(rows.responses() <= most_responses, "there are ", rows.responses(), " responses, and the limit is ",
          most_responses, "; search them in parts, or each by itself");
  const Index shared = rows.shared.cols() + spec.season + rows.unit_count;
  require(shared <= longest_season, "there would be ", shared,
          " shared coefficients, units and phases of a season, and the limit is ", longest_season);
}

/// Nearest neighbours compare the responses as they are, with no term to fit or row to weigh.
inline bool takes_neighbours(const Rows& rows, const Spec& spec) {
  return rows.is_level() && rows.weights.empty() && rows.offset.empty() && !rows.shares() && !spec.trend &&
         spec.lags == 0 && spec.season == 0 && (!spec.seasons || spec.seasons->empty()) && !spec.outliers &&
         !spec.clip && !spec.check && !spec.regimes && !spec.sparse && !spec.long_run;
}

/// Refuses the combinations that have no meaning.
inline void require_meaning(const Rows& rows, const LossTraits& loss, const Spec& spec) {
  const bool shares = rows.shares() || spec.season > 0 || (spec.seasons && !spec.seasons->empty());
  require(!spec.is_nonparametric() || takes_neighbours(rows, spec), "the model ", name_of(spec.model),
          " takes responses alone, and no predictors, weights, offset, terms or further steps", Remedy{"model"});
  require(!spec.is_nonparametric() || !spec.penalty.given() || std::holds_alternative<double>(spec.penalty),
          "the penalty of the model ", name_of(spec.model), " is a number of standard deviations", Remedy{"penalty"});
  require(loss.joint || rows.responses() == 1, "there are ", rows.responses(),
          " responses, but this model fits one; several may change in their means, their spread or their ranks");
  require(!rows.has_exposure || (loss.mean && loss.mean->has_log_link()),
          "an exposure needs a loss with a log link, such as Poisson");
  require(!loss.classes || (spec.lags == 0 && !spec.check && !spec.outliers),
          "classes take no lags, local check or outliers");
  require(rows.unit_count == 0 || (!spec.clip && !spec.regimes && spec.model != Spec::Model::walk),
          "a panel's neighbouring rows are of different units, so it takes no clipping, regimes or walk");
  require(loss.mean || loss.classes || !spec.long_run, "the long-run dispersion needs a loss of the linear predictor");
  require(loss.plain || !shares,
          "shared coefficients, units and seasons need a loss of the linear predictor, with no regulariser");
  const bool measurements = loss.mean && loss.mean->in_noise_units();
  require(!spec.log || measurements, "the log scale is for measurements; this model has a link of its own");
  require(!spec.clip || measurements, "only measurements can be clipped; set outliers aside instead");
  require(!spec.regimes || (measurements && loss.plain && !spec.changes &&
                            !(loss.joint && (loss.joint->spread || loss.joint->ranks))),
          "regimes of noise need the mean of measurements, and a free number of changes");
  require(!spec.shrink || (loss.joint && !loss.joint->spread && !loss.joint->ranks),
          "only the correlations of several responses' means can be shrunk");
  const bool level = spec.lags == 0 && rows.is_level() && rows.x(0, 0) != 0;
  require(!loss.continuous || level,
          "a broken line takes a constant, and no predictors or lags; give predictors as shared ones");
  const bool bare = level && !spec.trend && !shares && rows.offset.empty();
  require(
      !loss.joint || !loss.joint->ranks || bare,
      "ranks have no scale for a predictor, an offset, a trend, lags or a season to act on; fit the median instead");
}

inline void require_ranges(const Spec& spec, Index rows) {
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

/// A curvature that is far too large makes each fit stop short, and one that is far too small makes it overshoot. The
/// expected curvature may stand in for the true one, so only a large factor that is the same at every point is refused.
inline void require_curvature(const Rows& rows, const AnyLoss& loss) {
  constexpr double h = 1e-4;
  constexpr double far_out = 3;
  std::vector<double> ratios;
  for (const double eta : {-1.0, 0.3, 1.0, 3.0}) {
    for (const Index row : {Index{0}, rows.count / 2, rows.count - 1}) {
      const double y = loss.in_noise_units() ? 0 : rows.y[row];
      const double difference =
          loss.check(y).empty() ? (loss.expand(eta + h, y).slope - loss.expand(eta - h, y).slope) / (2 * h) : 0;
      if (difference > 1e-6) ratios.push_back(loss.expand(eta, y).curvature / difference);
    }
  }
  if (ratios.empty() || greatest_of(ratios) > 1.1 * least_of(ratios)) return;
  require(ratios.front() < far_out && ratios.front() > 1 / far_out, "the loss's curvature is ",
          std::round(1000 * ratios.front()) / 1000,
          " times the derivative of its slope; check_derivatives shows such faults");
}

inline void validate(const Rows& rows, const LossTraits& loss, const Spec& spec) {
  require_ranges(spec, rows.count);
  require_few_enough(rows, loss, spec);
  require_meaning(rows, loss, spec);
  if (loss.mean && !loss.mean->level()) require_curvature(rows, *loss.mean);
}

}  // namespace seam::detail
