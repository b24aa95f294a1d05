#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/infer/regimes/regimes.hpp"
#include "seam/detail/infer/sparse.hpp"
#include "seam/detail/model/shared.hpp"
#include "seam/detail/pipeline/seasons.hpp"

// The values that the stages of a run hand on.
namespace seam::detail {

/// How much of the pipeline a caller compiles. With the default options, a run has no terms and nothing to refit.
enum class Extent { defaults, any_spec };

/// The rows as a search takes them. Outliers have no weight, lags are columns of x, and seasons and shared terms are in
/// the offset.
struct Problem {
  Rows rows{};
  /// The responses and the weights in the user's units.
  Rows given{};
  /// On the model's scale, before any term or clipping. Only its responses are kept, unless terms may be added again.
  Rows scaled{};
  Seasons seasons{};
  std::optional<SharedTerms> shared{};
  Positions outliers{};
  bool raw_exposure = false;
};

/// What the runs of several proposals on one scale would each compute anew.
struct Prepared {
  Seasons seasons;
  std::optional<Problem> problem{};
};

/// What a run is to do with its rows.
struct Plan {
  /// A trial of `Auto` and a monitor's history end once the changes are found, and a trial's may be rough.
  enum class Purpose { answer, report, trial, history };

  Engine engine;
  Spec spec;
  Purpose purpose = Purpose::answer;
  std::shared_ptr<Prepared> prepared{};
  /// Start the long-run dispersion from the noise between neighbouring rows, and not from the variance with no change.
  bool from_below = false;
  /// A whole period of up to this many rows is reported phase by phase. A longer one has too few rows for each.
  Index most_phases = 60;

  /// Whether anything that all the segments share depends on the changes.
  [[nodiscard]] bool refits(const Problem& problem) const {
    return spec.long_run || spec.regimes || engine.reshaped || problem.shared || !problem.seasons.listed().empty();
  }

  /// Whether the rows are read again once the model has them. If not, it may whiten them in place.
  [[nodiscard]] bool keeps_rows() const {
    return purpose != Purpose::answer || spec.log || spec.clip || spec.check || spec.regimes;
  }
};

/// A problem with its changes. The later stages fill in the fit and the path.
struct Solution : Problem {
  Spec spec{};
  Engine engine{};
  /// Empty means the model's own estimate.
  std::optional<double> dispersion{};
  std::shared_ptr<const Segmenter> segmenter{};
  Proof proof{};
  Regimes regimes{};
  std::vector<SparseChange> sparse{};
  /// Whether a start from below has failed, so that the changes mean nothing.
  bool abandoned = false;
  /// How many changes the local check dropped.
  Index dropped = 0;
  /// The period whose phases each have a shared coefficient, or 0.
  Index phased = 0;
  Fit fit{};
  std::vector<PathStep> path{};

  [[nodiscard]] bool has_predictors() const { return !rows.is_level(); }

  [[nodiscard]] std::shared_ptr<const Segmenter> segmenter_of(Rows some, int threads) const {
    return engine.segmenter(std::move(some), spec, dispersion, threads);
  }

  /// The spec, with the values that it left to be estimated.
  [[nodiscard]] Spec completed() const {
    Spec whole = spec;
    if (!spec.penalty.given()) whole.penalty = fit.found.penalty;
    whole.dispersion = fit.found.dispersion;
    whole.long_run = false;
    whole.min_segment = fit.found.min_segment;
    if (engine.shape > 0) whole.shape = engine.shape;
    return whole;
  }
};

}  // namespace seam::detail
