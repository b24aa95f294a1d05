#pragma once

#include <Eigen/Core>
#include <vector>

#include "seam/detail/fit/smooth/linear_terms.hpp"

namespace seam::detail {

/// Some terms with an effect for each phase of a season. θ ends with all the effects but the last, which makes them sum
/// to 0. A row has one phase, so its work does not grow with the period.
class SeasonalTerms {
 public:
  /// `phases` holds each row's, below `period`. It and `plain` must outlive the terms.
  SeasonalTerms(const LinearTerms& plain, const std::vector<Index>& phases, Index period)
      : plain_(plain),
        phases_(phases),
        free_(period - 1),
        rows_(plain.rows()),
        terms_(rows_, plain.loss(), plain.scale()) {}

  // The terms point into the rows.
  SeasonalTerms(const SeasonalTerms&) = delete;
  SeasonalTerms& operator=(const SeasonalTerms&) = delete;

  [[nodiscard]] const LinearTerms& plain() const { return plain_; }
  [[nodiscard]] Index size() const { return plain_.size() + free_; }

  /// Of all the phases.
  [[nodiscard]] std::vector<double> effects(const Eigen::VectorXd& theta) const {
    std::vector<double> all(theta.data() + plain_.size(), theta.data() + size());
    all.push_back(-sum_of(all));
    return all;
  }

  double value(Range rows, const Eigen::VectorXd& theta) { return terms_.value(rows, shift(rows, theta)); }

  /// Some rows to second order, with Fisher's information for the curvature.
  struct Sums {
    /// In the plain terms' coefficients.
    Quadratic plain;
    /// For each phase: Σ l″x, then Σ l″ and Σ l′.
    ByColumns by_phase;

    /// An entry of those, for a free effect: a rise in one is a fall in the last.
    [[nodiscard]] double of_effect(Index entry, Index k) const {
      return by_phase(entry, k) - by_phase(entry, by_phase.cols() - 1);
    }
  };

  void expand(Range rows, const Eigen::VectorXd& theta, Sums& sums) {
    const Index d = plain_.size();
    sums.plain.reset(shift(rows, theta));
    sums.by_phase.setZero(d + 2, free_ + 1);
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
      terms_.evaluate(tile_at(begin, rows), sums.plain.centre, tile, Evaluation::expected);
      accumulate(tile, rows_.x, sums.plain);
      for (Index i = 0; i < tile.rows.size() && free_ > 0; ++i) {
        double* const own = &sums.by_phase(0, phases_[to_size(begin + i)]);
        for (Index j = 0; j < d; ++j) own[j] += tile.curvature[to_size(i)] * rows_.x(begin + i, j);
        own[d] += tile.curvature[to_size(i)];
        own[d + 1] += tile.slope[to_size(i)];
      }
    }
  }

 private:
  /// Puts the season into the offset, and returns the rest of θ.
  Eigen::VectorXd shift(Range rows, const Eigen::VectorXd& theta) {
    const std::vector<double> all = effects(theta);
    double* const offset = rows_.edit_offset();
    for (Index row = rows.begin; row < rows.end; ++row)
      offset[row] = plain_.rows().shift(row) + all[to_size(phases_[to_size(row)])];
    return vector_of(span_of(theta, {0, plain_.size()}));
  }

  const LinearTerms& plain_;
  const std::vector<Index>& phases_;
  Index free_;
  Rows rows_;
  LinearTerms terms_;
};

}  // namespace seam::detail
