#pragma once

#include <Eigen/Core>
#include <vector>

#include "seam/fit/smooth/linear_terms.hpp"
#include "seam/fit/smooth/newton.hpp"
#include "seam/method/fast/running_kernel.hpp"

namespace seam::detail {

/// SeN with a running cost: each row updates every segment in O(d²), a pack of them at a time. A
/// segment's rows are read again only to re-anchor it.
class RunningCosts {
 public:
  RunningCosts(const LinearTerms& terms, double tolerance)
      : terms_(&terms),
        newton_(terms),
        layout_{terms.size()},
        tolerance_(tolerance),
        prior_((terms.quadratic() ? quadratic_prior : weak_prior) / real(terms.size())),
        row_(terms.size()),
        scratch_(at(terms.size())) {}

  void open(Index position, Index like) {
    const Index slot = size_of(segments_);
    segments_.push_back({.begin = position, .anchored_length = first_length});
    if (slot * layout_.entries() >= size_of(state_) * lane_count) {
      state_.resize(state_.size() + at(layout_.entries()), constant<Pack>(0));
    }
    if (like < 0) {
      end_ = position;
      fit_.theta.resize(0);
      fit_.rows = tile_at(position, terms_->rows().all());
      newton_.minimise(fit_, tolerance_);
    }
    lane(slot, RunningLayout::minimum) = 0;
    for (Index j = 0; j < layout_.size; ++j) {
      lane(slot, RunningLayout::theta(j)) = like < 0 ? fit_.theta[j] : lane(like, RunningLayout::theta(j));
      lane(slot, layout_.inverse(j, j)) = prior_;
    }
  }

  void extend(Index end) {
    const Rows& rows = terms_->rows();
    const Index packs = (size_of(segments_) + lane_count - 1) / lane_count;
    for (; end_ < end; ++end_) {
      if (terms_->weight(end_) == 0) continue;
      for (Index j = 0; j < layout_.size; ++j) row_[j] = rows.x(end_, j);
      const RunningRow row{row_.data(), rows.y[end_], terms_->weight(end_), rows.shift(end_), terms_->saturated(end_)};
      for (Index pack = 0; pack < packs; ++pack) {
        running_update(terms_->loss(), row, layout_, &state_[at(pack * layout_.entries())], scratch_.data());
      }
    }
    for (Index slot = 0; slot < size_of(segments_); ++slot) {
      const Segment& segment = segments_[at(slot)];
      if (end - segment.begin >= growth * segment.anchored_length || cost(slot) >= never) re_anchor(slot);
    }
  }

  [[nodiscard]] double cost(Index slot) { return or_never(lane(slot, RunningLayout::minimum)); }

  void move(Index from, Index to) {
    segments_[at(to)] = segments_[at(from)];
    for (Index entry = 0; entry < layout_.entries(); ++entry) lane(to, entry) = lane(from, entry);
  }

  /// An idle lane holds zeros. The kernel leaves its θ and P so, but goes on adding to its cost.
  void truncate(Index size) {
    for (Index slot = size; slot < size_of(segments_); ++slot) {
      for (Index entry = 0; entry < layout_.entries(); ++entry) lane(slot, entry) = 0;
    }
    segments_.resize(at(size));
  }

 private:
  /// The variance of η before a segment has seen a row. It is small enough to keep the first steps
  /// where the loss is near a parabola, which is everywhere for least squares.
  static constexpr double weak_prior = 4;
  static constexpr double quadratic_prior = 1e4;
  /// A segment is re-anchored each time it has grown this many times longer, which is constant work
  /// for each row. More often made the refined answer no better.
  static constexpr Index growth = 4;
  static constexpr Index first_length = 32;

  struct Segment {
    Index begin = 0;
    Index anchored_length = 0;
  };

  double& lane(Index slot, Index entry) {
    return state_[at(slot) / lane_count * at(layout_.entries()) + at(entry)].coeffRef(slot & (lane_count - 1));
  }

  /// Replaces the running model, whose rows were each expanded at another θ, by a fit of them all.
  void re_anchor(Index slot) {
    Segment& segment = segments_[at(slot)];
    fit_.rows = {segment.begin, end_};
    fit_.theta.resize(layout_.size);
    for (Index j = 0; j < layout_.size; ++j) fit_.theta[j] = lane(slot, RunningLayout::theta(j));
    newton_.minimise(fit_, tolerance_);
    cholesky_.factor(fit_.hessian, layout_.size, 1 / prior_);
    lane(slot, RunningLayout::minimum) = fit_.cost;
    for (Index i = 0; i < layout_.size; ++i) {
      lane(slot, RunningLayout::theta(i)) = fit_.theta[i];
      cholesky_.inverse_column(i, row_);
      for (Index j = 0; j <= i; ++j) lane(slot, layout_.inverse(i, j)) = row_[j];
    }
    segment.anchored_length = fit_.rows.size();
  }

  const LinearTerms* terms_;
  Newton<LinearTerms> newton_;
  RunningLayout layout_;
  double tolerance_;
  double prior_;
  Index end_ = 0;
  std::vector<Segment> segments_;
  std::vector<Pack> state_;
  Eigen::VectorXd row_;
  std::vector<Pack> scratch_;
  NewtonFit fit_;
  Cholesky cholesky_;
};

}  // namespace seam::detail
