#pragma once

#include <concepts>
#include <utility>
#include <vector>

#include "seam/detail/fit/concepts.hpp"

namespace seam::detail {

/// The costs of several segments that share their end. They sit in slots, oldest first.
template <class C>
concept SlotCosts = requires(C costs, Index slot) {
  { costs.cost(slot) } -> std::same_as<double>;
  /// Closes the gaps that dropped segments leave.
  costs.move(slot, slot);
  costs.truncate(slot);
};

/// Such costs over rows that are all at hand.
template <class C>
concept SegmentCosts = SlotCosts<C> && requires(C costs, Index slot, Index position) {
  /// Adds an empty segment, which may take its first θ from another slot (-1 for none).
  costs.open(position, slot);
  /// Moves the shared end.
  costs.extend(position);
};

/// The costs of one level η: rows whose weights sum to W, and whose weighted responses to S, have the loss W A(η) - Sη.
template <class C>
concept LevelCosts = requires(const C& costs, const Pack& pack) {
  { costs.before(Index{}) } -> std::same_as<Totals<double>>;
  { costs.before_each(Index{}) } -> std::same_as<Totals<Pack>>;
  /// That loss at its least, and at a given η.
  { costs.cost(pack, pack) } -> std::same_as<Pack>;
  { costs.parabola()(pack, pack) } -> std::same_as<Pack>;
  costs.at_level(pack, pack, pack);
  { costs.floor_around(1.0, 1.0)(pack, pack) } -> std::same_as<Pack>;
  { costs.quadratic() } -> std::same_as<bool>;
  { costs.rounding() } -> std::same_as<double>;
};

/// One fit for each slot: the base of any costs that a `Fitter` gives. A segment shorter than the
/// minimum is never asked its cost, and waits unfitted.
template <Fitter F>
class FitSlots {
 public:
  explicit FitSlots(Index min_segment) : min_segment_(min_segment) {}

  void open(Index position, Index like) {
    if (size_ == size_of(fits_)) fits_.emplace_back();
    typename F::Fit& born = fits_[to_size(size_++)];
    born.rows = {position, position};
    born.theta = like < 0 ? Eigen::VectorXd() : fits_[to_size(like)].theta;
    born.cost = born.error_estimate = 0;
  }

  [[nodiscard]] double cost(Index slot) const { return fits_[to_size(slot)].cost; }
  /// Swapping keeps a dropped fit's storage for the next one.
  void move(Index from, Index to) { std::swap(fits_[to_size(from)], fits_[to_size(to)]); }
  void truncate(Index size) { size_ = size; }

 protected:
  [[nodiscard]] Index size() const { return size_; }
  typename F::Fit& fit(Index slot) { return fits_[to_size(slot)]; }
  [[nodiscard]] const typename F::Fit& fit(Index slot) const { return fits_[to_size(slot)]; }
  [[nodiscard]] bool waits(Index slot, Index end) const { return end - fit(slot).rows.begin < min_segment_; }

  /// Brings a fit up to `end`: its first time by a full fit, and then by the new rows alone.
  void advance(F& fitter, Index slot, Index end, double tolerance) {
    typename F::Fit& grown = fit(slot);
    if (grown.rows.size() > 0) return fitter.grow(grown, {grown.rows.end, end}, tolerance);
    grown.rows.end = end;
    fitter.refit(grown, tolerance);
  }

 private:
  Index min_segment_;
  Index size_ = 0;
  std::vector<typename F::Fit> fits_;
};

}  // namespace seam::detail
