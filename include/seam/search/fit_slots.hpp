#pragma once

#include <utility>
#include <vector>

#include "seam/fit/concepts.hpp"

namespace seam::detail {

/// One fit for each slot: the base of any costs that a `Fitter` gives. A segment shorter than the
/// minimum is never asked its cost, and waits unfitted.
template <Fitter F>
class FitSlots {
 public:
  explicit FitSlots(Index min_segment) : min_segment_(min_segment) {}

  void open(Index position, Index like) {
    if (size_ == size_of(fits_)) fits_.emplace_back();
    typename F::Fit& born = fits_[at(size_++)];
    born.rows = {position, position};
    born.theta = like < 0 ? Eigen::VectorXd() : fits_[at(like)].theta;
    born.cost = born.doubt = 0;
  }

  [[nodiscard]] double cost(Index slot) const { return fits_[at(slot)].cost; }
  /// Swapping keeps a dropped fit's storage for the next one.
  void move(Index from, Index to) { std::swap(fits_[at(from)], fits_[at(to)]); }
  void truncate(Index size) { size_ = size; }

 protected:
  [[nodiscard]] Index size() const { return size_; }
  typename F::Fit& fit(Index slot) { return fits_[at(slot)]; }
  [[nodiscard]] const typename F::Fit& fit(Index slot) const { return fits_[at(slot)]; }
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
