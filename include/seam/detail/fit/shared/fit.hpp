#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/fit/shared/curvature.hpp"
#include "seam/detail/fit/shared/seasonal_terms.hpp"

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
    terms.plain().start(all, plain, sums, own_factor_);
    Eigen::VectorXd start = filled(terms.size(), 0);
    std::copy_n(plain.data(), plain.size(), start.data());
    for (Index index = 0; index <= size_of(changes); ++index)
      parts_.push_back({.rows = segment_of(changes, index, all.end), .theta = start});
    // Scoring gains digits at a steady rate, not a doubling one, where the link is not canonical.
    constexpr int most_steps = 100;
    for (int step = 0; step < most_steps && descend(); ++step) {
    }
  }

  [[nodiscard]] const Eigen::VectorXd& theta(Index segment) const { return parts_[to_size(segment)].theta; }

  /// The error that the shared coefficients put into a sum of a segment's θ, each entry times a factor.
  [[nodiscard]] double error_of(Index segment, const Eigen::VectorXd& factors) const {
    Eigen::VectorXd direction = vector_of(span_of(factors, {own_, factors.size()}));
    for (Index k = 0; k < own_; ++k) {
      for (Index j = 0; j < shared() && factors[k] != 0; ++j)
        direction[j] -= factors[k] * parts_[to_size(segment)].solved(k, j);
    }
    return std::sqrt((std::max)(curvature_.variance_of(std::move(direction)), 0.0));
  }

  /// That of entry j of θ, which must be a shared one.
  [[nodiscard]] double error_of(Index j) const { return std::sqrt((std::max)(curvature_.variance_of(j - own_), 0.0)); }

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

  /// Adds what a segment says of the shared coefficients, as if its own were held still.
  void add_shared(const SeasonalTerms::Sums& sums, Eigen::VectorXd& gradient) {
    const Index d = sums.plain.gradient.size();
    const Index columns = d - own_;
    for (Index j = 0; j < columns; ++j) {
      gradient[j] += sums.plain.gradient[own_ + j];
      for (Index i = j; i < shared(); ++i) curvature_.columns(i, j) += between(sums, own_ + j, i);
    }
    for (Index k = 0; columns + k < shared(); ++k) {
      gradient[columns + k] += sums.of_effect(d + 1, k);
      curvature_.diagonal[k] += sums.by_phase(d, k);
    }
    curvature_.last += sums.by_phase(d, sums.by_phase.cols() - 1);
  }

  /// The curvature between a plain coefficient and a shared one.
  [[nodiscard]] double between(const SeasonalTerms::Sums& sums, Index plain, Index j) const {
    const Index columns = sums.plain.gradient.size() - own_;
    return j < columns ? sums.plain.hessian(plain, own_ + j) : sums.of_effect(plain, j - columns);
  }

  /// Lets the segment's own coefficients follow the shared ones, and returns what they can gain, doubled.
  double eliminate_own(Part& part, const SeasonalTerms::Sums& sums, Eigen::VectorXd& gradient) {
    own_factor_.factor(sums.plain.hessian, own_);
    part.solved.resize(own_, shared() + 1);
    Eigen::VectorXd column = vector_of(span_of(sums.plain.gradient, {0, own_}));
    const double energy = own_factor_.solve(column);
    std::copy_n(column.data(), own_, part.solved.data() + own_ * shared());
    std::vector<Eigen::VectorXd> terms(to_size(own_), Eigen::VectorXd(shared()));
    for (Index j = 0; j < shared(); ++j) {
      for (Index k = 0; k < own_; ++k) {
        double& term = terms[to_size(k)][j] = column[k] = between(sums, k, j);
        for (Index i = 0; i < k; ++i) term -= own_factor_.lower(k, i) * terms[to_size(i)][j];
        gradient[j] -= column[k] * part.solved(k, shared());
      }
      own_factor_.solve(column);
      std::copy_n(column.data(), own_, part.solved.data() + own_ * j);
    }
    for (Index k = 0; k < own_; ++k) curvature_.subtract(terms[to_size(k)] *= std::sqrt(own_factor_.inverse_pivot(k)));
    return energy;
  }

  bool descend() {
    const Index columns = terms_.plain().size() - own_;
    curvature_ = SharedCurvature(columns, shared() - columns, own_ * size_of(parts_));
    Eigen::VectorXd move = filled(shared(), 0);
    SeasonalTerms::Sums sums;
    double energy = 0;
    double value = 0;
    double mass = 0;
    for (Part& part : parts_) {
      terms_.expand(part.rows, part.theta, sums);
      add_shared(sums, move);
      energy += eliminate_own(part, sums, move);
      value += sums.plain.value;
      mass += sums.plain.mass;
    }
    curvature_.factor(mass);
    energy += curvature_.solve(move *= -1);
    for (Part& part : parts_) {
      part.step.resize(terms_.size());
      std::copy_n(move.data(), shared(), part.step.data() + own_);
      for (Index k = 0; k < own_; ++k) {
        part.step[k] = -part.solved(k, shared());
        for (Index j = 0; j < shared(); ++j) part.step[k] -= part.solved(k, j) * move[j];
      }
    }
    return energy > 1e-12 && step_below(value);
  }

  bool step_below(double value) {
    Eigen::VectorXd theta;
    for (int halving = 0; halving < 40; ++halving) {
      double trial = 0;
      for (const Part& part : parts_) trial += terms_.value(part.rows, (theta = part.theta) += part.step);
      for (Part& part : parts_) {
        if (or_infinite(trial) < value) part.theta += part.step;
        part.step *= 0.5;
      }
      if (or_infinite(trial) < value) return true;
    }
    return false;
  }

  SeasonalTerms& terms_;
  Index own_;
  std::vector<Part> parts_;
  Cholesky own_factor_;
  SharedCurvature curvature_;
};

}  // namespace seam::detail
