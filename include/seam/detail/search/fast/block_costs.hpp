#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/numbers.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/search/costs.hpp"

namespace seam::detail {

/// The θ of some segments that have been fitted. A fit of much the same rows converges from there in a step or two.
class WarmStarts {
 public:
  /// It takes the place of any that it overlaps.
  void add(Range rows, const Eigen::VectorXd& theta) {
    auto last = holding(rows.end - 1);
    const auto first = last;
    while (last != known_.cend() && last->rows.end > rows.begin) ++last;
    known_.insert(known_.erase(first, last), {rows, theta});
  }

  /// Replaces θ by that of the segment that holds the middle of `rows`, if there is one.
  void suggest(Range rows, Eigen::VectorXd& theta) const {
    const Index middle = rows.begin + rows.size() / 2;
    if (const auto found = holding(middle); found != known_.end() && middle < found->rows.end) theta = found->theta;
  }

 private:
  struct Known {
    Range rows;
    Eigen::VectorXd theta;
  };

  /// The segment that holds a row, or else the nearest one before it.
  [[nodiscard]] std::vector<Known>::const_iterator holding(Index row) const {
    return std::partition_point(known_.begin(), known_.end(), [&](const Known& one) { return one.rows.begin > row; });
  }

  /// From the last to the first, as a profile fits them.
  std::vector<Known> known_;
};

template <class M>
concept HasQuickTerms = requires(const M& model) { model.quick_terms(); };

/// `Fast` needs few digits. The report's fits keep them all.
template <SegmentModel M>
auto quick_fitter(const M& model) {
  if constexpr (HasQuickTerms<M>) {
    return decltype(model.fitter())(model.quick_terms());
  } else {
    return model.fitter();
  }
}

/// Segments grown by blocks, each with an estimate of its error. The search refits those whose error could change the
/// minimiser.
template <Fitter F>
class BlockCosts : public FitSlots<F> {
 public:
  /// A first block of `long_block` rows or more gets one Newton step in place of a full fit.
  BlockCosts(F fitter, Index min_segment, double tolerance, std::optional<Index> long_block = {})
      : FitSlots<F>(min_segment), fitter_(std::move(fitter)), tolerance_(tolerance), long_block_(long_block) {}

  /// New segments then start from these, which must outlive the costs. They count their rows from `origin` before ours.
  void start_from(const WarmStarts& guesses, Index origin) {
    guesses_ = &guesses;
    origin_ = origin;
  }

  void extend(Index end) {
    for (Index slot = this->size() - 1; slot >= 0; --slot) {
      if (this->waits(slot, end)) continue;
      const Index new_rows = end - this->fit(slot).rows.end;
      if (typename F::Fit& born = this->fit(slot); guesses_ != nullptr && born.rows.size() == 0)
        guesses_->suggest({origin_ + born.rows.begin, origin_ + end}, born.theta);
      if (borrow(slot, end, new_rows / 2, infinite_cost) || step_from_guess(slot, end)) continue;
      this->advance(fitter_, slot, end, tolerance_);
    }
  }

  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] double error_estimate(Index slot) const { return this->fit(slot).error_estimate; }

  /// The regulariser's term is not additive over rows, so pruning goes by the loss alone.
  [[nodiscard]] double least(Index slot) const { return this->fit(slot).cost - this->fit(slot).overhead; }

  /// Brings the error estimate within the tolerance.
  void sharpen(Index slot) {
    const Range rows = this->fit(slot).rows;
    if (borrow(slot, rows.end, rows.size() / 8, tolerance_) && error_estimate(slot) <= tolerance_) return;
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
  bool borrow(Index slot, Index end, Index most_rows, double most_error) {
    if (slot + 1 == this->size()) return false;
    const typename F::Fit& younger = this->fit(slot + 1);
    const Range between{this->fit(slot).rows.begin, younger.rows.begin};
    if (younger.rows.end != end || younger.rows.size() == 0 || between.size() > most_rows) return false;
    if (younger.error_estimate > most_error) return false;
    this->fit(slot) = younger;
    fitter_.grow(this->fit(slot), between, tolerance_);
    return true;
  }

  F fitter_;
  double tolerance_;
  std::optional<Index> long_block_;
  const WarmStarts* guesses_ = nullptr;
  Index origin_ = 0;
};

}  // namespace seam::detail
