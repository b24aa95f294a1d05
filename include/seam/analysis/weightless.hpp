#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "seam/core/result.hpp"
#include "seam/core/rows/rows.hpp"
#include "seam/core/spec.hpp"

// Rows that take no part in a search, and the way back from the positions among the others.
namespace seam::detail {

/// Where the rows that were searched lie among all the rows. A change falls just before the first kept row after it.
struct RowMap {
  Subset kept;
  Index rows = 0;

  [[nodiscard]] Index position(Index index) const {
    if (index == size_of(kept)) return rows;
    return index == 0 ? 0 : kept[index];
  }

  void restore(Positions& changes) const {
    for (Index& change : changes) change = position(change);
  }

  /// All but the fitted values and the residuals.
  void restore(Segmentation& found) const {
    restore(found.change_points);
    for (Index& row : found.outliers) row = kept[row];
    for (Segment& segment : found.segments) {
      segment.begin = position(segment.begin);
      segment.end = position(segment.end);
    }
    for (Change& change : found.changes)
      change = {position(change.position), change.evidence, position(change.low), position(change.high)};
  }
};

inline bool has_weightless(const Rows& rows) { return !rows.weights.empty() && least_of(rows.weights.column()) == 0; }

/// Runs `work` on the rows of positive weight alone, so that the others affect neither the n of the penalty, nor a
/// segment's length, nor the noise. `work` completes the spec. If fitted values are wanted, a second run, with the
/// changes fixed, gives them for all the rows.
inline Segmentation without_weightless(Rows rows, Spec spec, const std::function<Segmentation(Rows, Spec&)>& work) {
  if (!has_weightless(rows)) return work(std::move(rows), spec);
  const RowMap map{Subset(rows.with_weight()), rows.count};
  Segmentation found;
  try {
    found = work(rows.subset(map.kept.list()), spec);
  } catch (const BadValue& bad) {
    throw bad_value(bad.in, map.kept[bad.row], bad.column, bad.problem);
  }
  map.restore(found);
  if (found.fitted.size() == 0) return found;
  rows.allow_only(found.change_points);
  spec.changes = size_of(found.change_points);
  spec.min_segment = 1;
  spec.long_run = false;
  // Huber's scale goes by the dispersion over the mean weight, which the other rows lower.
  spec.dispersion = found.dispersion * real(size_of(map.kept)) / real(map.rows);
  Segmentation all = work(std::move(rows), spec);
  found.fitted = std::move(all.fitted);
  found.residuals = std::move(all.residuals);
  return found;
}

}  // namespace seam::detail
