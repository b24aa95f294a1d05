#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/rows/rows.hpp"
#include "seam/detail/base/statistics.hpp"
#include "seam/detail/fit/loss/any_loss.hpp"
#include "seam/detail/model/dispersion.hpp"

// The columns that hold the responses' own past.
namespace seam::detail {

/// For each row, the one before it in its unit, or -1 for a unit's first.
inline Positions previous_rows(const Rows& rows) {
  Positions last(to_size((std::max)(rows.unit_count, Index{1})), -1);
  Positions previous(to_size(rows.count));
  for (Index row = 0; row < rows.count; ++row)
    previous[to_size(row)] =
        std::exchange(last[rows.units.empty() ? 0 : static_cast<std::size_t>(rows.units[row])], row);
  return previous;
}

/// A step in time beyond which a row is missing.
inline double gap_in_time(const Rows& rows, const Positions& previous) {
  std::vector<double> steps;
  for (Index row = 1; row < rows.count; ++row) {
    if (previous[to_size(row)] >= 0) steps.push_back(std::abs(rows.time(row) - rows.time(previous[to_size(row)])));
  }
  return 1.5 * median(steps);
}

/// What a row passes on to the next ones. Under a log link it is the log of its rate, with 1 added to a count.
inline std::vector<double> lagged_values(const Rows& one, const std::optional<AnyLoss>& loss) {
  const bool logged = loss && loss->has_log_link();
  const double added = logged && loss->rule() != Dispersion::pearson ? 1 : 0;
  std::vector<double> values(to_size(one.count));
  for (Index row = 0; row < one.count; ++row)
    values[to_size(row)] = logged ? std::log(one.y[row] + added) - one.shift(row) : one.y[row];
  return values;
}

/// Adds every response at lag 1, then at lag 2 and so on. A row whose past is not whole, as at the start or after a gap
/// or a row with no weight, is set aside. It still counts as a row, and takes the nearest known values for its past.
inline void add_lags(Rows& rows, Index lags, const std::optional<AnyLoss>& loss) {
  const Positions previous = previous_rows(rows);
  const double gap = gap_in_time(rows, previous);
  Positions partial;
  // For each row: how many in a run up to it have weight, and the last before it that has, or else itself.
  Positions runs(to_size(rows.count));
  Positions known(to_size(rows.count));
  for (Index row = 0; row < rows.count; ++row) {
    const Index before = previous[to_size(row)];
    const bool follows = before >= 0 && (gap == 0 || std::abs(rows.time(row) - rows.time(before)) <= gap);
    const Index run = follows ? runs[to_size(before)] : 0;
    if (run < lags || rows.weight(row) == 0) partial.push_back(row);
    runs[to_size(row)] = rows.weight(row) > 0 ? run + 1 : 0;
    known[to_size(row)] = before < 0 ? row : rows.weight(before) > 0 ? before : known[to_size(before)];
  }
  require(size_of(partial) < rows.count, "no row has ", lags, " rows before it with none missing; ask for fewer lags");
  const Index first = rows.add_columns(lags * rows.responses());
  for (Index j = 0; j < rows.responses(); ++j) {
    const std::vector<double> values = lagged_values(rows.response(j), loss);
    const double* later = values.data();
    for (Index lag = 1; lag <= lags; ++lag) {
      double* const column = rows.x.edit(first + (lag - 1) * rows.responses() + j);
      for (Index row = 0; row < rows.count; ++row) column[row] = later[known[to_size(row)]];
      later = column;
    }
  }
  for (const Index row : partial) rows.set_aside(row);
}

}  // namespace seam::detail
