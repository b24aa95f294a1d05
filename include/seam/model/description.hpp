#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "seam/core/result.hpp"
#include "seam/fit/concepts.hpp"
#include "seam/model/dispersion.hpp"

namespace seam::detail {

/// What a model is told besides its rows and its loss.
struct ModelSettings {
  /// Empty means the model's own estimate.
  std::optional<double> dispersion{};
  int threads = 1;
  bool trend = false;
  bool shrink = false;
};

/// The error in a reported cost.
inline constexpr double reported = 1e-11;

/// The sums that give the autocorrelation of some residuals.
struct LagSums {
  double squares = 0;
  double lagged_products = 0;

  static LagSums of(Run z) { return {dot(z, z), dot(z.first(z.size() - 1), z.subspan(1))}; }

  void operator+=(const LagSums& more) {
    squares += more.squares;
    lagged_products += more.lagged_products;
  }
};

/// A segment, and those sums for the slopes of its rows' losses, in units of the noise.
struct Description {
  Segment segment;
  LagSums slopes{};
};

/// Where a segment writes its rows' values, from its first row on.
struct RowOutput {
  /// These two are null unless they were asked for.
  double* fitted = nullptr;
  double* residuals = nullptr;
  /// Pearson's residuals over the root of the dispersion.
  double* standardised = nullptr;
  /// From one response's values to the next's.
  Index stride = 0;
};

inline bool has_spread(const Segment& segment) { return segment.deviation > 0 || segment.covariance.size() > 0; }

inline double reported_cost(double cost) { return std::abs(cost) < 100 * reported ? 0 : cost; }

inline Description describe_fit(const BasicFit& fit) {
  return {
      .segment = {
          .begin = fit.rows.begin, .end = fit.rows.end, .cost = reported_cost(fit.cost), .converged = fit.converged}};
}

/// Turns the variances of a tile's slopes into its standardised residuals. A row with no information has none.
SEAM_DETAIL_KERNEL inline void standardise(const Tile& tile, TileColumn& z) {
  for (Index i = 0; i < tile.rows.size(); i += lane_count) {
    const Pack variance = load(&z[at(i)]);
    const Pack root = sqrt(clamp(variance, 1e-300, never));
    store(if_positive(variance, -load(&tile.slope[at(i)]) / root, constant<Pack>(0)), z[at(i)]);
  }
}

/// Writes the fitted values and the residuals at θ, if they were asked for.
inline void write_fitted(const LinearTerms& terms, const Units& units, const Eigen::VectorXd& theta, Range rows,
                         RowOutput output) {
  for (Index row = rows.begin; row < rows.end && output.fitted != nullptr; ++row) {
    // A row with no weight can lie so far from the others that its mean overflows.
    const double mean = (std::min)(terms.loss().mean(terms.eta(row, theta)), std::numeric_limits<double>::max());
    output.fitted[row - rows.begin] = units.response * mean;
    output.residuals[row - rows.begin] = units.response * (terms.rows().y[row] - mean);
  }
}

/// Reads the segment's rows at θ. `each` sees every tile, with Fisher's information as its curvature.
template <class EachTile>
void describe_rows(const LinearTerms& terms, const Units& units, const Eigen::VectorXd& theta, Description& found,
                   RowOutput output, EachTile each) {
  const Range rows{found.segment.begin, found.segment.end};
  Tile tile;
  double last = 0;
  double squares = 0;
  double lagged_products = 0;
  const bool measured = terms.loss().in_noise_units();
  const double score_variance = terms.loss().score_variance();
  for (Index begin = rows.begin; begin < rows.end; begin = tile.rows.end) {
    terms.evaluate(tile_at(begin, rows), theta, tile, Evaluation::expected);
    const Index size = tile.rows.size();
    alignas(Pack) TileColumn z = tile.curvature;
    for (Index i = 0; i < size && measured; ++i) z[at(i)] = score_variance * terms.weight(begin + i);
    standardise(tile, z);
    std::copy_n(z.begin(), size, output.standardised + (begin - rows.begin));
    for (Index i = 0; i < size; ++i) {
      const double slope = tile.slope[at(i)];
      squares += slope * slope;
      lagged_products += slope * std::exchange(last, slope);
    }
    each(tile);
  }
  found.slopes = {terms.noise_variance() * squares, terms.noise_variance() * lagged_products};
  write_fitted(terms, units, theta, rows, output);
}

/// Of the coefficients `to_user` θ. Each row is scaled first, so that extreme units do not overflow.
inline Eigen::VectorXd standard_errors(const Cholesky& information, const ByColumns& to_user) {
  Eigen::VectorXd errors = filled(to_user.rows(), 0);
  Eigen::VectorXd row(to_user.cols());
  for (Index j = 0; j < to_user.rows(); ++j) {
    for (Index k = 0; k < row.size(); ++k) row[k] = to_user(j, k);
    const double unit = largest_size(run_of(row));
    if (unit == 0) continue;
    row /= unit;
    errors[j] = unit * std::sqrt(information.solve(row));
  }
  return errors;
}

}  // namespace seam::detail
