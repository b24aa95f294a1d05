#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "seam/detail/fit/bounds/bounds.hpp"
#include "seam/detail/fit/smooth/linear_terms.hpp"
#include "seam/detail/fit/smooth/newton.hpp"
#include "seam/detail/fit/smooth/newton_fitter.hpp"

namespace seam::detail {

/// Bounds for a loss that is convex, never negative, and has |l‴| ≤ l″ or offers a `LeastCurvature`. docs/method.md has
/// the proof. They hold at any θ, so they do not rest on a fit's having converged.
class TightBounds {
 public:
  /// `quick` holds the same terms to seven digits. Unless `proved`, the bounds use those and leave out the third-order
  /// terms. They are then closer and quicker, and can be a little too high.
  TightBounds(const LinearTerms& terms, const LinearTerms& quick, bool proved)
      : terms_(proved ? &terms : &quick), newton_(terms), quick_newton_(quick), proved_(proved) {}

  void operator()(Range core, Range outer, double tolerance, Bound& bound) {
    bound.reset(core, outer);
    fit_.rows = core;
    fit_.theta = bound.hint.theta;
    if (bound.hint.close && certify(tolerance)) return bound_by_curvature(outer, bound);

    Newton<LinearTerms>& first = tolerance < quick_tolerance ? newton_ : quick_newton_;
    first.minimise(fit_, tolerance);
    const bool costless = fit_.cost <= tolerance;
    if (!costless && (adopt(first.expansion(), tolerance) || certify(tolerance)))
      return bound_by_curvature(outer, bound);
    // Only a fit to full precision can be told from one that has stalled.
    if (!costless) newton_.minimise(fit_, exact_tolerance);
    bound.hint = {fit_.theta, false};
    bound_by_fit(fit_, 0, costless ? tolerance : exact_tolerance, bound);
    for (const std::size_t side : {0U, 1U}) {
      const Range wing = side == 0 ? Range{outer.begin, core.begin} : Range{core.end, outer.end};
      bound.shortfall[side] = (std::min)(bound.shortfall[side], or_infinite(terms_->value(wing, fit_.theta)));
    }
  }

 private:
  /// The most that a gradient of norm u, in the metric of H⁻¹, can gain against a share w of the core's curvature. u √κ
  /// must not exceed w.
  template <Lanes T>
  [[nodiscard]] T most_gain(const T& u, double w) const {
    return u * u * (1.0 + u * (root_kappa_ / w)) * (0.5 / w);
  }

  /// Takes Newton's step from the core's expansion, and sets γ. It refuses if so much is left to gain that the step
  /// would need a line search.
  bool take_step(double tolerance) {
    cholesky_.factor(core_.hessian);
    step_ = core_.gradient;
    const double energy = or_infinite(cholesky_.solve(step_));
    if (energy > core_.value / 2 + tolerance) return false;
    gamma_ = std::sqrt(energy);
    (fit_.theta = core_.centre) -= step_;
    fit_.cost = core_.value - energy / 2;
    return true;
  }

  /// Whether that step has probably found the core's cost to within `tolerance`. On a plateau a long step can hide a
  /// large gain. A curvature that is less than the loss's own misjudges the gain by a share of it, however short the
  /// step.
  [[nodiscard]] bool has_converged(double tolerance) const {
    const double energy = gamma_ * gamma_;
    const double drift = terms_->loss().self_concordant() ? terms_->drift(step_, energy, core_.mass) : 1;
    return energy * drift <= 2 * tolerance && energy <= 1000 * tolerance + 1;
  }

  /// Reuses the fit's last expansion, which is accurate enough for a heuristic bound.
  bool adopt(const Quadratic& expansion, double tolerance) {
    if (proved_ || or_infinite(expansion.value) >= infinite_cost) return false;
    core_ = expansion;
    return take_step(tolerance) && has_converged(tolerance);
  }

  /// Takes Newton's steps until γ and κ put the core's cost within `tolerance`, and says whether they did.
  bool certify(double tolerance) {
    // From a fit's θ, one is usual.
    constexpr int most_passes = 4;
    double last = infinite_cost;
    for (int pass = 0; pass < most_passes; ++pass) {
      expand();
      if (or_infinite(core_.value) >= last) {
        if (pass > 0) fit_.theta += step_;
        return false;
      }
      last = core_.value;
      if (!take_step(tolerance)) return false;
      // κ takes a pass of its own, so it is found only where the test below is likely to hold.
      if (!has_converged(tolerance)) continue;
      root_kappa_ = terms_->quadratic() || !proved_ ? 0 : find_root_kappa();
      if (gamma_ * root_kappa_ <= 0.5 && std::pow(gamma_, 3) * root_kappa_ <= 2 * tolerance) return true;
    }
    return false;
  }

  /// Of the core at the fit's θ. The rows' curvatures are kept, tile after tile, each with its zeros up to a whole
  /// pack.
  void expand() {
    const Range rows = fit_.rows;
    if (size_of(curvatures_) < rows.size() + tile_rows) curvatures_.resize(to_size(rows.size() + tile_rows));
    core_.reset(fit_.theta);
    Tile tile;
    double* kept = curvatures_.data();
    for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
      terms_->evaluate(tile_at(begin, rows), fit_.theta, tile, Evaluation::least);
      accumulate(tile, terms_->rows().x, core_);
      kept = std::copy_n(tile.curvature.data(), whole_packs(tile.rows.size()), kept);
    }
  }

  /// κ² is the sum of l″ (x'H⁻¹x)³ over the core.
  SEAM_DETAIL_KERNEL double find_root_kappa() {
    const Columns& x = terms_->rows().x;
    if (solved_.cols() != x.cols()) solved_ = zeros(tile_rows, x.cols());
    Pack sum = constant<Pack>(0);
    const double* curvature = curvatures_.data();
    for (Range tile = tile_at(fit_.rows.begin, fit_.rows); tile.size() > 0; tile = tile_at(tile.end, fit_.rows)) {
      const Index size = whole_packs(tile.size());
      for (Index j = 0; j < x.cols(); ++j)
        combine_columns(&x(tile.begin, j), -1, cholesky_.row(j), solved_.data(), tile_rows, size, &solved_(0, j));
      for (Index i = 0; i < size; i += lane_count, curvature += lane_count) {
        Pack form = constant<Pack>(0);
        for (Index j = 0; j < x.cols(); ++j) form = form + load(&solved_(i, j)).square() * cholesky_.inverse_pivot(j);
        sum = sum + ((load(curvature) * form) * form) * form;
      }
    }
    return std::sqrt(std::sqrt(or_infinite(sum.sum())));
  }

  void bound_by_curvature(Range outer, Bound& bound) {
    const Range core = fit_.rows;
    const double gain = most_gain(gamma_, 1) + (proved_ ? cholesky_.withheld(step_) : 0);
    bound.cost = fit_.cost;
    bound.core = core_.value - gain;
    // At this θ, a core twice as long has a γ² of about d.
    bound.hint = {fit_.theta, proved_ && std::sqrt(to_double(terms_->size())) * root_kappa_ <= 0.5};
    // Where nothing is proved, long wings may each lean on all of the core's curvature, since their bound is loose
    // anyway. Short ones decide near ties.
    constexpr Index core_over_short_wings = 8;
    const bool shared = proved_ || core_over_short_wings * (outer.size() - core.size()) <= core.size();

    const std::array<Range, 2> wings{{{outer.begin, core.begin}, {core.end, outer.end}}};
    for (const std::size_t side : {0U, 1U}) {
      bound.shortfall[side] = 0;
      if (wings[side].size() == 0) continue;
      const double share = shared ? to_double(wings[side].size()) / to_double(outer.size() - core.size()) : 1;
      const double loss = bound_wing(wings[side], side == 1, share, bound.wings[side]);
      bound.shortfall[side] = loss - bound.wings[side].back() + gain;
    }
  }

  /// Writes the bound of each length of a wing, and returns the whole wing's loss at the core's θ.
  double bound_wing(Range rows, bool forward, double share, std::vector<double>& wing) {
    step_ = share * core_.gradient;
    savings_.reset(step_, cholesky_);
    double loss = 0;
    Tile tile;
    alignas(Pack) TileColumn saved;
    for (Index done = 0; done < rows.size(); done += tile_rows) {
      const Index size = (std::min)(tile_rows, rows.size() - done);
      const Index begin = forward ? rows.begin + done : rows.end - done - size;
      const auto outwards = [&](Index i) { return to_size(forward ? i : size - 1 - i); };
      terms_->evaluate({begin, begin + size}, core_.centre, tile);
      savings_.add(tile, terms_->rows().x, cholesky_, forward, saved);
      for (Index i = 0; i < size; ++i) tile.value[outwards(i)] = loss += tile.value[outwards(i)];
      for (Index i = 0; i < size; i += lane_count)
        store(wing_bound(load(&tile.value[to_size(i)]), load(&saved[to_size(i)]), share), saved[to_size(i)]);
      // A longer wing costs no less, and one that has overflowed adds nothing.
      for (Index i = 0; i < size; ++i) {
        const double& own = saved[outwards(i)];
        wing[to_size(done + i + 1)] = (std::max)(wing[to_size(done + i)], is_finite(own) ? own : 0);
      }
    }
    return or_infinite(loss);
  }

  /// The largest s L - most_gain(u) for s from 0 to 1, where the pull u runs with s from the core's own to the whole.
  [[nodiscard]] SEAM_DETAIL_KERNEL Pack wing_bound(const Pack& loss, const Pack& saved, double w) const {
    const double own = w * gamma_;
    const Pack rise = (sqrt(2.0 * saved) - own).at_least(1e-100);
    const Pack ratio = loss.at_least(0) / rise;
    const Pack best = 2 * w * ratio / (1.0 + sqrt(1.0 + 6 * root_kappa_ * ratio));
    const Pack s = clamp<Pack>((best.at_most(w / (root_kappa_ + 1e-100)) - own) / rise, 0, 1);
    return s * loss - most_gain<Pack>(own + s * rise, w) + most_gain(own, w);
  }

  const LinearTerms* terms_;
  Newton<LinearTerms> newton_;
  Newton<LinearTerms> quick_newton_;
  bool proved_;
  NewtonFit fit_;
  Quadratic core_;
  std::vector<double> curvatures_;
  Cholesky cholesky_;
  RefitGains savings_;
  Eigen::VectorXd step_;
  /// L⁻¹x for the rows of one tile.
  ByColumns solved_;
  double gamma_ = 0;
  double root_kappa_ = 0;
};

}  // namespace seam::detail
