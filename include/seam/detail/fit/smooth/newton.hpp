#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>

#include "seam/detail/fit/cholesky.hpp"
#include "seam/detail/fit/concepts.hpp"
#include "seam/detail/fit/quadratic.hpp"

namespace seam::detail {

/// A smooth loss summed over any range of rows.
template <class T>
concept Terms = requires(const T& terms, Range rows, Eigen::VectorXd& theta, Quadratic& sums, Cholesky& cholesky) {
  { terms.size() } -> std::same_as<Index>;
  terms.expand(rows, theta, sums);
  terms.start(rows, theta, sums, cholesky);
  { terms.drift(theta, 0.0, 0.0) } -> std::same_as<double>;
  { terms.outlying_error(rows, theta, theta, 0.0) } -> std::same_as<double>;
};

/// A fit with its quadratic model, cost + (θ' - θ)' hessian (θ' - θ) / 2.
struct NewtonFit : BasicFit {
  ByColumns hessian;
  double mass = 0;
  /// θ when the rows were last read together.
  Eigen::VectorXd anchor;
  /// Each block of rows was expanded at a θ of its own, from which the present one lies at some Δ. These are the sums
  /// of HΔ and of Δ'HΔ over the blocks.
  Eigen::VectorXd pull;
  double energy = 0;
  /// The part of the error estimate that does not come from those moves.
  double inherited_error = 0;

  /// Records that every row has just been expanded at θ.
  void set_anchor() {
    anchor = theta;
    pull.setZero(theta.size());
    energy = error_estimate = inherited_error = 0;
  }
};

/// Newton's method with a line search.
template <Terms T>
class Newton {
 public:
  explicit Newton(const T& terms) : terms_(&terms) {}

  void minimise(NewtonFit& fit, double tolerance) {
    rows_ = fit.rows;
    warm_ = fit.theta.size() > 0;
    if (!warm_) terms_->start(rows_, fit.theta, trial_, cholesky_);
    terms_->expand(rows_, fit.theta, here_);
    stretch_ = 1;
    fit.converged = false;
    double energy = infinite_cost;
    bool last_step = false;
    for (int iteration = 0; iteration < most_iterations && !fit.converged; ++iteration) {
      if (iteration == patience || !is_finite(here_.value)) try_cold_start();
      // A cold start is one whole step, which can overflow a loss that does not say where to start.
      if (!is_finite(here_.value)) terms_->expand(rows_, theta_.setZero(terms_->size()), here_);
      cholesky_.factor(here_.hessian);
      step_ = -here_.gradient;
      energy = or_infinite(cholesky_.solve(step_));
      if (const double excess = largest_size(span_of(step_)) / longest_step; excess > 1) {
        step_ /= excess;
        energy /= excess;
      }
      const double drift = terms_->drift(step_, energy, here_.mass);
      // `energy` is the squared Newton decrement. A row of high leverage can hide a large gain behind a small one, so
      // it must have converged by itself.
      const double outlying = terms_->outlying_error(rows_, here_.centre, step_, 0);
      const bool is_flat =
          energy <= flat * (outlying < infinite_cost ? tolerance : (std::min)(tolerance, exact_tolerance));
      // A quadratic loss has no drift to show that a step fell short.
      const double withheld = drift == 0 ? cholesky_.withheld(step_) : 0;
      last_step = model_error(energy, drift) + outlying + withheld <= tolerance && (drift < 0.5 || is_flat);
      // Otherwise the loss may be flat from here on, as it is when the rows are separated.
      fit.converged = last_step || is_flat || most_gain() <= tolerance;
      if (!fit.converged && !descend(energy, drift, outlying > energy / 4)) break;
    }
    fit.converged = fit.converged || energy <= rounding * (1 + std::abs(here_.value));
    fit.theta = here_.centre;
    if (last_step) fit.theta += step_;
    fit.hessian = here_.hessian;
    fit.mass = here_.mass;
    fit.cost = or_infinite(last_step ? here_.value - energy / 2 : here_.value);
    fit.set_anchor();
  }

  /// The last fit's rows, at most one step from its θ.
  [[nodiscard]] const Quadratic& expansion() const { return here_; }

 private:
  static constexpr int most_iterations = 200;
  /// A warm start that has taken this many steps is compared with a cold one.
  static constexpr int patience = 8;
  /// Where the curvature vanishes, Newton's step has no useful length.
  static constexpr double longest_drift = 1e4;
  /// Where there is none at all, as when every row is beyond Huber's threshold, the square of the step would overflow.
  static constexpr double longest_step = 1e100;
  /// On a plateau, far more may be left to gain than one step predicts.
  static constexpr double flat = 0.03;
  /// On an exponential tail Newton's step moves η by just 1, and such a step must not count as too long.
  static constexpr double tail_move = 1.05;
  static constexpr int most_halvings = 40;
  /// A predicted gain below this share of the cost can be lost in the rounding of the sum.
  static constexpr double rounding = 1e-6;

  /// A pass over this many rows takes longer than a line search on the outlying ones alone.
  static constexpr Index dear_pass = 500;

  /// No step gains more than the whole of a loss that is never negative.
  [[nodiscard]] double most_gain() const {
    if constexpr (requires { terms_->never_negative(); }) {
      if (terms_->never_negative()) return std::abs(or_infinite(here_.value));
    }
    return infinite_cost;
  }

  /// Moves along the step to a lower value, if there is one.
  bool descend(double energy, double drift, [[maybe_unused]] bool outliers_matter) {
    // A θ that has diverged may return in one step.
    const double longest =
        drift > longest_drift ? (std::max)(longest_drift, norm_of(span_of(here_.centre))) : infinite_cost;
    double length = drift > longest ? longest / drift : stretch_;
    // The quadratic model predicts a negative loss, so the step is cut to where the tangent reaches 0 (Polyak's step).
    if (energy > 2 * most_gain()) length = (std::min)(length, most_gain() / energy);
    // Where |l‴| ≤ l″, the curvature changes by up to a factor e for each unit of η. So the rows that hold the
    // curvature move by about one unit at most.
    const double move = std::sqrt(energy / here_.mass);
    if (most_gain() < infinite_cost && drift > 0 && move > tail_move) length = (std::min)(length, 1 / move);
    if constexpr (requires { terms_->length_for_outlying(rows_, step_, step_, energy); }) {
      if (outliers_matter && rows_.size() > dear_pass)
        length = (std::min)(length, terms_->length_for_outlying(rows_, here_.centre, step_, energy));
    }
    for (int attempt = 0; attempt < most_halvings; ++attempt) {
      theta_ = here_.centre;
      add_multiple(length, span_of(step_), theta_.data());
      terms_->expand(rows_, theta_, trial_);
      const double gain = here_.value - or_infinite(trial_.value);
      if (gain > 1e-4 * length * energy) {
        // An exponential tail gains 0.63 of the energy where a parabola gains half. Longer steps
        // then cross it in far fewer passes.
        stretch_ = gain > 0.6 * energy && length >= 1 ? (std::min)(2 * length, 4.0) : 1;
        std::swap(here_, trial_);
        return true;
      }
      if (length <= 1 && attempt > 0 && try_cold_start()) return true;
      length = length > 1 ? 1 : length / 4;
    }
    return false;
  }

  /// A θ that suited fewer rows can be very far off: new rows may end a separation.
  bool try_cold_start() {
    if (!std::exchange(warm_, false)) return false;
    terms_->start(rows_, theta_, trial_, cholesky_);
    terms_->expand(rows_, theta_, trial_);
    if (or_infinite(trial_.value) >= or_infinite(here_.value)) return false;
    std::swap(here_, trial_);
    stretch_ = 1;
    return true;
  }

  const T* terms_;
  Range rows_;
  bool warm_ = false;
  double stretch_ = 1;
  Quadratic here_;
  Quadratic trial_;
  Cholesky cholesky_;
  Eigen::VectorXd step_;
  Eigen::VectorXd theta_;
};

}  // namespace seam::detail
