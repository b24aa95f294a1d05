#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <vector>

#include "seam/detail/base/simd/spans.hpp"
#include "seam/loss/concepts.hpp"

namespace seam::detail {

/// A quadratic model in many columns, of whose Gram matrix only the columns in use are kept. A new
/// row then costs d times their number, and not d².
struct ActiveSet {
  /// Where the loss was expanded. It is 0 outside `columns`.
  Eigen::VectorXd anchor;
  double value = 0;
  Eigen::VectorXd gradient;
  std::vector<Index> columns;
  /// Column k is that of `columns[k]`. There may be spare ones after them.
  ByColumns gram;

  [[nodiscard]] Index size() const { return size_of(columns); }
  [[nodiscard]] Index column(Index k) const { return columns[to_size(k)]; }
  [[nodiscard]] double cross(Index k, Index l) const { return gram(column(k), l); }

  /// Appends a column whose Gram entries are zeros.
  void add(Index j) {
    if (gram.cols() == size() || gram.rows() != anchor.size()) {
      gram = block_of(gram, anchor.size(), {0, size() + size() / 2 + 4});
    }
    std::fill_n(&gram(0, size()), gram.rows(), 0.0);
    columns.push_back(j);
  }

  /// Lets go of the columns that neither θ nor the anchor uses, once they are many.
  void tidy(const Eigen::VectorXd& theta) {
    constexpr Index most_idle = 3;
    const auto idle = [&](Index j) { return theta[j] == 0 && anchor[j] == 0; };
    if (std::count_if(columns.begin(), columns.end(), idle) <= most_idle) return;
    for (Index k = size() - 1; k >= 0; --k) {
      if (!idle(column(k))) continue;
      if (k + 1 < size()) std::copy_n(&gram(0, size() - 1), gram.rows(), &gram(0, k));
      columns[to_size(k)] = columns.back();
      columns.pop_back();
    }
  }

  /// The model's gradient at θ, in the active columns.
  void slopes_at(const Eigen::VectorXd& theta, Eigen::VectorXd& slopes) const {
    if (slopes.size() < size()) slopes.resize(gram.cols());
    for (Index k = 0; k < size(); ++k) slopes[k] = gradient[column(k)];
    for (Index l = 0; l < size(); ++l) shift_slopes(l, theta[column(l)] - anchor[column(l)], slopes);
  }

  void shift_slopes(Index l, double move, Eigen::VectorXd& slopes) const {
    if (move == 0) return;
    for (Index k = 0; k < size(); ++k) slopes[k] += cross(k, l) * move;
  }
};

/// The regulariser at the strength that one segment gives it.
template <Regulariser R>
struct Shrinkage {
  const R& regulariser;
  double lambda;
  Index intercept;

  [[nodiscard]] double value(const Eigen::VectorXd& theta, const std::vector<Index>& columns) const {
    double sum = 0;
    for (const Index j : columns) sum += j == intercept ? 0 : regulariser.value(theta[j]);
    return lambda * sum;
  }

  [[nodiscard]] double prox(Index j, double a, double curvature) const {
    return j == intercept || lambda == 0 ? a : regulariser.prox(a, lambda / curvature);
  }
};

/// Coordinate descent over the active columns, until no step gains more than `least_gain`.
template <Regulariser R>
bool descend_coordinates(const ActiveSet& active, const Shrinkage<R>& shrinkage, double least_gain,
                         Eigen::VectorXd& theta, Eigen::VectorXd& slopes) {
  constexpr int most_sweeps = 20000;
  active.slopes_at(theta, slopes);
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    double gain = 0;
    for (Index k = 0; k < active.size(); ++k) {
      const Index j = active.column(k);
      const double curvature = (std::max)(active.cross(k, k), 1e-12);
      const double move = shrinkage.prox(j, theta[j] - slopes[k] / curvature, curvature) - theta[j];
      theta[j] += move;
      active.shift_slopes(k, move, slopes);
      // The second term excuses a step that is the rounding error of a large θ.
      gain = (std::max)(gain, curvature * (move * move - 1e-28 * theta[j] * theta[j]) / 2);
    }
    if (gain <= least_gain) return true;
  }
  return false;
}

}  // namespace seam::detail
