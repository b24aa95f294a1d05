#pragma once

#include <algorithm>
#include <memory>

#include "seam/model/design/whiten.hpp"

// The working columns of a model. A run that makes many models of the same predictors writes them once.
namespace seam::detail {

inline void add_trend(Rows& rows) {
  double* const column = rows.x.edit(rows.add_columns(1));
  for (Index row = 0; row < rows.count; ++row) column[row] = rows.time(row);
}

[[nodiscard]] inline Rows with_trend(Rows rows, bool trend) {
  if (trend) add_trend(rows);
  return rows;
}

/// Some predictors and then a trend, whitened. Whitening takes the columns in order, so the first of these serve a
/// model with no trend. It is empty until a model needs it.
struct WorkingColumns {
  Columns columns;
  Basis basis;
};

/// From here on, all the models of these predictors share their working columns. They must be made on one thread.
inline void share_working_columns(Rows& rows) {
  if (!rows.x.working) rows.x.working = std::make_shared<WorkingColumns>();
}

/// Replaces x by the working columns of x and any trend. If nothing else holds x, they take its place in memory.
inline Basis to_working_columns(Rows& rows, bool trend = false, Index threads = 1) {
  // A level is its own working column.
  if (const auto shared = rows.x.working; shared && (trend || !rows.is_level())) {
    if (shared->columns.empty()) {
      Rows wide = rows;
      add_trend(wide);
      shared->basis = whiten(wide, threads);
      shared->columns = wide.x;
    }
    Basis basis = shared->basis.of_first(rows.x.cols() + (trend ? 1 : 0));
    if (!basis.source.empty()) {
      rows.x = shared->columns.slice({0, size_of(basis.source)});
      return basis;
    }
  }
  if (trend) add_trend(rows);
  return whiten(rows, threads);
}

}  // namespace seam::detail
