#pragma once

#include <Eigen/Core>
#include <cmath>
#include <span>

#include "seam/detail/fit/cholesky.hpp"
#include "seam/detail/fit/smooth/running.hpp"
#include "seam/detail/monitor/archive.hpp"
#include "seam/detail/monitor/detector/constants.hpp"
#include "seam/detail/search/candidates.hpp"

namespace seam::detail {

/// The recursion for at most one change, a row at a time. Slot 0 fits the whole segment. Each other slot is a start τ
/// whose running cost is C(0, τ) + C(τ, t), and thinning leaves O(log t) of them.
class Splits {
 public:
  struct Split {
    /// The position of its first row.
    Index position;
    Eigen::VectorXd before;
    Eigen::VectorXd after;
  };

  Splits() = default;

  /// The segment's first `rows` rows have this fit. `ridge` is the part of the information that is none of theirs.
  Splits(const Eigen::VectorXd& theta, const ByColumns& information, double ridge, double rows)
      : size_(theta.size()), ridge_(ridge), first_rows_(rows), fits_(size_, size_) {
    fits_.add();
    // Thinning goes by the start, and one before the first row shares its bucket with no other.
    candidates_.add(-1, -1, 0);
    const ByColumns covariance = inverse_of(information);
    for (Index i = 0; i < size_; ++i) {
      fits_.theta(0, i) = theta[i];
      for (Index j = 0; j <= i; ++j) fits_.inverse(0, i, j) = covariance(i, j);
    }
  }

  [[nodiscard]] double rows() const { return first_rows_ + to_double(end_); }

  /// Gives the candidates from here on the information of a few of the segment's rows, each of which is worth
  /// 1 / `memory` independent ones. That changes slowly, and takes O(d³) to find.
  void update_prior(double memory) {
    const double share = 1 / (1 + rows() / (monitoring::prior_rows_each * to_double(size_) * memory));
    ByColumns matrix(size_, size_);
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j <= i; ++j) matrix(i, j) = fits_.inverse(0, i, j);
    }
    matrix = inverse_of(matrix);
    matrix *= share;
    for (Index j = 0; j < size_; ++j) matrix(j, j) += (1 - share) * ridge_;
    prior_ = inverse_of(matrix);
  }

  /// x'θ under the fit of the whole segment, and its variance under that fit and under a new candidate's prior.
  struct Prediction {
    double eta = 0;
    double variance = 0;
    double prior_variance = 0;
  };

  Prediction predict(const double* x) {
    Prediction found;
    for (Index i = 0; i < size_; ++i) {
      found.eta += fits_.theta(0, i) * x[i];
      for (Index j = 0; j <= i; ++j) {
        const double product = (j < i ? 2 : 1) * x[i] * x[j];
        found.variance += fits_.inverse(0, i, j) * product;
        found.prior_variance += prior_(j, i) * product;
      }
    }
    return found;
  }

  /// Opens a candidate at the row, takes the row in, and returns what the best split gains over none.
  double take(const AnyLoss& loss, const RunningRow& row, Index position) {
    // Thinning takes longer than carrying a pack of candidates more.
    if (end_ % lane_count == 0) {
      candidates_.advance(fits_, end_);
      candidates_.thin({.keep = 1, .buckets = 1});
      Set::drop_expired(std::span(&candidates_, 1), fits_, end_);
    }
    const Index slot = fits_.add();
    for (Index i = 0; i < size_; ++i) {
      fits_.theta(slot, i) = fits_.spare(slot, i) = fits_.theta(0, i);
      for (Index j = 0; j <= i; ++j) fits_.inverse(slot, i, j) = prior_(j, i);
    }
    fits_.minimum(slot) = fits_.minimum(0);
    candidates_.add(end_++, position, 0);
    fits_.take(loss, row);
    return fits_.minimum(0) - fits_.least_cost();
  }

  Split best() {
    const Index leader = candidates_.advance(fits_, end_);
    Split split{candidates_[leader].node, Eigen::VectorXd(size_), Eigen::VectorXd(size_)};
    for (Index j = 0; j < size_; ++j) {
      split.before[j] = fits_.spare(leader, j);
      split.after[j] = fits_.theta(leader, j);
    }
    return split;
  }

  /// The positions at which the candidates start.
  [[nodiscard]] Positions positions() const {
    Positions found;
    for (Index slot = 1; slot < fits_.slots(); ++slot) found.push_back(candidates_[slot].node);
    return found;
  }

  void keep(Archive& archive) { archive(size_, ridge_, first_rows_, fits_, candidates_, prior_, end_); }

 private:
  using Set = Candidates<RunningFits>;

  /// It reads the lower triangle. The columns get one scale first, since a trend's falls ever further from the others.
  static ByColumns inverse_of(ByColumns matrix) {
    const Index size = matrix.rows();
    Eigen::VectorXd scales(size);
    for (Index i = 0; i < size; ++i) {
      scales[i] = 1 / std::sqrt(std::abs(matrix(i, i)) + 1e-300);
      for (Index j = 0; j <= i; ++j) matrix(i, j) *= scales[i] * scales[j];
    }
    Cholesky cholesky;
    cholesky.factor(matrix);
    Eigen::VectorXd column;
    for (Index j = 0; j < size; ++j) {
      cholesky.inverse_column(j, column);
      for (Index i = 0; i < size; ++i) matrix(i, j) = column[i] * scales[i] * scales[j];
    }
    return matrix;
  }

  Index size_ = 0;
  double ridge_ = 0;
  double first_rows_ = 0;
  /// A slot's spare numbers are the segment's θ at its start.
  RunningFits fits_;
  Set candidates_{Rules{}};
  /// The covariance that a new candidate has.
  ByColumns prior_;
  Index end_ = 0;
};

}  // namespace seam::detail
