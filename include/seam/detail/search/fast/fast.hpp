#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/search/fast/propose.hpp"
#include "seam/detail/search/fast/refine.hpp"
#include "seam/detail/search/fast/screen.hpp"
#include "seam/detail/search/levels/levels.hpp"

namespace seam::detail {

/// Refines the changes inside each of some windows that do not overlap, and keeps the others. Returns the windows that
/// were not rough throughout.
template <SegmentModel M>
std::vector<Range> refine_each(const M& model, Partition& present, const std::vector<Range>& windows, bool rough,
                               const Rules& rules, Thinning thinning, Progress progress) {
  const Index count = size_of(windows);
  std::vector<Positions> found(windows.size());
  std::vector<Range> even(windows.size());
  parallel_for(count, rules.threads, [&](Index index, Index worker) {
    const Range window = windows[to_size(index)];
    const Partition part{.changes = inside(present.changes, window),
                         .margin = present.margin,
                         .leaders = inside(present.leaders, window)};
    const Progress share = worker == 0 ? progress.share(index, count) : Progress();
    Refinement refinement(model, rules.within(window), thinning, share);
    found[to_size(index)] = shifted(refinement.run(part, rough), window.begin);
    if (!refinement.was_all_rough()) even[to_size(index)] = window;
  });
  Positions& kept = found.emplace_back();
  auto window = windows.begin();
  for (const Index change : present.changes) {
    while (window != windows.end() && window->end <= change) ++window;
    if (window == windows.end() || change <= window->begin) kept.push_back(change);
  }
  present.changes = merged(found);
  std::erase(even, Range{});
  return even;
}

/// A series with many changes is refined in windows, each for only as many rounds as it needs. The
/// changes that bound the windows are held still, and are then refined in windows of their own.
template <SegmentModel M>
Positions refine_in_windows(const M& model, Partition proposed, const Rules& rules, Thinning thinning,
                            Progress progress) {
  Positions joints;
  for (Index index = 0, last = 0; index + tuning::changes_per_window < size_of(proposed.changes); ++index) {
    const Index change = proposed.changes[to_size(index)];
    if (index - last < tuning::changes_per_window ||
        change - (joints.empty() ? 0 : joints.back()) < tuning::least_window)
      continue;
    joints.push_back(change);
    last = index;
  }
  if (joints.empty() || rules.changes) return Refinement(model, rules, thinning, progress).run(proposed);

  std::vector<Range> windows;
  for (Index index = 0; index <= size_of(joints); ++index) windows.push_back(segment_of(joints, index, rules.rows));
  const std::vector<Range> even = refine_each(model, proposed, windows, false, rules, thinning, progress.part(0, 0.7));
  proposed.leaders = merged({proposed.leaders, proposed.changes});
  proposed.margin = rules.penalty;
  // Where most windows are rough, the test has missed the others.
  const bool rough = 2 * even.size() < windows.size();
  if (rough) refine_each(model, proposed, even, true, rules, thinning, progress.part(0.7, 0.8));
  // In a rough stretch, many changes may have to move together.
  const Index beside = rough ? tuning::changes_per_window / 4 : tuning::changes_beside_joint;
  windows = windows_around(joints, proposed.changes, beside, rules.rows);
  refine_each(model, proposed, windows, rough, rules, thinning, progress.part(0.8, 1));
  return proposed.changes;
}

template <SegmentModel M>
Positions search_by_fits(const M& model, const Rules& rules, const Fast& method, Progress progress) {
  Partition proposed = propose(model, rules, method.thin, progress.part(0, 0.4));
  return refine_in_windows(model, std::move(proposed), rules, method.thin ? tuning::shortlist_thinning : Thinning{},
                           progress.part(0.4, 1));
}

template <SegmentModel M>
Positions search(const M& model, const Rules& rules, const Fast& method, Progress progress) {
  const Thinning thinning = method.thin ? tuning::fine_thinning : Thinning{};
  if (!method.refine) return search_running(model, rules, {0, rules.rows}, 1, thinning, progress).changes;
  if (std::optional<Proof> proof =
          search_by_sums(model, rules, {.rounding = tuning::largest_shortlist_tolerance}, progress))
    return std::move(proof->changes);
  if constexpr (Screenable<M>) {
    return search_screened<M>(
        model, rules, [&](const M& some) { return search_by_fits(some, rules, method, progress.next_round()); });
  } else {
    return search_by_fits(model, rules, method, progress);
  }
}

}  // namespace seam::detail
