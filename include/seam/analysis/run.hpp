#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "seam/analysis/nuisance.hpp"
#include "seam/analysis/path.hpp"

// One run of a `Spec`: terms, search, fit, diagnose, infer.
namespace seam::detail {

/// The part of `Options` that says how to run. Its cuts go to the rows, and `spec_of` takes its model.
inline Context context_of(const Options& options, Rows& rows) {
  const Context context{options.confidence, options.fitted, options.threads, Progress(options.progress)};
  context.validate();
  if (options.cuts) rows.allow_only(*options.cuts);
  return context;
}

/// Reports the search's lower bound. The segments have been refitted since, and the result counts as optimal only if
/// those fits reach the objective that was proved.
inline void add_proof(const Proof& proof, Segmentation& found) {
  if (proof.gap >= never) return;
  found.lower_bound = (std::min)(found.objective, proof.objective) - proof.gap;
  found.optimal = proof.optimal && found.objective <= proof.objective + proof.gap;
}

/// Adds to a result what came of the terms: the outliers, the shared coefficients, and any warning about the offset.
inline void describe_terms(const Regression& terms, Segmentation& found) {
  found.outliers = terms.outliers;
  warn_of_late_change(found);
  if (terms.shared) terms.shared->complete(found);
  if (terms.raw_exposure) {
    found.warnings.push_back(
        {Warning::Kind::raw_exposure,
         "the offset looks like an exposure whose log was not taken, and if so the answer is wrong"});
  }
}

/// Searches rows that have their terms, fits the segments, and says how far to trust them.
inline Segmentation search_and_diagnose(const Segmenter& segmenter, const Spec& spec, const Context& context) {
  const Proof proof = segmenter.search(segmenter.rules(), context.progress);
  Fit fit = segmenter.fit(proof.changes, context.fitted);
  diagnose(fit, segmenter.rows(), spec);
  add_proof(proof, fit.found);
  return std::move(fit.found);
}

/// A run of a spec that names no terms, and no nuisance to estimate.
inline Segmentation run_plain(Rows rows, const Engine& engine, Spec spec) {
  require_few_enough(rows, engine, spec);
  require_meaning(rows, engine, spec);
  const auto segmenter = engine.segmenter(std::move(rows), spec, 1);
  spec.trend = engine.continuous;
  return search_and_diagnose(*segmenter, spec, {});
}

inline Segmentation run(Rows rows, const Engine& engine, Spec spec, Context context) {
  Regression terms = add_terms(std::move(rows), engine, spec);
  estimate_nuisance(terms, engine, spec, context);
  const auto segmenter = engine.segmenter(std::move(terms.rows), spec, context.threads);
  spec.trend = spec.trend || engine.continuous;
  Segmentation found = search_and_diagnose(*segmenter, spec, context);
  describe_terms(terms, found);
  if (context.confidence) found.changes = segmenter->assess(found, *context.confidence, {});
  context.progress.report(1);
  return found;
}

/// Fills in the values that `spec` left to be estimated, and copies a negative binomial's shape into the result.
inline void complete(Spec& spec, Segmentation& found) {
  const Criterion* criterion = std::get_if<Criterion>(&spec.penalty);
  if (criterion == nullptr || !spec.penalty.given()) spec.penalty = found.penalty;
  spec.dispersion = found.dispersion;
  spec.long_run = false;
  spec.min_segment = found.min_segment;
  found.shape = spec.shape.value_or(0);
}

/// The options of a `Choice` carry these functions, which run the steps that `Auto` chose and `Options` cannot name.
struct ChosenSteps {
  std::function<Segmentation(Rows, const Engine&, Spec, Context)> run;
  std::function<std::vector<PathStep>(Rows, const Engine&, Spec, Context, double low, double high)> path;
};

/// The penalty path from `low` to `high`. The segmenter's own penalty and number of changes play no part.
inline std::vector<PathStep> trace_path(const Segmenter& segmenter, const double& low, const double& high,
                                        Progress progress) {
  require_non_negative("the path's low penalty", low);
  require(is_finite(high) && high >= low, "the path's high penalty is ", high,
          "; it must be finite, and at least the low one, ", low);
  Rules rules = segmenter.rules();
  rules.length_weight = 0;
  std::vector<PathStep> path = crops(low, high, [&](double penalty) {
    Positions changes = segmenter.search(rules.with_penalty(penalty), progress.next_round()).changes;
    return PathStep{.cost = segmenter.cost(changes), .change_points = changes};
  });
  progress.report(1);
  return path;
}

inline std::vector<PathStep> run_path(Rows rows, const Engine& engine, Spec spec, Context context, const double& low,
                                      const double& high) {
  Regression terms = add_terms(std::move(rows), engine, spec);
  estimate_nuisance(terms, engine, spec, context);
  return trace_path(*engine.segmenter(std::move(terms.rows), spec, context.threads), low, high, context.progress);
}

}  // namespace seam::detail
