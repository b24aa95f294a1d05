#pragma once

#include <algorithm>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/base/rows/columns.hpp"

namespace seam::detail {

/// A segment of up to this many rows cannot be told from a run of spikes by its neighbours alone.
inline constexpr Index brief_rows = 3;

/// The data of a regression. A copy shares the columns, so a step that changes one column writes that one alone.
struct Rows {
  Index count = 0;
  /// Its spare entries are zeros.
  Columns x{};
  /// One column for each response.
  Columns y{};
  Columns weights{};  ///< Empty means ones.
  Columns offset{};   ///< One column for each response. Empty means zeros.
  Columns times{};    ///< Empty means 0, 1, 2 and so on.
  /// Whether the offset holds the log of an exposure, and the weights numbers of trials.
  bool has_exposure = false;
  bool has_trials = false;
  /// The predictors whose coefficients never change. Their effect is part of the offset by the time of a search.
  Columns shared{};
  /// The period of the calendar's cycle, or 0 for none, and each row's phase in it.
  Index period = 0;
  Columns phases{};
  /// What the local clock showed at each row, in days since 1970, and the usual step of that. Empty without dates.
  Columns clock{};
  double clock_step = 0;
  /// For each position, whether a change may fall there. Empty allows all.
  std::vector<bool> cuts{};
  /// The changes that every segmentation must have.
  Positions known{};
  /// In a panel: each row's unit, numbered from 0, and how many there are.
  Columns units{};
  Index unit_count = 0;

  [[nodiscard]] Range all() const { return {0, count}; }
  [[nodiscard]] Index responses() const { return y.cols(); }
  [[nodiscard]] double weight(Index row) const { return weights.empty() ? 1 : weights[row]; }
  [[nodiscard]] double shift(Index row, Index response = 0) const { return offset.empty() ? 0 : offset(row, response); }
  [[nodiscard]] double time(Index row) const { return times.empty() ? to_double(row) : times[row]; }
  [[nodiscard]] double total_weight() const { return weights.empty() ? to_double(count) : sum_of(weights.column()); }
  [[nodiscard]] double mean_weight() const { return total_weight() / to_double(count); }

  [[nodiscard]] Index count_with_weight(Range some) const {
    return weights.empty() ? some.size() : count_nonzero(weights.part(some));
  }

  /// Whether some coefficients, or a panel's levels, are the same in every segment.
  [[nodiscard]] bool shares() const { return !shared.empty() || unit_count > 0; }

  /// Whether every row has the same weight, and a time of its own.
  [[nodiscard]] bool is_plain() const { return weights.empty() && times.empty(); }

  /// Whether x is one constant column, so that a fit is a level.
  [[nodiscard]] bool is_level() const { return x.is_level(); }

  [[nodiscard]] bool is_known(Index change) const { return std::binary_search(known.begin(), known.end(), change); }
  /// Whether known changes put a row in a brief segment. It is then no outlier, however far it lies from the others.
  [[nodiscard]] bool is_cut_off(Index row) const {
    const auto before = static_cast<Index>(std::upper_bound(known.begin(), known.end(), row) - known.begin());
    return !known.empty() && segment_of(known, before, count).size() <= brief_rows;
  }

  /// The rows with one response alone.
  [[nodiscard]] Rows response(Index j) const {
    return {count, x, y.slice({j, j + 1}), weights, offset.slice({j, j + 1}), times};
  }

  [[nodiscard]] Positions with_weight() const {
    Positions kept;
    for (Index row = 0; row < count; ++row) {
      if (weight(row) > 0) kept.push_back(row);
    }
    return kept;
  }

  /// These rows alone, each at the time that it had. A change may fall between two wherever it could before.
  [[nodiscard]] Rows subset(const Positions& kept) const {
    Rows some = *this;
    some.count = size_of(kept);
    for (Columns* all :
         {&some.x, &some.y, &some.weights, &some.offset, &some.shared, &some.phases, &some.clock, &some.units})
      *all = all->picked(kept);
    some.times = Columns::all(some.count, 1, 0);
    double* const own_times = some.times.edit();
    some.cuts = std::vector<bool>(cuts.empty() ? 0 : kept.size() + 1);
    for (std::size_t i = 0, position = 0; i < kept.size(); ++i) {
      own_times[i] = time(kept[i]);
      for (; position <= to_size(kept[i]) && !cuts.empty(); ++position) some.cuts[i] = some.cuts[i] || cuts[position];
    }
    return some;
  }

  void allow_only(const Positions& positions) {
    cuts = std::vector<bool>(to_size(count + 1));
    for (const Index cut : positions) {
      require(cut >= 0 && cut <= count, "cuts holds ", cut, "; positions must be from 0 to ", count);
      cuts[to_size(cut)] = true;
    }
  }

  /// Where to write the weights, or a response's offset. Each is made if there was none.
  double* edit_weights() { return (weights.empty() ? weights = Columns::all(count, 1, 1) : weights).edit(); }
  double* edit_offset(Index response = 0) {
    return (offset.empty() ? offset = Columns::all(count, responses(), 0) : offset).edit(response);
  }

  void set_aside(Index row) { edit_weights()[row] = 0; }

  /// Widens x by `more` columns of zeros, and returns the number of the first.
  Index add_columns(Index more) {
    x = x.widened(more);
    return x.cols() - more;
  }
};

}  // namespace seam::detail
