#pragma once

#include <algorithm>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/search/costs.hpp"
#include "seam/detail/search/recursion.hpp"
#include "seam/method/methods.hpp"

namespace seam::detail {

/// Every segment refitted to convergence at every end. The step over the new rows is its warm start.
template <Fitter F>
class RefittedCosts : public FitSlots<F> {
 public:
  RefittedCosts(const F& fitter, Index min_segment, Index threads)
      : FitSlots<F>(min_segment), fitters_(1, fitter), threads_(threads) {}

  void extend(Index end) {
    // Starting a thread costs about as much as this many small fits.
    constexpr Index batch = 64;
    const Index batches = (this->size() + batch - 1) / batch;
    const Index threads = std::clamp<Index>(batches / 2, 1, threads_);
    while (size_of(fitters_) < threads) fitters_.push_back(F(fitters_.front()));
    parallel_for(batches, threads, [&](Index item, Index worker) {
      F& fitter = fitters_[to_size(worker)];
      const Range slots = part_of({0, this->size()}, item, batches);
      for (Index slot = slots.begin; slot < slots.end && !this->waits(slot, end); ++slot) {
        this->advance(fitter, slot, end, exact_tolerance);
        // With a quadratic loss the step is itself exact, and no old row is read.
        if (this->fit(slot).error_estimate > (fitter.quadratic() ? exact_tolerance : 0))
          fitter.refit(this->fit(slot), exact_tolerance);
      }
    });
    for (Index slot = 0; slot < this->size() && !this->waits(slot, end); ++slot)
      converged_ = converged_ && this->fit(slot).converged;
  }

  /// Whether every fit so far did.
  [[nodiscard]] bool converged() const { return converged_; }

  /// The least that these rows add to any longer segment's cost, where that is not their own cost.
  double least(Index slot)
    requires requires(F fitter, typename F::Fit grown) { fitter.least(grown); }
  {
    return fitters_.front().least(this->fit(slot));
  }

 private:
  std::vector<F> fitters_;
  Index threads_;
  bool converged_ = true;
};

template <SegmentModel M>
Positions search(const M& model, const Rules& rules, const Pelt& /*method*/, Progress progress) {
  RefittedCosts costs(model.fitter(), rules.min_segment, rules.threads);
  return partition(costs, rules.grid({0, rules.rows}, 1), rules, {}, progress).changes;
}

}  // namespace seam::detail
