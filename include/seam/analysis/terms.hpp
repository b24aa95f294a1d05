#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "seam/inference/warnings.hpp"
#include "seam/model/design/lags.hpp"
#include "seam/model/shared.hpp"

// The first step of a run: the rows get the terms that a `Spec` names.
namespace seam::detail {

/// The rows as a search takes them. Outliers have no weight, lags are columns of x, and shared terms are in the offset.
struct Regression {
  Rows rows{};
  Positions outliers{};
  std::optional<SharedTerms> shared{};
  bool raw_exposure = false;
};

inline bool shares(const Rows& rows, const Spec& spec) { return !rows.shared.empty() || spec.season > 0; }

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
  require(rows.shared.cols() + spec.season <= longest_season, "there would be ", rows.shared.cols() + spec.season,
          " shared coefficients and phases of a season, and the limit is ", longest_season);
}

/// Refuses the combinations that have no meaning.
inline void require_meaning(const Rows& rows, const LossTraits& loss, const Spec& spec) {
  require(loss.joint || rows.responses() == 1, "there are ", rows.responses(),
          " responses, but this model fits one; several may change in their means, their spread or their ranks");
  require(!rows.has_exposure || (loss.mean && loss.mean->has_log_link()),
          "an exposure needs a loss with a log link, such as Poisson");
  require(loss.mean || !spec.long_run, "the long-run dispersion needs a loss of the linear predictor");
  require(loss.plain || !shares(rows, spec),
          "shared coefficients and seasons need a loss of the linear predictor, with no regulariser");
  require(!spec.shrink || (loss.joint && !loss.joint->spread && !loss.joint->ranks),
          "only the correlations of several responses' means can be shrunk");
  const bool level = spec.lags == 0 && rows.is_level() && rows.x(0, 0) != 0;
  require(!loss.continuous || level,
          "a broken line takes a constant, and no predictors or lags; give predictors as shared ones");
  const bool bare = level && !spec.trend && !shares(rows, spec) && rows.offset.empty();
  require(
      !loss.joint || !loss.joint->ranks || bare,
      "ranks have no scale for a predictor, an offset, a trend, lags or a season to act on; fit the median instead");
}

/// The rows that are outliers in any response. Under a penalised or general loss they are judged on y alone.
inline Positions outliers_of(const Rows& rows, const LossTraits& loss) {
  if (!loss.plain) return find_outliers(plain_remainder(rows), 0);
  std::vector<Positions> found{find_outliers(rows, *loss.mean)};
  for (Index j = 1; j < rows.responses(); ++j) found.push_back(find_outliers(rows.response(j), *loss.mean));
  return merged(found);
}

/// Outliers where there are shared terms. A spike biases the shared coefficients, so that other rows look like
/// outliers, while a seasonal peak looks like one until the season is fitted. So the coefficients are first fitted
/// without the rows that stand out both with and without them.
inline Positions outliers_beside_shared(const Rows& rows, const LossTraits& loss, const Spec& spec) {
  const Positions raw = outliers_of(rows, loss);
  Rows cleaned = rows;
  for (const Index row : outliers_of(SharedTerms(rows, loss, spec).start(), loss)) {
    if (std::binary_search(raw.begin(), raw.end(), row)) cleaned.set_aside(row);
  }
  Rows adjusted = SharedTerms(std::move(cleaned), loss, spec).start();
  adjusted.weights = rows.weights;
  return outliers_of(adjusted, loss);
}

/// Sets outliers aside, adds the lags, and takes a first guess at the shared coefficients.
inline Regression add_terms(Rows rows, const LossTraits& loss, const Spec& spec) {
  validate(spec, rows.count);
  require_few_enough(rows, loss, spec);
  require_meaning(rows, loss, spec);
  const bool sharing = shares(rows, spec);
  if (loss.mean && (spec.outliers || spec.lags > 0 || sharing)) rows = loss.mean->checked(std::move(rows));
  const bool searches_again = sharing || spec.long_run;
  if (searches_again) share_working_columns(rows);
  Regression terms{.rows = std::move(rows)};
  terms.raw_exposure = loss.mean && loss.mean->has_log_link() && is_raw_exposure(terms.rows);
  if (spec.outliers)
    terms.outliers = sharing ? outliers_beside_shared(terms.rows, loss, spec) : outliers_of(terms.rows, loss);
  std::erase_if(terms.outliers, [&](Index row) { return terms.rows.is_cut_off(row); });
  for (const Index row : terms.outliers) terms.rows.set_aside(row);
  if (spec.lags > 0) add_lags(terms.rows, spec.lags, loss.mean);
  // Lags have made x anew.
  if (searches_again) share_working_columns(terms.rows);
  terms.rows.x.remember_level();
  if (sharing) terms.rows = terms.shared.emplace(std::move(terms.rows), loss, spec).start();
  return terms;
}

}  // namespace seam::detail
