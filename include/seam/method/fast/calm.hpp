#pragma once

#include <algorithm>
#include <vector>

#include "seam/fit/smooth/linear_terms.hpp"
#include "seam/fit/smooth/newton_fitter.hpp"
#include "seam/method/fast/tuning.hpp"

namespace seam::detail {

/// Whether any two neighbours among the blocks, or among their unions in twos, fours and so on, gain `bar` by a
/// Newton step of their own. The blocks' gradients sum to 0.
inline bool some_stretch_gains(std::vector<Quadratic>& blocks, double bar) {
  Cholesky cholesky;
  Quadratic pair;
  for (std::size_t count = blocks.size(); count > 2; count = (count + 1) / 2) {
    // The other rows gain too, once they are rid of these.
    const double with_the_rest = static_cast<double>(count) / static_cast<double>(count - 2);
    for (std::size_t i = 0; i + 1 < count; ++i) {
      (pair = blocks[i]) += blocks[i + 1];
      if (i % 2 == 0) blocks[i / 2] = pair;
      // No stretch gains more than its loss.
      if (with_the_rest * pair.value < bar) continue;
      cholesky.factor(pair.hessian);
      if (with_the_rest * or_never(cholesky.solve(pair.gradient)) / 2 >= bar) return true;
    }
    if (count % 2 == 1) blocks[count / 2] = blocks[count - 1];
  }
  return false;
}

/// Whether a chunk is too even to hold a proposal. That takes a third of the time of searching it. A segment inside it
/// would gain two penalties, and one of the stretches that are tried would show over a quarter of that.
inline bool is_calm(const LinearTerms& terms, Range rows, Index min_segment, double penalty) {
  if (!terms.loss().self_concordant()) return false;
  NewtonFitter fitter(terms);
  const Eigen::VectorXd theta = fit_rows(fitter, part_of(rows, 0, 4), penalty / 10).theta;
  const Index length = (std::max)(tuning::calm_block, min_segment);
  std::vector<Quadratic> blocks(at(rows.size() / length));
  Quadratic whole;
  whole.reset(theta);
  for (Index index = 0; index < size_of(blocks); ++index) {
    terms.expand(part_of(rows, index, size_of(blocks)), theta, blocks[at(index)]);
    whole += blocks[at(index)];
  }
  Cholesky cholesky;
  cholesky.factor(whole.hessian);
  Eigen::VectorXd& step = whole.gradient;
  const double energy = cholesky.solve(step);
  // The blocks' curvatures must still hold at the chunk's own θ.
  if (or_never(terms.drift(step, energy, whole.mass)) > 1 || or_never(whole.value) >= never) return false;
  for (Quadratic& block : blocks) {
    for (Index j = 0; j < step.size(); ++j) add_multiple(-step[j], column_of(block.hessian, j), block.gradient.data());
  }
  return !some_stretch_gains(blocks, penalty / 2);
}

}  // namespace seam::detail
