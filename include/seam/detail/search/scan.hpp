#pragma once

#include <Eigen/Core>
#include <algorithm>

#include "seam/detail/base/simd/spans.hpp"
#include "seam/detail/fit/directed.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// Grows one segment from a fixed origin, and gives its cost at every end on the way.
template <Fitter F>
class Scan {
 public:
  /// A mirrored scan counts its positions from the last row.
  Scan(const F& fitter, const Rules& rules, bool mirrored, double tolerance)
      : fitter_(fitter, rules.window(), mirrored), rules_(rules), tolerance_(tolerance) {}

  /// Starts again, with a first guess from rows before `limit`.
  void begin(Index origin, Index limit) {
    widest_ = largest_cell;
    fit_.rows = {origin, origin};
    fit_.rows = next_cell(limit);
    fit_.theta.resize(0);
    fitter_.refit(fit_, tolerance_);
    guess_ = fit_.theta;
    fitter_.open(fit_, origin, guess_);
  }

  [[nodiscard]] const Eigen::VectorXd& theta() const { return fit_.theta; }
  [[nodiscard]] Index end() const { return fit_.rows.end; }

  /// Takes in one cell of rows before `limit`. Returns the cost after each, the last of them at `end()`.
  Span step(Index limit) {
    Range cell = next_cell(limit);
    saved_ = fit_;
    widest_ = (std::min)(2 * widest_, largest_cell);
    for (Index trusted = take(cell); trusted < cell.size(); trusted = take(cell)) {
      fit_ = saved_;
      cell.end = cell.begin + trusted;
    }
    double* const costs = costs_.data();
    const Index before = cell.begin - fit_.rows.begin;
    for (Index i = 0; i < cell.size() && (before + i + 1 < rules_.min_segment || rules_.length_weight != 0); ++i) {
      costs[i] = before + i + 1 < rules_.min_segment ? infinite_cost : costs[i] + rules_.length_term(before + i + 1);
    }
    return {costs, to_size(cell.size())};
  }

  /// Writes the cost of each end up to `limit` to costs[end].
  void run(Index origin, Index limit, Eigen::VectorXd& costs) {
    for (begin(origin, limit); end() < limit;) {
      const Span cell = step(limit);
      std::copy(cell.begin(), cell.end(), &costs[end() + 1 - size_of(cell)]);
    }
  }

 private:
  /// Fewer rows than this are often separated, and give no useful θ.
  static constexpr Index first_cell = 32;
  static constexpr Index least_cell = 16;
  static constexpr Index cells_per_doubling = 4;
  /// A scan stops only between cells, and a cell's tiles stay in the cache.
  static constexpr Index largest_cell = 2048;

  /// Takes the cell, and returns its size if its costs can be trusted, or else a smaller one to try. Where separation
  /// ends, or at a row far out, the quadratic model breaks down, and only narrower cells show at which row the cost
  /// rose.
  Index take(Range cell) {
    const Index size = cell.size();
    if (costs_.size() < size) costs_.resize(size);
    fitter_.trace(fit_, cell, tolerance_, costs_.data());
    if (fit_.error_estimate <= tolerance_) return size;
    const bool broke_down = fit_.error_estimate >= infinite_cost;
    const bool narrows = broke_down && size > 1 && saved_.rows.size() > 0;
    // A row that the present θ fits very badly is the likely cause, and is taken alone.
    for (Index i = 0; narrows && i < size; ++i) {
      if (costs_[i] - (i > 0 ? costs_[i - 1] : saved_.cost) > 4 * tolerance_) return (std::max)(i, Index{1});
    }
    fitter_.refit(fit_, tolerance_);
    if (!broke_down) return size;
    // The trace is then only an upper bound. Its shape is kept, and it is scaled to end at the new fit's cost.
    const double rise = (std::max)(0.0, fit_.cost - saved_.cost);
    const double traced = costs_[size - 1] - saved_.cost;
    const double error = (std::min)(traced - rise, rise);
    for (Index i = 0; i < size; ++i) {
      const bool scales = traced > rise && traced < infinite_cost / 2;
      costs_[i] = (std::min)(scales ? saved_.cost + (costs_[i] - saved_.cost) * (rise / traced) : costs_[i], fit_.cost);
    }
    if (!narrows || error <= 2 * tolerance_) return size;
    widest_ = size / 2;
    return (size + 3) / 4;
  }

  /// Cells widen with the segment, as each row then moves θ less.
  [[nodiscard]] Range next_cell(Index limit) const {
    const Index length = fit_.rows.size();
    const Index size =
        length == 0 ? (std::max)(rules_.min_segment, first_cell)
                    : std::clamp(length / cells_per_doubling / lane_count * lane_count, least_cell, largest_cell);
    return {end(), (std::min)(end() + (length == 0 ? size : (std::min)(size, widest_)), limit)};
  }

  Directed<F> fitter_;
  const Rules& rules_;
  double tolerance_;
  typename F::Fit fit_;
  typename F::Fit saved_;
  Index widest_ = 0;
  Eigen::VectorXd guess_;
  Eigen::VectorXd costs_;
};

}  // namespace seam::detail
