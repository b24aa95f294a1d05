#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/fit/directed.hpp"
#include "seam/detail/search/fast/block_costs.hpp"
#include "seam/detail/search/fast/running_costs.hpp"
#include "seam/detail/search/fast/survey.hpp"
#include "seam/detail/search/fast/tuning.hpp"
#include "seam/detail/search/recursion.hpp"

namespace seam::detail {

/// The row-by-row update needs a smooth loss of the linear predictor. Others grow by blocks.
template <SegmentModel M>
auto running_costs(const M& model, Index min_segment, double tolerance) {
  if constexpr (HasQuickTerms<M>) {
    return RunningCosts(model.quick_terms(), tolerance);
  } else {
    return BlockCosts(model.fitter(), min_segment, tolerance);
  }
}

/// The recursion with running costs, over every `stride`-th position of `rows`.
template <SegmentModel M>
Partition search_running(const M& model, const Rules& rules, Range rows, Index stride, Thinning thinning,
                         Progress progress) {
  auto costs = running_costs(model, rules.min_segment, tuning::proposal_tolerance * rules.penalty + exact_tolerance);
  return partition(costs, rules.grid(rows, stride), rules, thinning, progress);
}

/// Searches some windows apart, each over its share of `marks`.
template <SegmentModel M>
Partition search_windows(const M& model, const Rules& rules, const std::vector<Range>& windows, const Positions& marks,
                         Progress progress) {
  std::vector<Positions> changes(windows.size());
  std::vector<Positions> leaders(windows.size());
  parallel_for(size_of(windows), rules.threads, [&](Index index, Index worker) {
    const Range rows = windows[to_size(index)];
    const Rules own = rules.within(rows);
    Positions grid = inside(marks, rows);
    std::erase_if(grid, [&](Index mark) { return !own.allows(mark); });
    BlockCosts costs(Directed(quick_fitter(model), own.window()), rules.min_segment,
                     tuning::proposal_tolerance * rules.penalty + exact_tolerance, tuning::long_block);
    Partition found = partition(costs, merged({grid, {0, own.rows}}), own, tuning::coarse_thinning,
                                worker == 0 ? progress.share(index, size_of(windows)) : Progress());
    changes[to_size(index)] = shifted(std::move(found.changes), rows.begin);
    leaders[to_size(index)] = shifted(std::move(found.leaders), rows.begin);
  });
  return {.changes = merged(changes), .margin = rules.penalty, .leaders = merged(leaders)};
}

/// Surveys or searches chunks of the series apart, which bounds the number of candidates and gives threads their work.
/// Searches of longer stretches, over their findings and a coarse grid, join them. All are at a discount.
template <SegmentModel M>
Partition search_chunks(const M& model, const Rules& rules, Progress progress) {
  constexpr double share_of_chunks = 0.7;
  const Index length = (std::max)(tuning::chunk_rows, 32 * rules.min_segment);
  const Index chunks = (std::max)(Index{1}, rules.rows / length);
  const Index coarse = length / tuning::joining_starts_per_chunk;
  const Rules cheap = rules.with_penalty(tuning::discount * rules.penalty);
  std::vector<Positions> found(to_size(chunks));
  Eigen::VectorXd guess;
  if constexpr (HasQuickTerms<M>) {
    auto fitter = quick_fitter(model);
    guess = fit_rows(fitter, {0, (std::min)(length, rules.rows / 4 + 1)}, rules.penalty / 10 + exact_tolerance).theta;
  }
  parallel_for(chunks, rules.threads, [&](Index chunk, Index worker) {
    if (worker == 0) progress.report(share_of_chunks * to_double(chunk) / to_double(chunks));
    const Range rows = part_of({0, rules.rows}, chunk, chunks);
    std::optional<Positions> marks;
    if constexpr (HasQuickTerms<M>) marks = survey(model.quick_terms(), rules, rows, coarse, guess);
    found[to_size(chunk)] =
        marks ? *std::move(marks)
              : search_running(model, cheap, rows, rules.min_segment, tuning::coarse_thinning, {}).changes;
  });
  found.push_back(rules.grid({0, rules.rows}, coarse));
  const Index stretches = (std::max)(Index{1}, chunks / tuning::chunks_per_stretch);
  std::vector<Range> windows;
  for (Index index = 0; index < stretches; ++index) windows.push_back(part_of({0, rules.rows}, index, stretches));
  Partition proposed = search_windows(model, cheap, windows, merged(found), progress.part(share_of_chunks, 0.9));
  if (stretches == 1) return proposed;
  // A segment that is longer than a stretch may hold changes too slight for one to show.
  const Index stretch = windows.front().size();
  windows.clear();
  for (Index index = 0; index <= size_of(proposed.changes); ++index) {
    if (const Range rows = segment_of(proposed.changes, index, rules.rows); 2 * rows.size() > stretch)
      windows.push_back(rows);
  }
  const Partition slight =
      search_windows(model, cheap, windows, rules.grid({0, rules.rows}, stretch / tuning::joining_starts_per_chunk),
                     progress.part(0.9, 1));
  proposed.changes = merged({proposed.changes, slight.changes});
  proposed.leaders = merged({proposed.leaders, slight.leaders});
  return proposed;
}

/// Proposals for the refinement, at a discount. For a given number of changes the penalty falls until
/// it yields that many: gently at first, since noise soon yields hundreds.
template <SegmentModel M>
Partition propose(const M& model, const Rules& rules, bool thin, Progress progress) {
  const auto at_penalty = [&](double penalty, Progress part) {
    if (thin) return search_chunks(model, rules.with_penalty(penalty), part);
    return search_running(model, rules.with_penalty(tuning::discount * penalty), {0, rules.rows}, 1, {}, part);
  };
  if (!rules.changes) return at_penalty(rules.penalty, progress);

  constexpr int most_attempts = 12;
  Partition proposed;
  double penalty = (model.parameters() + 1) * std::log(to_double(rules.rows)) / 2;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    proposed = at_penalty(penalty, progress.next_round());
    penalty *= std::pow(tuning::discount, (std::max)(1, attempt - 2));
    if (size_of(proposed.changes) >= *rules.changes) break;
  }
  // Whatever was proposed, the list must hold some way to place that many.
  const Positions densest = rules.densest();
  if (size_of(proposed.changes) < *rules.changes)
    proposed.leaders.insert(proposed.leaders.end(), densest.begin(), densest.end());
  return proposed;
}

}  // namespace seam::detail
