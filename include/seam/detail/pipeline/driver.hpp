#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <utility>

#include "seam/detail/pipeline/infer.hpp"
#include "seam/detail/pipeline/solve.hpp"
#include "seam/detail/pipeline/walk.hpp"
#include "seam/detail/table/tabulate.hpp"

namespace seam::detail {

/// Puts the fitted values back on the user's scale, and takes the residuals from the values as they were given.
inline void restore_scale(Solution& solution) {
  const Rows& given = solution.given;
  Segmentation& found = solution.fit.found;
  for (Index i = 0; i < found.fitted.size() && (solution.spec.log || solution.spec.clip); ++i) {
    if (solution.spec.log) found.fitted[i] = std::exp(found.fitted[i]);
    found.residuals[i] = given.y(i % given.count, i / given.count) - found.fitted[i];
  }
}

/// The last stage, for rows that came as arrays.
inline void restore(Solution& solution, const Arrays& source) {
  restore_scale(solution);
  source.map.restore(solution.fit.found);
  for (PathStep& step : solution.path) source.map.restore(step.change_points);
}

/// Where a run's rows come from: `Arrays`, or a `TableGroup`.
template <class S>
concept Source = requires(S& source, const BadValue& bad) {
  { source.tabulate() } -> std::same_as<Rows>;
  source.restate(bad);
};

/// Says what to do with the rows, once they are known. `Auto` makes its trials here, each of which is a run.
using Planner = std::function<Plan(const Rows&, Context&)>;

/// The one driver. Every search goes through these stages:
///
///     tabulate → prepare → solve → infer → restore
template <Extent E, Source S>
Solution run(S& source, const Planner& planner, Context context) try {
  Rows rows = source.tabulate();
  Plan plan = planner(rows, context);
  for (;;) {
    // A path takes about ten searches.
    Context searching = context;
    searching.progress = context.progress.part(0, context.path ? 0.1 : 1);
    Solution solution = solve<E>(prepare<E>(std::exchange(rows, {}), plan), plan, searching);
    if (plan.purpose == Plan::Purpose::trial || plan.purpose == Plan::Purpose::history) return solution;
    context.progress = context.progress.part(context.path ? 0.1 : 1, 1);
    infer<E>(solution, plan, context);
    // A report also gives an account of each change. If it sees one in the very last rows, that is known from here on.
    if constexpr (requires { source.account(solution); }) {
      rows = source.with_late_change(solution);
      if (rows.count > 0) continue;
      source.account(solution);
    }
    if constexpr (E == Extent::any_spec) add_segment_noise(solution);
    if constexpr (requires { restore(solution, source); }) restore(solution, source);
    context.progress.report(1);
    return solution;
  }
} catch (const BadValue& bad) {
  source.restate(bad);
}

inline Spec spec_of(const Options& options) {
  return {.model = options.walk ? Spec::Model::walk : Spec::Model::automatic,
          .trend = options.trend,
          .lags = options.lags,
          .season = options.season,
          .outliers = options.outliers,
          .dispersion = options.dispersion,
          .long_run = options.long_run,
          .penalty = options.penalty,
          .min_segment = options.min_segment,
          .changes = options.changes,
          .log = options.log,
          .seasons = options.seasons,
          .clip = options.clip,
          .check = options.check,
          .shrink = options.shrink,
          .regimes = options.regimes,
          .sparse = options.sparse};
}

/// A run on arrays, as `options` say. Rows with no weight get their fitted values from a second run, with the changes
/// fixed.
template <Extent E>
Solution run_with(Rows rows, const Options& options, const Planner& planner,
                  std::optional<std::array<double, 2>> path) {
  const Heartbeat heartbeat(options.progress);
  const Context context{options.confidence, options.fitted && !path, options.threads, Progress(options.progress), path};
  context.validate();
  if (options.cuts) rows.allow_only(*options.cuts);
  Rows all = context.fitted && Arrays::has_weightless(rows) ? rows : Rows{};
  Arrays source(std::move(rows));
  Solution solution = run<E>(source, planner, context);
  if (all.count == 0) return solution;
  Segmentation& found = solution.fit.found;
  all.allow_only(found.change_points);
  Plan fixed{solution.engine, solution.completed()};
  fixed.engine.reshaped = nullptr;
  fixed.spec.changes = size_of(found.change_points);
  fixed.spec.min_segment = 1;
  fixed.spec.sparse = fixed.spec.regimes = false;
  // Huber's scale goes by the dispersion over the mean weight, which the other rows lower.
  fixed.spec.dispersion = found.dispersion * to_double(size_of(source.map.kept)) / to_double(all.count);
  Arrays whole(std::move(all), false);
  Segmentation again = run<E>(whole, [&](const Rows&, Context&) { return fixed; }, {.fitted = true}).fit.found;
  found.fitted = std::move(again.fitted);
  found.residuals = std::move(again.residuals);
  return solution;
}

/// The plan of a loss that the caller has named.
template <Extent E>
Planner planner_for(Engine engine, const Spec& spec) {
  if constexpr (E == Extent::any_spec) {
    if (spec.model == Spec::Model::walk) engine = walk_engine(engine);
  }
  return [plan = Plan{std::move(engine), spec}](const Rows&, Context&) { return plan; };
}

/// Eigen's alignment and its registers depend on the vector flags, and code that disagrees on them crashes. So
/// `seam::compiled` defines this for its own flags alone, and a file that has others fails to link.
template <int Alignment, int RegisterSize>
bool seam_compiled_needs_the_same_vector_flags();

#if defined(SEAM_COMPILED)
[[maybe_unused]] static const bool same_vector_flags =
    seam_compiled_needs_the_same_vector_flags<EIGEN_MAX_ALIGN_BYTES, Register::size>();

extern template Engine engine_of(const ModelFactory<LinearModel>&, const Fast&);
extern template Solution run_with<Extent::any_spec>(Rows, const Options&, const Planner&,
                                                    std::optional<std::array<double, 2>>);
#endif

}  // namespace seam::detail
