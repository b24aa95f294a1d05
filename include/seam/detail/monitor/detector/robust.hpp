#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/model/clip.hpp"
#include "seam/detail/monitor/detector/noise.hpp"

// Fits that no lone spike can move far: of one row at a time, and of a few rows together.
namespace seam::detail {

/// A row at some η, in working units.
struct Residual {
  /// For measurements, w (η - y) and w, whatever the loss.
  Score score;

  Residual(const AnyLoss& loss, double eta, double y, double weight) : measured_(loss.in_noise_units()) {
    const Expansion<double> local = measured_ ? Expansion<double>{0, eta - y, 1} : loss.expected(eta, y);
    score = {weight * local.slope, weight * (std::max)(local.curvature, 0.0)};
  }

  [[nodiscard]] double pearson() const { return score.value / std::sqrt(score.information + 1e-300); }

  /// The share of its score that lies within c deviations, if η has this variance. Small counts are skewed, and
  /// the next term of Cornish and Fisher's series, c² / 6, keeps a single event whole however rare it is.
  [[nodiscard]] double share_within_reach(double dispersion, double variance_of_eta = 0) const {
    constexpr double c = clip_deviations;
    const double reach = c * std::sqrt(dispersion * score.information * (1 + score.information * variance_of_eta)) +
                         (measured_ ? 0 : dispersion * c * c / 6);
    return std::abs(score.value) > reach ? reach / std::abs(score.value) : 1;
  }

 private:
  bool measured_;
};

inline double eta_at(const Rows& rows, Index row, const Eigen::VectorXd& theta) {
  double sum = rows.offset[row];
  for (Index j = 0; j < theta.size(); ++j) sum += rows.x(row, j) * theta[j];
  return sum;
}

inline Residual residual_at(const Rows& rows, Index row, const AnyLoss& loss, const Eigen::VectorXd& theta) {
  return {loss, eta_at(rows, row, theta), rows.y[row], rows.weights[row]};
}

inline std::vector<double> pearson_residuals(const Rows& rows, const AnyLoss& loss, const Eigen::VectorXd& theta) {
  std::vector<double> found(to_size(rows.count));
  for (Index row = 0; row < rows.count; ++row) found[to_size(row)] = residual_at(rows, row, loss, theta).pearson();
  return found;
}

/// The terms of some rows, plus ridge |θ - centre|² / 2.
struct RidgedTerms {
  const LinearTerms& terms;
  const Eigen::VectorXd& centre;
  double ridge;

  [[nodiscard]] Index size() const { return terms.size(); }

  void expand(Range rows, const Eigen::VectorXd& theta, Quadratic& sums) const {
    terms.expand(rows, theta, sums);
    for (Index j = 0; j < size(); ++j) {
      sums.value += ridge * std::pow(theta[j] - centre[j], 2) / 2;
      sums.gradient[j] += ridge * (theta[j] - centre[j]);
      sums.hessian(j, j) += ridge;
    }
  }

  void start(Range rows, Eigen::VectorXd& theta, Quadratic& sums, Cholesky& cholesky) const {
    terms.start(rows, theta, sums, cholesky);
  }
  [[nodiscard]] double drift(const Eigen::VectorXd& step, double energy, double mass) const {
    return terms.drift(step, energy, mass);
  }
  [[nodiscard]] double outlying_error(Range rows, const Eigen::VectorXd& theta, const Eigen::VectorXd& step,
                                      double energy) const {
    return terms.outlying_error(rows, theta, step, energy);
  }
};

/// Huber's estimate on rows in a frame's working units, by reweighting.
struct RobustFit : NewtonFit {
  /// In those units.
  double dispersion = 1;

  /// A direction that the rows do not determine stays near `centre`. With a `least` dispersion, that is measured too.
  RobustFit(const Rows& given, const AnyLoss& loss, Eigen::VectorXd centre, double ridge,
            std::optional<double> least = {}) {
    constexpr int most_rounds = 100;
    constexpr double slight = 0.01;
    // A row with less weight is left out, since its loss would take all the digits of the sum.
    constexpr double negligible = 1e-6;
    Rows tamed = given;
    std::vector<double> shares(to_size(given.count));
    rows = given.all();
    for (int round = 0; round < most_rounds; ++round) {
      minimise(tamed, loss.pilot(), centre, ridge);
      double moved = 0;
      if (loss.in_noise_units()) {
        // A measurement may lie any number of deviations from the centre, and the ridge must not hold it back.
        moved = std::sqrt(ridge) * norm_of(span_of(centre -= theta));
        centre = theta;
      }
      if (least) dispersion = (std::max)(robust_step_variance(pearson_residuals(given, loss, theta)), *least);
      for (Index row = 0; row < given.count; ++row)
        shares[to_size(row)] = residual_at(given, row, loss, theta).share_within_reach(dispersion);
      // While a spike holds the fit far from every row, they must still outweigh the ridge.
      const double largest = greatest_of(shares);
      for (Index row = 0; row < given.count; ++row) {
        const double share = shares[to_size(row)] / largest;
        const double weight = share > negligible ? given.weights[row] * share : 0;
        const double old = std::exchange(tamed.edit_weights()[row], weight);
        if (old > 0) moved = (std::max)(moved, std::abs(weight / old - 1));
      }
      if (moved < slight) break;
    }
    if (!loss.in_noise_units()) return;
    for (Index row = 0; row < given.count; ++row)
      tamed.y.edit()[row] = std::lerp(eta_at(given, row, theta), given.y[row], tamed.weights[row] / given.weights[row]);
    tamed.weights = given.weights;
    minimise(tamed, loss, centre, ridge);
  }

 private:
  void minimise(const Rows& some, const AnyLoss& loss, const Eigen::VectorXd& centre, double ridge) {
    const LinearTerms terms(some, loss);
    const RidgedTerms ridged{terms, centre, ridge};
    Newton(ridged).minimise(*this, 1e-4);
  }
};

/// The gain, and the row among `places`, from which θ `after` fits best with `before` up to there. No row counts for
/// more than one on the new fit would, plus one at the limit of its reach.
inline std::pair<double, Index> best_place(const Rows& rows, const AnyLoss& loss, const Eigen::VectorXd& before,
                                           const Eigen::VectorXd& after, Range places) {
  constexpr double most = clip_deviations * clip_deviations / 2;
  std::pair best{-infinite_cost, places.end - 1};
  double gain = 0;
  for (Index row = places.end - 1; row >= places.begin; --row) {
    const std::array etas{eta_at(rows, row, before), eta_at(rows, row, after)};
    const auto value = [&](double eta) { return or_infinite(loss.expand(eta, rows.y[row]).value); };
    const auto at_new_fit = [&](double eta) { return or_infinite(loss.expand(eta, loss.mean(etas[1])).value); };
    const double limit = most + rows.weights[row] * std::abs(at_new_fit(etas[0]) - at_new_fit(etas[1]));
    gain += std::clamp(rows.weights[row] * (value(etas[0]) - value(etas[1])), -limit, limit);
    best = (std::max)(best, std::pair(gain, row));
  }
  return best;
}

}  // namespace seam::detail
