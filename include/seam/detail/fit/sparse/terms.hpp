#pragma once

#include <Eigen/Core>
#include <array>
#include <utility>

#include "seam/detail/fit/smooth/linear_terms.hpp"
#include "seam/detail/fit/sparse/active_set.hpp"

namespace seam::detail {

/// x transposed: each row's columns lie together, which is how a gradient or a Gram column takes them in.
inline ByColumns by_row(const Rows& rows) {
  ByColumns turned(rows.x.cols(), rows.count);
  for (Index row = 0; row < rows.count; ++row) {
    for (Index j = 0; j < rows.x.cols(); ++j) turned(j, row) = rows.x(row, j);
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
  void add_rows(Range rows, ActiveSet& active) const {
    Tile tile;
    for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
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
    for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
      evaluate(tile_at(begin, rows), active.anchor, tile);
      add_gram(tile, active.size() - 1, active);
    }
  }

 private:
  void add_gram(const Tile& tile, Index k, ActiveSet& active) const {
    const double* column = &this->rows().x(tile.rows.begin, active.column(k));
    TileColumn weighted;
    for (Index i = 0; i < tile.rows.size(); ++i) weighted[to_size(i)] = tile.curvature[to_size(i)] * column[i];
    add_combination(tile.rows, weighted, active.gram(0, k));
  }

  /// Adds Σ shares[i] x[i] to the d numbers from `first` on.
  SEAM_DETAIL_KERNEL void add_combination(Range rows, const TileColumn& shares, double& first) const {
    double* const sum = &first;
    const Index size = by_row_->rows();
    Index i = 0;
    // Four rows at once share each load and store of the sum.
    for (; i + 4 <= rows.size(); i += 4) {
      const double* const x = &(*by_row_)(0, rows.begin + i);
      const std::array own{shares[to_size(i)], shares[to_size(i + 1)], shares[to_size(i + 2)], shares[to_size(i + 3)]};
      const auto added = [&](Index j, auto read) {
        return read(sum + j) + own[0] * read(x + j) + own[1] * read(x + size + j) + own[2] * read(x + 2 * size + j) +
               own[3] * read(x + 3 * size + j);
      };
      Index j = 0;
      for (; j + lane_count <= size; j += lane_count)
        store(added(j, [](const double* from) { return load(from); }), sum[j]);
      for (; j < size; ++j) sum[j] = added(j, [](const double* from) { return *from; });
    }
    for (; i < rows.size(); ++i) add_multiple(shares[to_size(i)], column_of(*by_row_, rows.begin + i), sum);
  }

  const ByColumns* by_row_;
  Eigen::VectorXd weight_before_;
};

}  // namespace seam::detail
