#pragma once

#include <Eigen/Core>
#include <utility>
#include <vector>

#include "seam/core/error.hpp"
#include "seam/core/positions.hpp"
#include "seam/core/simd/runs.hpp"

namespace seam::detail {

/// A response after the first.
struct Response {
  Eigen::VectorXd y;
  Eigen::VectorXd offset;
};

/// A calendar's cycle, and each row's place in it.
struct Cycle {
  Index period = 0;
  std::vector<Index> phases;
};

/// The data as the kernels read it: by columns, each with spare rows, so that a whole pack can be
/// loaded from any row.
struct Rows {
  Index count = 0;
  ByColumns x{};
  Eigen::VectorXd y{};
  Eigen::VectorXd weights{};  ///< Empty means ones.
  Eigen::VectorXd offset{};   ///< Empty means zeros.
  Eigen::VectorXd times{};    ///< Empty means 0, 1, 2 and so on.
  /// Whether the offset holds the log of an exposure, and the weights numbers of trials.
  bool has_exposure = false;
  bool has_trials = false;
  std::vector<Response> others{};
  /// The columns whose coefficients never change. They are part of the offsets by the time of a search.
  std::vector<Eigen::VectorXd> shared{};
  Cycle cycle{};
  /// What the local clock showed at each row, in days since 1970, and the usual step of that. Empty without dates.
  std::vector<double> clock{};
  double clock_step = 0;
  /// For each position, whether a change may fall there. Empty allows all.
  std::vector<bool> cuts{};

  [[nodiscard]] Range all() const { return {0, count}; }
  [[nodiscard]] double weight(Index row) const { return weights.size() > 0 ? weights[row] : 1; }
  [[nodiscard]] double shift(Index row) const { return offset.size() > 0 ? offset[row] : 0; }
  [[nodiscard]] double time(Index row) const { return times.size() > 0 ? times[row] : real(row); }
  [[nodiscard]] double total_weight() const {
    return weights.size() > 0 ? sum_of(run_of(weights, all())) : real(count);
  }
  [[nodiscard]] double mean_weight() const { return weights.size() > 0 ? total_weight() / real(count) : 1; }
  [[nodiscard]] Index responses() const { return 1 + size_of(others); }

  /// Whether x is one constant column, so that a fit is a level.
  [[nodiscard]] bool is_level() const { return x.cols() == 1 && is_constant(column_of(x, 0).first(at(count))); }

  [[nodiscard]] const Eigen::VectorXd& y_of(Index j) const { return j > 0 ? others[at(j - 1)].y : y; }
  Eigen::VectorXd& y_of(Index j) { return j > 0 ? others[at(j - 1)].y : y; }
  /// It is made of zeros if there was none.
  Eigen::VectorXd& offset_of(Index j) {
    Eigen::VectorXd& own = j > 0 ? others[at(j - 1)].offset : offset;
    if (own.size() == 0) own = filled(y.size(), 0);
    return own;
  }

  /// The rows with one response alone.
  [[nodiscard]] Rows response(Index j) const {
    return {count, x, y_of(j), weights, j > 0 ? others[at(j - 1)].offset : offset, times};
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
    const Index size = size_of(kept);
    const auto pick = [&](const Eigen::VectorXd& all) {
      Eigen::VectorXd some(all.size() > 0 ? size + lane_count : 0);
      for (Index i = 0; i < some.size(); ++i) some[i] = all[kept[at((std::min)(i, size - 1))]];
      return some;
    };
    Rows some{size,         zeros(size + lane_count, x.cols()), pick(y),      pick(weights),
              pick(offset), filled(size + lane_count, 0),       has_exposure, has_trials};
    for (const Response& other : others) some.others.push_back({pick(other.y), pick(other.offset)});
    for (const Eigen::VectorXd& column : shared) some.shared.push_back(pick(column));
    some.cycle.period = cycle.period;
    some.clock_step = clock_step;
    some.cuts.resize(cuts.empty() ? 0 : at(size + 1));
    for (Index i = 0, position = 0; i < size; ++i) {
      const Index row = kept[at(i)];
      for (Index j = 0; j < x.cols(); ++j) some.x(i, j) = x(row, j);
      some.times[i] = time(row);
      if (cycle.period > 0) some.cycle.phases.push_back(cycle.phases[at(row)]);
      if (!clock.empty()) some.clock.push_back(clock[at(row)]);
      for (; position <= row && !cuts.empty(); ++position) some.cuts[at(i)] = some.cuts[at(i)] || cuts[at(position)];
    }
    return some;
  }

  void allow_only(const Positions& positions) {
    cuts.assign(at(count + 1), false);
    for (const Index cut : positions) {
      require(cut >= 0 && cut <= count, "cuts holds ", cut, "; positions must be from 0 to ", count);
      cuts[at(cut)] = true;
    }
  }

  void set_aside(Index row) {
    if (weights.size() == 0) weights = filled(y.size(), 1);
    weights[row] = 0;
  }

  /// Widens x by `more` columns of zeros, and returns the number of the first.
  Index add_columns(Index more) {
    x = block_of(x, x.rows(), {0, x.cols() + more});
    return x.cols() - more;
  }
};

}  // namespace seam::detail
