#pragma once

#include <Eigen/Core>
#include <vector>

#include "seam/detail/fit/smooth/linear_terms.hpp"
#include "seam/detail/fit/smooth/newton.hpp"
#include "seam/detail/fit/smooth/running.hpp"

namespace seam::detail {

/// SeN with a running cost. A segment's rows are read again only to re-anchor it.
class RunningCosts {
 public:
  RunningCosts(const LinearTerms& terms, double tolerance)
      : terms_(&terms),
        newton_(terms),
        tolerance_(tolerance),
        prior_((terms.quadratic() ? quadratic_prior : weak_prior) * terms.noise_variance() / to_double(terms.size())),
        fits_(terms.size()),
        row_(terms.size()) {}

  void open(Index position, Index like) {
    const Index slot = fits_.add();
    segments_.push_back({.begin = position, .anchored_length = first_length});
    if (like < 0) {
      end_ = position;
      fit_.theta.resize(0);
      fit_.rows = tile_at(position, terms_->rows().all());
      newton_.minimise(fit_, tolerance_);
    }
    for (Index j = 0; j < terms_->size(); ++j) {
      fits_.theta(slot, j) = like < 0 ? fit_.theta[j] : fits_.theta(like, j);
      fits_.inverse(slot, j, j) = prior_;
    }
  }

  void extend(Index end) {
    const Rows& rows = terms_->rows();
    for (; end_ < end; ++end_) {
      if (terms_->weight(end_) == 0) continue;
      for (Index j = 0; j < terms_->size(); ++j) row_[j] = rows.x(end_, j);
      fits_.take(terms_->loss(),
                 {row_.data(), rows.y[end_], terms_->weight(end_), rows.shift(end_), terms_->saturated(end_)});
    }
    for (Index slot = 0; slot < size_of(segments_); ++slot) {
      const Segment& segment = segments_[to_size(slot)];
      if (end - segment.begin >= growth * segment.anchored_length || cost(slot) >= infinite_cost) re_anchor(slot);
    }
  }

  [[nodiscard]] double cost(Index slot) { return fits_.cost(slot); }

  void move(Index from, Index to) {
    segments_[to_size(to)] = segments_[to_size(from)];
    fits_.move(from, to);
  }

  void truncate(Index size) {
    fits_.truncate(size);
    segments_.resize(to_size(size));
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

  /// Replaces the running model, whose rows were each expanded at another θ, by a fit of them all.
  void re_anchor(Index slot) {
    const Index size = terms_->size();
    Segment& segment = segments_[to_size(slot)];
    fit_.rows = {segment.begin, end_};
    fit_.theta.resize(size);
    for (Index j = 0; j < size; ++j) fit_.theta[j] = fits_.theta(slot, j);
    newton_.minimise(fit_, tolerance_);
    cholesky_.factor(fit_.hessian, size, 1 / prior_);
    fits_.minimum(slot) = fit_.cost;
    for (Index i = 0; i < size; ++i) {
      fits_.theta(slot, i) = fit_.theta[i];
      cholesky_.inverse_column(i, row_);
      for (Index j = 0; j <= i; ++j) fits_.inverse(slot, i, j) = row_[j];
    }
    segment.anchored_length = fit_.rows.size();
  }

  const LinearTerms* terms_;
  Newton<LinearTerms> newton_;
  double tolerance_;
  double prior_;
  Index end_ = 0;
  std::vector<Segment> segments_;
  RunningFits fits_;
  Eigen::VectorXd row_;
  NewtonFit fit_;
  Cholesky cholesky_;
};

}  // namespace seam::detail
