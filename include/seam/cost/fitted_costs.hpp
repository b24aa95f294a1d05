#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "seam/core/parallel.hpp"
#include "seam/cost/concepts.hpp"

namespace seam::detail {

/// One fit for each slot: what `ExactCosts` and `BlockCosts` share. A segment shorter than the
/// minimum is never asked its cost, and waits unfitted.
template <Fitter F>
class FitSlots {
 public:
  explicit FitSlots(Index min_segment) : min_segment_(min_segment) {}

  void open(Index position, Index like) {
    if (size_ == std::ssize(fits_)) fits_.emplace_back();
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

/// Every segment refitted to convergence at every end. The step over the new rows is its warm start.
template <Fitter F>
class ExactCosts : public FitSlots<F> {
 public:
  ExactCosts(const F& fitter, Index min_segment, Index threads)
      : FitSlots<F>(min_segment), fitters_(1, fitter), threads_(threads) {}

  void extend(Index end) {
    // Starting a thread costs about as much as this many small fits.
    constexpr Index batch = 64;
    const Index batches = (this->size() + batch - 1) / batch;
    const Index threads = std::clamp<Index>(batches / 2, 1, threads_);
    while (std::ssize(fitters_) < threads) fitters_.push_back(F(fitters_.front()));
    parallel_for(batches, threads, [&](Index item, Index worker) {
      F& fitter = fitters_[at(worker)];
      const Range slots = part_of({0, this->size()}, item, batches);
      for (Index slot = slots.begin; slot < slots.end && !this->waits(slot, end); ++slot) {
        this->advance(fitter, slot, end, exact);
        // With a quadratic loss the step is itself exact, and no old row is read.
        if (this->fit(slot).doubt > (F::quadratic ? exact : 0)) fitter.refit(this->fit(slot), exact);
      }
    });
  }

  /// The least that these rows add to any longer segment's cost, where that is not their own cost.
  double least(Index slot) requires requires(F fitter, typename F::Fit grown) { fitter.least(grown); }
  { return fitters_.front().least(this->fit(slot)); }

 private:
  std::vector<F> fitters_;
  Index threads_;
};

/// Segments grown by blocks, each with its doubt. The search sharpens those whose doubt matters.
template <Fitter F>
class BlockCosts : public FitSlots<F> {
 public:
  /// A first block of `long_block` rows or more gets one Newton step in place of a full fit.
  BlockCosts(F fitter, Index min_segment, double tolerance, std::optional<Index> long_block = {})
      : FitSlots<F>(min_segment), fitter_(std::move(fitter)), tolerance_(tolerance), long_block_(long_block) {}

  void extend(Index end) {
    for (Index slot = this->size() - 1; slot >= 0; --slot) {
      if (this->waits(slot, end)) continue;
      const Index new_rows = end - this->fit(slot).rows.end;
      if (borrow(slot, end, new_rows / 2, never) || step_from_guess(slot, end)) continue;
      this->advance(fitter_, slot, end, tolerance_);
    }
  }

  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] double doubt(Index slot) const { return this->fit(slot).doubt; }

  /// A longer segment pays its overhead once, so that part says nothing against these rows.
  [[nodiscard]] double least(Index slot) const { return this->fit(slot).cost - this->fit(slot).overhead; }

  /// Brings the doubt within the tolerance.
  void sharpen(Index slot) {
    const Range rows = this->fit(slot).rows;
    if (borrow(slot, rows.end, rows.size() / 8, tolerance_) && doubt(slot) <= tolerance_) return;
    fitter_.refit(this->fit(slot), tolerance_);
  }

 private:
  /// A new segment's guess is the leader's θ, so the two share one pass over the block.
  bool step_from_guess(Index slot, Index end) {
    typename F::Fit& born = this->fit(slot);
    const Range rows{born.rows.begin, end};
    if (!long_block_ || rows.size() < *long_block_ || born.rows.size() > 0 || born.theta.size() == 0) return false;
    fitter_.open(born, rows.begin, Eigen::VectorXd(born.theta));
    fitter_.grow(born, rows, tolerance_);
    return true;
  }

  /// A segment is its younger neighbour with some rows in front. Where those are few, growing a copy
  /// of the neighbour backwards reads less than anything else would.
  bool borrow(Index slot, Index end, Index most_rows, double most_doubt) {
    if (slot + 1 == this->size()) return false;
    const typename F::Fit& younger = this->fit(slot + 1);
    const Range between{this->fit(slot).rows.begin, younger.rows.begin};
    if (younger.rows.end != end || younger.rows.size() == 0 || between.size() > most_rows) return false;
    if (younger.doubt > most_doubt) return false;
    this->fit(slot) = younger;
    fitter_.grow(this->fit(slot), between, tolerance_);
    return true;
  }

  F fitter_;
  double tolerance_;
  std::optional<Index> long_block_;
};

}  // namespace seam::detail
