#pragma once

#include <vector>

#include "seam/detail/fit/loss/any_loss.hpp"
#include "seam/loss/lanes.hpp"

namespace seam::detail {

/// Where a pack of segments keeps its state. Each entry is a `Pack`, with one segment in each lane, so
/// the update is plain arithmetic on whole registers and never shuffles them.
struct RunningLayout {
  Index size;

  static constexpr Index minimum = 0;
  [[nodiscard]] static Index theta(Index j) { return 1 + j; }
  /// P = H⁻¹, by rows of its lower triangle.
  [[nodiscard]] Index inverse(Index i, Index j) const { return 1 + size + i * (i + 1) / 2 + j; }
  [[nodiscard]] Index entries() const { return inverse(size, 0); }
};

/// One row, as the kernel reads it.
struct RunningRow {
  const double* x;
  double y;
  double weight;
  double offset;
  double saturated;
};

/// SeN's step on one row, for a pack of segments. With η = x'θ, u = Px, s = x'u, and the loss's value
/// l, slope r and curvature w at η:
///
///     θ -= u r / (1 + ws)      P -= u u' w / (1 + ws)      m += l - r² s / (2 (1 + ws))
///
/// m is the minimum of the segment's quadratic model, its running cost. `u` is scratch space.
SEAM_DETAIL_KERNEL inline void running_update(const AnyLoss& loss, const RunningRow& row, RunningLayout layout,
                                              Pack* state, Pack* u) {
  Pack* const theta = state + RunningLayout::theta(0);
  Pack eta = constant<Pack>(row.offset);
  Pack s = constant<Pack>(0);
  const Pack* entry = state + layout.inverse(0, 0);
  for (Index i = 0; i < layout.size; ++i) {
    const double x = row.x[i];
    Pack below = constant<Pack>(0);
    for (Index j = 0; j < i; ++j, ++entry) {
      below += *entry * row.x[j];
      u[j] += *entry * x;
    }
    u[i] = below + *entry++ * x;
    s += (u[i] + below) * x;
    eta += theta[i] * x;
  }

  // A parabola at η overshoots when η moves far, as it does on large counts. So Newton's method
  // first finds the z that minimises l(z) + (z - η)² / 2s, and the parabola is taken there.
  constexpr double longest_move = 1;
  constexpr int most_moves = 30;
  Pack z = eta;
  Pack l, r, w, shrink;  // NOLINT(readability-isolate-declaration): the formula's letters
  double reach = 3;
  for (int moves = 0; moves < most_moves; ++moves, reach *= 0.9) {
    const Expansion<Pack> local = loss.expand(z, constant<Pack>(row.y));
    const Pack back = eta - z;
    w = row.weight * local.curvature;
    r = row.weight * local.slope + w * back;
    l = row.weight * (local.value - row.saturated) + (r - 0.5 * w * back) * back;
    shrink = 1.0 / (1.0 + w * s);
    const Pack move = back - s * r * shrink;
    if (loss.quadratic() || abs(move).greatest() <= longest_move) break;
    z += clamp(move, -reach, reach);
  }

  const Pack step = r * shrink;
  state[RunningLayout::minimum] += l - 0.5 * r * s * step;
  w *= shrink;
  Pack* inverse = state + layout.inverse(0, 0);
  for (Index i = 0; i < layout.size; ++i) {
    theta[i] -= u[i] * step;
    const Pack scaled = u[i] * w;
    for (Index j = 0; j <= i; ++j) *inverse++ -= scaled * u[j];
  }
}

/// The running fits of segments that share their end, one in each slot. A row updates them all in O(d²), a pack at a
/// time.
class RunningFits {
 public:
  /// Each slot also holds `spare` numbers for its owner, which move with it.
  explicit RunningFits(Index size = 0, Index spare = 0)
      : layout_{size}, stride_(layout_.entries() + spare), scratch_(to_size(size)) {}

  [[nodiscard]] Index slots() const { return slots_; }

  /// Adds a slot whose cost, θ and P are 0.
  Index add() {
    if (slots_ * stride_ >= size_of(state_) * lane_count) {
      state_.push_back(constant<Pack>(infinite_cost));
      state_.resize(state_.size() + to_size(stride_ - 1), constant<Pack>(0));
    }
    lane(slots_, RunningLayout::minimum) = 0;
    return slots_++;
  }

  void take(const AnyLoss& loss, const RunningRow& row) {
    for (Index slot = 0; slot < slots_; slot += lane_count)
      running_update(loss, row, layout_, &state_[to_size(slot / lane_count * stride_)], scratch_.data());
  }

  [[nodiscard]] double cost(Index slot) { return or_infinite(minimum(slot)); }
  [[nodiscard]] SEAM_DETAIL_KERNEL double least_cost() const {
    Pack least = constant<Pack>(infinite_cost);
    for (Index slot = 0; slot < slots_; slot += lane_count)
      least = least.at_most(state_[to_size(slot / lane_count * stride_)]);
    return least.least();
  }

  double& minimum(Index slot) { return lane(slot, RunningLayout::minimum); }
  double& theta(Index slot, Index j) { return lane(slot, RunningLayout::theta(j)); }
  /// P(i, j), for j up to i.
  double& inverse(Index slot, Index i, Index j) { return lane(slot, layout_.inverse(i, j)); }
  double& spare(Index slot, Index j) { return lane(slot, layout_.entries() + j); }

  void move(Index from, Index to) {
    for (Index entry = 0; entry < stride_; ++entry) lane(to, entry) = lane(from, entry);
  }

  /// An idle lane has the cost `infinite_cost`, and a θ and a P of 0, which the kernel leaves so.
  void truncate(Index size) {
    for (; slots_ > size; --slots_) {
      for (Index entry = 0; entry < stride_; ++entry) lane(slots_ - 1, entry) = 0;
      minimum(slots_ - 1) = infinite_cost;
    }
  }

  void keep(auto& archive) {
    archive(layout_.size, stride_, slots_, state_);
    scratch_.resize(to_size(layout_.size));
  }

 private:
  double& lane(Index slot, Index entry) {
    return state_[to_size(slot) / lane_count * to_size(stride_) + to_size(entry)][slot & (lane_count - 1)];
  }

  RunningLayout layout_;
  Index stride_;
  Index slots_ = 0;
  std::vector<Pack> state_;
  std::vector<Pack> scratch_;
};

}  // namespace seam::detail
