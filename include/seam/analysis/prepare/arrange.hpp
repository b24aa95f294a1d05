#pragma once

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

#include "seam/analysis/prepare/sharing.hpp"
#include "seam/analysis/warnings.hpp"

// What is done to the rows before any search.
namespace seam::detail {

/// The rows and the options as a search takes them.
struct Prepared {
  Rows rows{};
  Options options{};
  std::vector<Index> outliers{};
  std::optional<Sharing> sharing{};
  bool raw_exposure = false;
  bool correlation_allowed_for = false;

  /// Adds what the search itself knows nothing of.
  [[nodiscard]] Segmentation complete(Segmentation found) const {
    found.outliers = outliers;
    if (sharing) sharing->complete(found);
    if (correlation_allowed_for)
      std::erase_if(found.warnings,
                    [](const Warning& warning) { return warning.kind == Warning::Kind::autocorrelated; });
    if (raw_exposure) {
      found.warnings.push_back(
          {Warning::Kind::raw_exposure,
           "the offset looks like an exposure whose log was not taken, and if so the answer is wrong"});
    }
    return found;
  }
};

inline bool shares(const Rows& rows, const Options& options) { return !rows.shared.empty() || options.season > 0; }

/// Refuses the combinations that have no meaning.
inline void require_meaning(const Rows& rows, const Outline& outline, const Options& options) {
  require(outline.joint || rows.responses() == 1, "there are ", rows.responses(),
          " responses, but this model fits one; several may change in their means, their spread or their ranks");
  require(!rows.has_exposure || (outline.mean && outline.mean->has_log_link()),
          "an exposure needs a loss with a log link, such as Poisson");
  require(outline.mean || !options.long_run, "the long-run dispersion needs a loss of the linear predictor");
  require(outline.plain || !shares(rows, options),
          "shared coefficients and seasons need a loss of the linear predictor, with no regulariser");
  const bool level = options.lags == 0 && rows.is_level() && rows.x(0, 0) != 0;
  require(!outline.continuous || level,
          "a broken line takes a constant, and no predictors or lags; give predictors as shared ones");
  const bool bare = level && !options.trend && !shares(rows, options) && rows.offset.size() == 0;
  require(
      !outline.joint || !outline.joint->ranks || bare,
      "ranks have no scale for a predictor, an offset, a trend, lags or a season to act on; fit the median instead");
}

/// The rows that are outliers in any response. A loss that no plain fit serves has y alone to go by.
inline Positions outliers_of(const Rows& rows, const Outline& outline) {
  if (!outline.plain) return find_outliers(plain_remainder(rows), 0);
  std::vector<Positions> found{find_outliers(rows, *outline.mean)};
  for (Index j = 1; j < rows.responses(); ++j) found.push_back(find_outliers(rows.response(j), *outline.mean));
  return joined(found);
}

/// A spike bends the shared coefficients, so that other rows look like outliers, and a season's peak looks like one
/// without them. So they are first fitted without the rows that stand out either way.
inline Positions outliers_beside_shared(const Rows& rows, const Outline& outline, const Options& options) {
  const Positions raw = outliers_of(rows, outline);
  Rows cleaned = rows;
  for (const Index row : outliers_of(Sharing(rows, outline, options).start(), outline)) {
    if (std::binary_search(raw.begin(), raw.end(), row)) cleaned.set_aside(row);
  }
  Rows adjusted = Sharing(std::move(cleaned), outline, options).start();
  adjusted.weights = rows.weights;
  return outliers_of(adjusted, outline);
}

/// Checks the options, carries out `outliers` and `lags`, and takes a first guess at the shared coefficients.
inline Prepared arrange(Rows rows, const Outline& outline, Options options) {
  validate(options, rows.count);
  require_meaning(rows, outline, options);
  options.trend = options.trend || outline.continuous;
  const bool sharing = shares(rows, options);
  if (outline.mean && (options.outliers || options.lags > 0 || sharing)) rows = outline.mean->checked(std::move(rows));
  Prepared made{.rows = std::move(rows), .options = options, .correlation_allowed_for = options.long_run};
  made.raw_exposure = outline.mean && outline.mean->has_log_link() && is_raw_exposure(made.rows);
  if (options.outliers)
    made.outliers = sharing ? outliers_beside_shared(made.rows, outline, options) : outliers_of(made.rows, outline);
  for (const Index row : made.outliers) made.rows.set_aside(row);
  if (options.lags > 0) add_lags(made.rows, options.lags, outline.mean);
  if (sharing) made.rows = made.sharing.emplace(std::move(made.rows), outline, options).start();
  return made;
}

}  // namespace seam::detail
