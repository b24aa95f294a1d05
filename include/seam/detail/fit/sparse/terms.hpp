#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <utility>

#include "seam/detail/fit/smooth/linear_terms.hpp"
#include "seam/detail/fit/sparse/active_set.hpp"

namespace seam::detail {

/// x transposed: each row's columns lie together, which is how a gradient or a Gram column takes them in.
inline ByColumns by_row(const Rows& rows) {
  ByColumns turned(rows.x.cols(), rows.count);
  // A band of rows reads whole cache lines of each column.
  constexpr Index band = 16;
  for (Index first = 0; first < rows.count; first += band) {
    for (Index j = 0; j < rows.x.cols(); ++j) {
      for (Index row = first; row < (std::min)(first + band, rows.count); ++row) turned(j, row) = rows.x(row, j);
    }
  }
  return turned;
}

/// The terms of a loss, read for an active set.
class SparseTerms : public LinearTerms {
 public:
  /// `by_row` must outlive the terms.
  SparseTerms(const Rows& rows, const ByColumns& by_row, AnyLoss loss, double scale = 1)
      : LinearTerms(rows, std::move(loss), scale), by_row_(&by_row), weight_before_(rows.count + 1) {
    weight_before_[0] = 0;
    for (Index row = 0; row < rows.count; ++row) weight_before_[row + 1] = weight_before_[row] + rows.weight(row);
  }

  /// The length of a segment, as λ counts it.
  [[nodiscard]] double total_weight(Range rows) const { return weight_before_[rows.end] - weight_before_[rows.begin]; }

  /// Adds `rows`, expanded at the anchor, to the whole model.
  void add_rows(Range rows, ActiveSet& active) const { add_to_model(rows, 0, true, active); }

  /// Fills the Gram columns from `first` on, which have just joined a model of `rows`.
  void activate(Range rows, Index first, ActiveSet& active) const { add_to_model(rows, first, false, active); }

 private:
  void add_to_model(Range rows, Index first, bool new_rows, ActiveSet& active) const {
    // So few rows stay in the cache while each column takes them in.
    constexpr Index band = 16;
    Tile tile;
    std::array<double, band> weighted{};
    for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
      evaluate(tile_at(begin, rows), active.anchor, tile);
      if (new_rows) active.value += tile.total();
      for (Index i = 0; i < tile.rows.size(); i += band) {
        const std::size_t size = to_size((std::min)(band, tile.rows.size() - i));
        if (new_rows) add_combination(begin + i, {&tile.slope[to_size(i)], size}, active.gradient.data());
        for (Index k = first; k < active.size(); ++k) {
          const double* const x = &this->rows().x(begin + i, active.column(k));
          for (std::size_t row = 0; row < size; ++row) weighted[row] = tile.curvature[to_size(i) + row] * x[row];
          add_combination(begin + i, {weighted.data(), size}, &active.gram(0, k));
        }
      }
    }
  }

  /// Adds Σ shares[i] x[first + i] to d sums.
  void add_combination(Index first, Span shares, double* sums) const {
    const Index packed = size() / lane_count * lane_count;
    combine_columns(sums, 1, shares, &(*by_row_)(0, first), size(), packed, sums);
    for (Index j = packed; j < size(); ++j) {
      for (Index i = 0; i < size_of(shares); ++i) sums[j] += shares[to_size(i)] * (*by_row_)(j, first + i);
    }
  }

  const ByColumns* by_row_;
  Eigen::VectorXd weight_before_;
};

}  // namespace seam::detail
