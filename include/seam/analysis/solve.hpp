#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "seam/analysis/path.hpp"
#include "seam/analysis/prepare/settle.hpp"
#include "seam/core/progress.hpp"
#include "seam/method/concepts.hpp"
#include "seam/search/proof.hpp"

namespace seam::detail {

/// A model, and the rules of its search with every default settled.
template <Reportable M>
struct Problem {
  std::vector<bool> cuts;
  std::unique_ptr<const M> model;
  Rules rules;

  Problem(Rows rows, const Recipe<M>& recipe, const Options& options)
      : cuts(allowed_cuts(options, rows.count)),
        model(recipe.make(std::move(rows), options)),
        rules(make_rules(options, model->rows().count, model->parameters(), model->min_segment(), cuts)) {}

  // The rules point into the problem.
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;
};

/// The report has fitted the segments afresh. If it did worse than the search, its answer is not the one proved.
inline void add_proof(const Proof& proof, Segmentation& found) {
  if (proof.gap >= never) return;
  found.lower_bound = (std::min)(found.objective, proof.objective) - proof.gap;
  found.optimal = proof.optimal && found.objective <= proof.objective + proof.gap;
}

/// Whether a method can search a kind of model. The paper's need a smooth loss that is a sum over the rows.
template <class How, class M>
concept Searches = requires(const M& model, const How& method) { search(model, Rules(), method, Progress()); };

/// One search and its report.
template <Reportable M, Method How>
Report solve_once(Rows rows, const Recipe<M>& recipe, const Options& options, const How& method, Progress progress) {
  static_assert(Searches<How, M>, "SeN and SeGD step along one response's smooth loss; use Fast, Exact or Pelt");
  const Problem problem(std::move(rows), recipe, options);
  const M& model = *problem.model;
  const Rules& rules = problem.rules;
  if constexpr (requires { prove(model, rules, method, progress); }) {
    const Proof proof = prove(model, rules, method, progress);
    Report made = report(model, rules, options, proof.changes);
    add_proof(proof, made.found);
    return made;
  } else {
    return report(model, rules, options, rules.changes == 0 ? Positions() : search(model, rules, method, progress));
  }
}

/// All that comes before the last search.
template <Reportable M, Method How>
Prepared prepare(Rows rows, const Recipe<M>& recipe, const Options& options, const How& method, Progress& progress) {
  Prepared made = arrange(std::move(rows), recipe, options);
  settle(made, recipe, [&](const Rows& some, const Options& trial) {
    return solve_once(some, recipe, trial, method, progress.next_round());
  });
  return made;
}

template <Reportable M, Method How>
Segmentation solve(Rows rows, const Recipe<M>& recipe, const Options& options, const How& method, Progress progress) {
  Prepared made = prepare(std::move(rows), recipe, options, method, progress);
  Report last = solve_once(std::move(made.rows), recipe, made.options, method, progress);
  progress.report(1);
  return made.complete(std::move(last.found));
}

template <Reportable M, Method How>
std::vector<PathStep> solve_path(Rows rows, const Recipe<M>& recipe, double low, double high, const Options& options,
                                 const How& method, Progress progress) {
  Prepared made = prepare(std::move(rows), recipe, options, method, progress);
  const Problem problem(std::move(made.rows), recipe, made.options);
  std::vector<PathStep> path = crops(low, high, [&](double penalty) {
    Positions changes = search(*problem.model, problem.rules.with_penalty(penalty), method, progress.next_round());
    return PathStep{.cost = fitted_to(*problem.model, changes).cost(), .change_points = changes};
  });
  progress.report(1);
  return path;
}

}  // namespace seam::detail
