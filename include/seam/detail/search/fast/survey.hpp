#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "seam/detail/fit/smooth/linear_terms.hpp"
#include "seam/detail/fit/smooth/newton_fitter.hpp"
#include "seam/detail/search/fast/tuning.hpp"
#include "seam/detail/search/rules.hpp"

// One pass over a chunk shows where it could hold a change, in a fraction of the time of searching it.
namespace seam::detail {

/// `rows` in `count` blocks, each expanded at the θ of them all. There are none if one step from the guess falls short.
inline std::vector<Quadratic> centred_blocks(const LinearTerms& terms, Range rows, Index count,
                                             const Eigen::VectorXd& guess) {
  std::vector<Quadratic> blocks(to_size(count));
  Quadratic whole;
  whole.reset(guess);
  for (Index index = 0; index < count; ++index) {
    terms.expand(part_of(rows, index, count), guess, blocks[to_size(index)]);
    whole += blocks[to_size(index)];
  }
  Cholesky cholesky;
  cholesky.factor(whole.hessian);
  Eigen::VectorXd& step = whole.gradient;
  const double energy = cholesky.solve(step);
  // The blocks' curvatures must still hold after the step.
  if (or_infinite(terms.drift(step, energy, whole.mass)) > 1 || or_infinite(whole.value) >= infinite_cost) return {};
  for (Quadratic& block : blocks) {
    for (Index j = 0; j < step.size(); ++j) add_multiple(-step[j], column_of(block.hessian, j), block.gradient.data());
  }
  return blocks;
}

/// Positions around each stretch that gains half the penalty by a Newton step of its own. The stretches are any two
/// neighbours among the blocks, or among their unions in twos, fours and so on. A segment needs a gain of 2β. Some
/// dyadic window captures a quarter of it, so the threshold is β / 2. Those that a grid of stride `coarse` serves are
/// left out. There is no answer where a search would be quicker than trying so many, or the loss is far from a
/// parabola. Any `guess` is a θ that may suit the rows.
inline std::optional<Positions> survey(const LinearTerms& terms, const Rules& rules, Range rows, Index coarse,
                                       const Eigen::VectorXd& guess = {}) {
  const double bar = rules.penalty / 2;
  if (!terms.loss().self_concordant()) return {};
  const Index length = (std::max)(tuning::survey_block, rules.min_segment);
  // A segment may lie across the chunk's edge.
  rows = {(std::max)(Index{0}, rows.begin - length), (std::min)(rules.rows, rows.end + length)};
  const Index whole = rows.size() / length;
  if (whole < 8) return {};  // A search of so few rows is as quick.
  std::vector<Quadratic> blocks;
  if (guess.size() > 0) blocks = centred_blocks(terms, rows, whole, guess);
  if (blocks.empty()) {
    NewtonFit own;
    own.rows = rows;
    own.theta = guess;
    Newton(terms).minimise(own, bar / 5);
    blocks = centred_blocks(terms, rows, whole, own.theta);
  }
  if (blocks.empty()) return {};
  Positions marks;
  Cholesky cholesky;
  Quadratic pair;
  for (Index count = whole, width = 1; count > 2; count = (count + 1) / 2, width *= 2) {
    const Index stride = (std::max)(width * length / 2, rules.min_segment);
    if (stride >= coarse) break;
    // The finite-population correction: the fit of the other rows improves too.
    const double with_the_rest = to_double(count) / to_double(count - 2);
    for (Index i = 0; i + 1 < count; ++i) {
      (pair = blocks[to_size(i)]) += blocks[to_size(i + 1)];
      if (i % 2 == 0) blocks[to_size(i / 2)] = pair;
      // No stretch gains more than its loss.
      if (with_the_rest * pair.value < bar) continue;
      cholesky.factor(pair.hessian);
      if (with_the_rest * or_infinite(cholesky.solve(pair.gradient)) / 2 < bar) continue;
      const Index begin = part_of(rows, i * width, whole).begin / stride * stride;
      const Index end = part_of(rows, (std::min)((i + 2) * width, whole), whole).begin;
      rules.add_grid({begin - stride, end + stride}, stride, marks);
    }
    if (count % 2 == 1) blocks[to_size(count / 2)] = blocks[to_size(count - 1)];
    sort_unique(marks);
    if (2 * size_of(marks) > whole) return {};
  }
  return marks;
}

}  // namespace seam::detail
