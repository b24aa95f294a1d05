#pragma once

#include <concepts>
#include <cstddef>

namespace seam {

/// The default method: SeN with a running cost proposes changes, and fits to convergence refine
/// them. Its time is linear in the number of rows. docs/method.md describes it.
struct Fast {
  /// Keep only the best of the candidates of about the same age. Without it the time is quadratic
  /// in the length of a segment.
  bool thin = true;
  /// Refine the proposals. Without it the changes are those of the running costs.
  bool refine = true;
};

/// The optimum, with a lower bound that proves it, in nearly linear time. docs/method.md has the proof.
struct Exact {
  /// Stop once the objective is proved to be within this much of the optimum.
  double gap = 0;
  /// The bytes that the search may hold. If they run out, it returns its best answer and bound.
  std::size_t memory = std::size_t{1} << 30;
};

/// Exact PELT: every candidate is refitted to convergence at every row. It is the reference for
/// the other methods, and its time is cubic in the length of a segment.
struct Pelt {};

/// `Fast`, `Exact`, `Pelt`, or `SeN` or `SeGD` with any of their extensions.
template <class M>
concept Method = std::same_as<M, Fast> || std::same_as<M, Exact> || std::same_as<M, Pelt> ||
                 requires(const M& method) { method.with(); } || requires(const M& method) { method.base.with(); };

}  // namespace seam
