#pragma once

#include <Eigen/Core>
#include <utility>

#include "seam/fit/smooth/linear_terms.hpp"
#include "seam/fit/sparse/active_set.hpp"

namespace seam::detail {

/// The terms of a loss, read for an active set.
class SparseTerms : public LinearTerms {
 public:
  /// `by_row` is x transposed: each row's columns lie together, which is how a gradient or a Gram
  /// column takes them in. It must outlive the terms.
  SparseTerms(const Rows& rows, const ByColumns& by_row, AnyLoss loss, double scale = 1)
      : LinearTerms(rows, std::move(loss), scale), by_row_(&by_row), weight_before_(rows.count + 1) {
    weight_before_[0] = 0;
    for (Index row = 0; row < rows.count; ++row) weight_before_[row + 1] = weight_before_[row] + rows.weight(row);
  }

  /// The length of a segment, as λ counts it.
  [[nodiscard]] double total_weight(Range rows) const { return weight_before_[rows.end] - weight_before_[rows.begin]; }

  /// Adds `rows`, expanded at the anchor, to the whole model.
  void add_rows(Range rows, ActiveSet& active) const {
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin += tile_rows) {
      evaluate(tile_at(begin, rows), active.anchor, tile);
      active.value += tile.total();
      add_combination(tile.rows, tile.slope, active.gradient[0]);
      for (Index k = 0; k < active.size(); ++k) add_gram(tile, k, active);
    }
  }

  /// Makes column j active in a model of `rows`.
  void activate(Range rows, Index j, ActiveSet& active) const {
    active.add(j);
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin += tile_rows) {
      evaluate(tile_at(begin, rows), active.anchor, tile);
      add_gram(tile, active.size() - 1, active);
    }
  }

 private:
  void add_gram(const Tile& tile, Index k, ActiveSet& active) const {
    const double* column = &this->rows().x(tile.rows.begin, active.column(k));
    TileColumn weighted;
    for (Index i = 0; i < tile.rows.size(); ++i) weighted[at(i)] = tile.curvature[at(i)] * column[i];
    add_combination(tile.rows, weighted, active.gram(0, k));
  }

  /// Adds Σ shares[i] x[i] to the d numbers from `first` on.
  void add_combination(Range rows, const TileColumn& shares, double& first) const {
    Eigen::Map<Eigen::VectorXd> sum(&first, by_row_->rows());
    if (rows.size() == 1) {
      sum += shares[0] * by_row_->col(rows.begin);
    } else {
      sum.noalias() +=
          by_row_->middleCols(rows.begin, rows.size()) * Eigen::Map<const Eigen::VectorXd>(shares.data(), rows.size());
    }
  }

  const ByColumns* by_row_;
  Eigen::VectorXd weight_before_;
};

}  // namespace seam::detail
