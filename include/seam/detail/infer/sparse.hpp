#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "seam/detail/infer/distributions.hpp"
#include "seam/detail/infer/noise.hpp"
#include "seam/detail/model/linear.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// A change in a few coefficients.
struct SparseChange {
  Index position = 0;
  /// Its gain less its price, so that it counts if this is above 0.
  double excess = 0;
  double p = 1;
};

/// Scans the scores of one segment's fit for a change in a few coefficients, with the others shared. A change in s of d
/// pays log n for its place, and log d + 1 for each of them.
class SparseScan {
 public:
  /// `model` and `rules` must outlive the scan.
  SparseScan(const LinearModel& model, const Rules& rules, Range rows)
      : model_(model), rules_(rules), rows_(rows), z_(to_size(rows.size())), roots_(z_) {
    if (rows.size() >= 2 * rules.min_segment)
      model.write_scores(rows, {.standardised = z_.data(), .root_information = roots_.data()});
    noise_ = dot(z_, z_) / (std::max)(to_double(model.rows().count_with_weight(rows)) - model.parameters(), 1.0);
  }

  [[nodiscard]] SparseChange best() const {
    if (noise_ < least_noise) return {};
    Positions grid;
    for (Index cell = 0; cell <= cells; ++cell) grid.push_back(share_of(rows_.size(), cell, cells));
    std::vector<Sums> columns;
    for (Index j = 0; j < model_.user_columns(); ++j) columns.push_back(sums_of(column(j), grid, 0));
    // Memory only lowers a contrast, so it is estimated for just the columns that would pay without it.
    std::vector<bool> inflated(columns.size());
    std::array<Proposal, most_moved> proposals;
    for (bool again = true; std::exchange(again, false);) {
      proposals = best_proposals(columns, grid);
      for (const Proposal& one : proposals) {
        for (const auto& [contrast, j] : one.moved) {
          if (one.gain < price(size_of(one.moved)) || inflated[to_size(j)]) continue;
          const std::vector<double> x = column(j);
          columns[to_size(j)] = sums_of(x, grid, rough_inflation(x));
          inflated[to_size(j)] = again = true;
        }
      }
    }
    SparseChange found;
    for (const Proposal& one : proposals) {
      if (one.moved.empty() || one.gain < price(size_of(one.moved))) continue;
      const SparseChange own = confirm(one, {grid[to_size(one.window.begin)], grid[to_size(one.window.end)]});
      if (own.excess > found.excess) found = own;
    }
    return found;
  }

 private:
  /// More than these pay nearly what all do.
  static constexpr std::size_t most_moved = 5;
  static constexpr Index cells = 64;

  /// Running sums of a column's score, of its square, and of its long-run variance.
  struct Sums {
    std::vector<std::array<double, 3>> at;

    /// The standardised difference between two sides' means. A few large scores raise their own side's variance.
    [[nodiscard]] double contrast(Range window, Index cut) const {
      const auto side = [&](Index from, Index to) {
        const auto sum = [&](std::size_t k) { return at[to_size(to)][k] - at[to_size(from)][k]; };
        const double information = sum(2) + 1e-9 * at.back()[2] + 1e-100;
        return std::pair(sum(0) / information, (std::max)(sum(1), information) / (information * information));
      };
      const auto [before, left] = side(window.begin, cut);
      const auto [after, right] = side(cut, window.end);
      return (after - before) / std::sqrt(left + right);
    }
  };

  struct Proposal {
    double gain = 0;
    Range window{};
    /// The contrast of each column that moves, and its number.
    std::vector<std::pair<double, Index>> moved{};
  };

  [[nodiscard]] bool has_room(Index cut) const { return (std::min)(cut, rows_.size() - cut) >= rules_.min_segment; }

  [[nodiscard]] double price(Index moved) const {
    return std::log(to_double(rules_.rows)) + to_double(moved) * (std::log(to_double(model_.user_columns())) + 1);
  }

  /// A user's column about its mean, times the root of each row's information, and of length 1. A constant stays as it
  /// is.
  [[nodiscard]] std::vector<double> column(Index j) const {
    std::vector<double> x = model_.user_column(j, rows_);
    const double unit = largest_size(x) + 1e-300;
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = x[i] / unit * roots_[i];
    std::vector<double> centred = x;
    add_multiple(-dot(x, roots_) / (dot(roots_, roots_) + 1e-300), roots_, centred.data());
    if (norm_of(centred) > 1e-9 * norm_of(x)) x = std::move(centred);
    divide(x, norm_of(x) + 1e-300, x.data());
    return x;
  }

  [[nodiscard]] std::vector<double> scores_of(Span x, Range part) const {
    return by_time(model_.rows(), {rows_.begin + part.begin, rows_.begin + part.end},
                   [&](Index row) { return x[to_size(row - rows_.begin)] * z_[to_size(row - rows_.begin)]; });
  }

  /// A score's long-run variance over its plain one, before it is known where its mean changes.
  [[nodiscard]] double rough_inflation(Span x) const {
    // The largest of the medians seldom exceeds the true value by more.
    constexpr double by_chance = 1.5;
    std::vector<double> sums = scores_of(x, {0, rows_.size()});
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    return median_allan_variance(sums) / by_chance * to_double(model_.rows().count_with_weight(rows_));
  }

  /// The same about the means of a cut's two sides.
  [[nodiscard]] double inflation_about(Span x, Range window, Index cut) const {
    std::vector<double> both;
    for (const Range side : {Range{window.begin, cut}, Range{cut, window.end}}) {
      std::vector<double> scores = scores_of(x, side);
      centre(scores);
      both.insert(both.end(), scores.begin(), scores.end());
    }
    const Span inside = x.subspan(to_size(window.begin), to_size(window.size()));
    return long_run_variance(both, 3) *
           to_double(model_.rows().count_with_weight({rows_.begin + window.begin, rows_.begin + window.end})) /
           (dot(inside, inside) + 1e-300);
  }

  [[nodiscard]] Sums sums_of(Span x, const Positions& grid, double inflation) const {
    // A rare column's few scores can all be small by chance.
    const double variance = (std::max)(inflation, noise_);
    Sums sums;
    std::array<double, 3> total{};
    std::size_t i = 0;
    for (const Index end : grid) {
      for (; i < to_size(end); ++i)
        total = {total[0] + x[i] * z_[i], total[1] + std::pow(x[i] * z_[i], 2), total[2] + variance * x[i] * x[i]};
      sums.at.push_back(total);
    }
    return sums;
  }

  /// A change and its return cancel over the whole segment, so its halves and quarters are scanned too.
  [[nodiscard]] std::array<Proposal, most_moved> best_proposals(const std::vector<Sums>& columns,
                                                                const Positions& grid) const {
    std::array<Proposal, most_moved> proposals;
    for (Index width = cells; width >= cells / 4; width /= 2) {
      for (Index first = 0; first + width <= cells; first += width / 2) {
        for (Index cut = first + 1; cut < first + width; ++cut) {
          if (has_room(grid[to_size(cut)])) propose(columns, {first, first + width}, cut, proposals);
        }
      }
    }
    return proposals;
  }

  /// Keeps, for each number of columns, the cut at which the largest contrasts gain most.
  static void propose(const std::vector<Sums>& columns, Range window, Index cut,
                      std::array<Proposal, most_moved>& proposals) {
    std::vector<std::pair<double, Index>> contrasts(columns.size());
    for (Index j = 0; j < size_of(columns); ++j) contrasts[to_size(j)] = {columns[to_size(j)].contrast(window, cut), j};
    double gain = 0;
    for (auto next = contrasts.begin(); Proposal& kept : proposals) {
      if (next == contrasts.end()) return;
      std::iter_swap(next, std::max_element(next, contrasts.end(), [](const auto& a, const auto& b) {
                       return std::abs(a.first) < std::abs(b.first);
                     }));
      gain += std::pow(next++->first, 2) / 2;
      if (gain > kept.gain) kept = {gain, window, {contrasts.begin(), next}};
    }
  }

  /// Scans every row for the one direction in which the columns move, so that correlated ones count once.
  [[nodiscard]] SparseChange confirm(const Proposal& proposal, Range window) const {
    std::vector<double> x(z_.size());
    for (const auto& [contrast, j] : proposal.moved) add_multiple(contrast, column(j), x.data());
    Positions every(z_.size() + 1);
    std::iota(every.begin(), every.end(), Index{0});
    const Sums sums = sums_of(x, every, 0);
    std::pair<double, Index> largest{0, 0};
    for (Index cut = window.begin + 1; cut < window.end; ++cut) {
      if (has_room(cut) && rules_.allows(rows_.begin + cut))
        largest = (std::max)(largest, std::pair(std::pow(sums.contrast(window, cut), 2), cut));
    }
    if (largest.first == 0) return {};
    const Positions ends{window.begin, largest.second, window.end};
    largest.first = std::pow(sums_of(x, ends, inflation_about(x, window, largest.second)).contrast({0, 2}, 1), 2);
    const Index moved = size_of(proposal.moved);
    double choices = to_double(3 * static_cast<Index>(most_moved));
    for (Index k = 0; k < moved; ++k) choices *= to_double(model_.user_columns() - k) / to_double(k + 1);
    const double tail = largest_chi_squared_tail(largest.first, to_double(moved), to_double(rows_.size()),
                                                 to_double(rules_.min_segment));
    return {rows_.begin + largest.second, largest.first / 2 - price(moved), (std::min)(choices * tail, 1.0)};
  }

  const LinearModel& model_;
  const Rules& rules_;
  Range rows_;
  /// The standardised residuals, and the root of each row's information.
  std::vector<double> z_;
  std::vector<double> roots_;
  /// The mean square of those residuals.
  double noise_ = 0;
};

/// The changes in a few coefficients that lie between the `given` ones, in order, by binary segmentation.
inline std::vector<SparseChange> sparse_changes(const LinearModel& model, const Rules& rules, const Positions& given) {
  Positions all = given;
  for (Index index = 0; index <= size_of(all);) {
    const SparseChange found = SparseScan(model, rules, segment_of(all, index, rules.rows)).best();
    if (found.excess > 0) {
      all.insert(all.begin() + index, found.position);
    } else {
      ++index;
    }
  }
  // Each was placed before its neighbours were known.
  std::vector<SparseChange> added;
  for (Index index = 0; index < size_of(all); ++index) {
    if (std::ranges::binary_search(given, all[to_size(index)])) continue;
    all.erase(all.begin() + index);
    const SparseChange found = SparseScan(model, rules, segment_of(all, index, rules.rows)).best();
    if (found.excess > 0) {
      all.insert(all.begin() + index, added.emplace_back(found).position);
    } else {
      --index;
    }
  }
  return added;
}

}  // namespace seam::detail
