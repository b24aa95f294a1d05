#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/core/parallel.hpp"
#include "seam/fit/directed.hpp"
#include "seam/method/concepts.hpp"
#include "seam/method/fast/block_costs.hpp"
#include "seam/method/fast/calm.hpp"
#include "seam/method/fast/running_costs.hpp"
#include "seam/method/fast/tuning.hpp"
#include "seam/search/recursion.hpp"

namespace seam::detail {

template <Model M>
inline constexpr bool has_smooth_terms = std::same_as<decltype(std::declval<M>().fitter()), NewtonFitter<LinearTerms>>;

/// The row-by-row update needs a smooth loss of the linear predictor. Others grow by blocks.
template <Model M>
auto running_costs(const M& model, Index min_segment, double tolerance) {
  if constexpr (has_smooth_terms<M>) {
    return RunningCosts(model.terms(), tolerance);
  } else {
    return BlockCosts(model.fitter(), min_segment, tolerance);
  }
}

/// The recursion with running costs, over every `stride`-th position of `rows`.
template <Model M>
Partition search_running(const M& model, const Rules& rules, Range rows, Index stride, Thinning thinning,
                         Progress progress) {
  auto costs = running_costs(model, rules.min_segment, tuning::proposal_tolerance * rules.penalty + exact);
  return partition(costs, rules.grid(rows, stride), rules, thinning, progress);
}

/// Searches chunks of the series apart, which bounds the number of candidates and gives threads
/// their work. A second search, over their findings and a coarse grid, joins them and finds the
/// changes too slight for any one chunk to see.
template <Model M>
Partition search_chunks(const M& model, const Rules& rules, Progress progress) {
  constexpr double share_of_chunks = 0.7;
  const Index length = (std::max)(tuning::chunk_rows, 32 * rules.min_segment);
  const Index chunks = (std::max)(Index{1}, rules.rows / length);
  std::vector<Positions> found(at(chunks));
  parallel_for(chunks, rules.threads, [&](Index chunk, Index worker) {
    if (worker == 0) progress.report(share_of_chunks * real(chunk) / real(chunks));
    const Range rows = part_of({0, rules.rows}, chunk, chunks);
    if constexpr (has_smooth_terms<M>) {
      if (chunks > 1 && is_calm(model.terms(), rows, rules.min_segment, rules.penalty / tuning::discount)) return;
    }
    found[at(chunk)] = search_running(model, rules, rows, rules.min_segment, tuning::coarse_thinning, {}).changes;
  });
  const Index coarse =
      (std::min)(length / tuning::joining_starts_per_chunk, 1 + rules.rows / tuning::least_joining_starts);
  found.push_back(rules.grid({0, rules.rows}, coarse));
  BlockCosts costs(Directed(model.fitter(), rules.window()), rules.min_segment,
                   tuning::proposal_tolerance * rules.penalty + exact, tuning::long_block);
  const Thinning thinning = chunks == 1 ? tuning::fine_thinning : tuning::coarse_thinning;
  return partition(costs, joined(found), rules, thinning, progress.part(share_of_chunks, 1));
}

/// Proposals for the refinement, at a discount. For a given number of changes the penalty falls until
/// it yields that many: gently at first, since noise soon yields hundreds.
template <Model M>
Partition propose(const M& model, const Rules& rules, bool thin, Progress progress) {
  const auto at_penalty = [&](double penalty, Progress part) {
    const Rules priced = rules.with_penalty(penalty);
    return thin ? search_chunks(model, priced, part) : search_running(model, priced, {0, rules.rows}, 1, {}, part);
  };
  if (!rules.changes) return at_penalty(tuning::discount * rules.penalty, progress);

  constexpr int most_attempts = 12;
  Partition proposed;
  double penalty = (model.parameters() + 1) * std::log(real(rules.rows)) / 2;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    penalty *= std::pow(tuning::discount, (std::max)(1, attempt - 3));
    proposed = at_penalty(penalty, progress.next_round());
    if (size_of(proposed.changes) >= *rules.changes) break;
  }
  // Whatever was proposed, the list must hold some way to place that many.
  const Positions densest = rules.densest();
  if (size_of(proposed.changes) < *rules.changes)
    proposed.leaders.insert(proposed.leaders.end(), densest.begin(), densest.end());
  return proposed;
}

}  // namespace seam::detail
