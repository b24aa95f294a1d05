#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/core/positions.hpp"
#include "seam/fit/concepts.hpp"
#include "seam/fit/smooth/seasonal_terms.hpp"

namespace seam::detail {

/// Fits a model whose first `own` coefficients belong to each segment, and whose others to all. Fisher's scoring
/// eliminates each segment's own in turn, so its time is linear in the number of segments.
class SharedFit {
 public:
  /// `terms` must outlive the fit.
  SharedFit(SeasonalTerms& terms, Index own, const Positions& changes) : terms_(terms), own_(own) {
    Quadratic sums;
    Eigen::VectorXd plain;
    const Range all = terms.plain().rows().all();
    terms.plain().start(all, plain, sums, factor_);
    Eigen::VectorXd start = filled(terms.size(), 0);
    std::copy_n(plain.data(), plain.size(), start.data());
    for (Index index = 0; index <= size_of(changes); ++index)
      parts_.push_back({.rows = segment_of(changes, index, all.end), .theta = start});
    // Scoring gains digits at a steady rate, not a doubling one, where the link is not canonical.
    constexpr int most_steps = 100;
    for (int step = 0; step < most_steps && descend(); ++step) {
    }
  }

  [[nodiscard]] const Eigen::VectorXd& theta(Index segment) const { return parts_[at(segment)].theta; }

  /// Independent errors of the shared coefficients, each of one standard deviation. Those of what the segments' own
  /// coefficients could do as well are left out.
  [[nodiscard]] std::vector<Eigen::VectorXd> errors() const {
    std::vector<Eigen::VectorXd> found;
    for (Index j = 0; j < shared(); ++j) {
      if (factor_.pivot(j) <= 1e-9 * mass_) continue;
      Eigen::VectorXd& error = found.emplace_back();
      error.setZero(shared());
      error[j] = std::sqrt(factor_.inverse_pivot(j));
      for (Index i = j; i > 0; --i) {
        for (Index k = 0; k < i; ++k) error[k] -= factor_.lower(i, k) * error[i];
      }
    }
    return found;
  }

  /// How a segment's θ follows a move of the shared coefficients.
  [[nodiscard]] Eigen::VectorXd following(Index segment, const Eigen::VectorXd& move) const {
    Eigen::VectorXd whole;
    whole.setZero(terms_.size());
    for (Index j = 0; j < shared(); ++j) {
      whole[own_ + j] = move[j];
      for (Index k = 0; k < own_; ++k) whole[k] -= parts_[at(segment)].solved(k, j) * move[j];
    }
    return whole;
  }

 private:
  struct Part {
    Range rows;
    Eigen::VectorXd theta;
    /// The inverse of the segment's own curvature, times its curvature with each shared coefficient, and then times
    /// its gradient.
    ByColumns solved{};
    Eigen::VectorXd step{};
  };

  [[nodiscard]] Index shared() const { return terms_.size() - own_; }

  /// Adds what a segment says of the shared coefficients, and returns what its own can gain, doubled.
  double eliminate_own(Part& part, const Quadratic& sums, Quadratic& left) {
    factor_.factor(sums.hessian, own_);
    part.solved.resize(own_, shared() + 1);
    Eigen::VectorXd column(own_);
    double energy = 0;
    for (Index j = 0; j <= shared(); ++j) {
      const double* from = j < shared() ? &sums.hessian(0, own_ + j) : sums.gradient.data();
      double* to = j < shared() ? &left.hessian(0, j) : left.gradient.data();
      for (Index k = 0; k < own_; ++k) column[k] = from[k];
      energy = factor_.solve(column);
      for (Index k = 0; k < own_; ++k) part.solved(k, j) = column[k];
      add_multiple(1, {from + own_, at(shared())}, to);
      for (Index k = 0; k < own_; ++k) add_multiple(-column[k], column_of(sums.hessian, k).subspan(at(own_)), to);
    }
    return energy;
  }

  bool descend() {
    Eigen::VectorXd move;
    move.setZero(shared());
    Quadratic sums;
    Quadratic left;
    left.reset(move);
    double energy = 0;
    for (Part& part : parts_) {
      terms_.expand(part.rows, part.theta, sums);
      energy += eliminate_own(part, sums, left);
      left.value += sums.value;
      left.mass += sums.mass;
    }
    mass_ = left.mass;
    // The ridge holds still whatever the segments' own coefficients could do as well.
    factor_.factor(left.hessian, shared(), 1e-11 * mass_);
    move -= left.gradient;
    energy += factor_.solve(move);
    for (Index index = 0; index < size_of(parts_); ++index) {
      Part& part = parts_[at(index)];
      part.step = following(index, move);
      for (Index k = 0; k < own_; ++k) part.step[k] -= part.solved(k, shared());
    }
    return energy > 1e-12 && step_below(left.value);
  }

  bool step_below(double value) {
    Eigen::VectorXd theta;
    for (int halving = 0; halving < 40; ++halving) {
      double trial = 0;
      for (const Part& part : parts_) trial += terms_.value(part.rows, (theta = part.theta) += part.step);
      for (Part& part : parts_) {
        if (or_never(trial) < value) part.theta += part.step;
        part.step *= 0.5;
      }
      if (or_never(trial) < value) return true;
    }
    return false;
  }

  SeasonalTerms& terms_;
  Index own_;
  std::vector<Part> parts_;
  Cholesky factor_;
  double mass_ = 0;
};

}  // namespace seam::detail
