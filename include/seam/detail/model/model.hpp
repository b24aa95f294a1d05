#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>

#include "seam/detail/fit/bounds/bounds.hpp"
#include "seam/detail/fit/concepts.hpp"
#include "seam/detail/model/dispersion.hpp"
#include "seam/result.hpp"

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
inline constexpr double report_tolerance = 1e-11;

/// The sums that give the autocorrelation of some residuals.
struct LagSums {
  double squares = 0;
  double lagged_products = 0;

  static LagSums of(Span z) { return {dot(z, z), dot(z.first(z.size() - 1), z.subspan(1))}; }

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
  /// The root of each row's information, if it is asked for.
  double* root_information = nullptr;
};

inline bool has_spread(const Segment& segment) { return segment.deviation > 0 || segment.covariance.size() > 0; }

inline double reported_cost(double cost) { return std::abs(cost) < 100 * report_tolerance ? 0 : cost; }

inline Description describe_fit(const BasicFit& fit) {
  return {
      .segment = {
          .begin = fit.rows.begin, .end = fit.rows.end, .cost = reported_cost(fit.cost), .converged = fit.converged}};
}

/// Turns the variances of a tile's slopes into its standardised residuals. A row with no information has none.
SEAM_DETAIL_KERNEL inline void standardise(const Tile& tile, TileColumn& z) {
  for (Index i = 0; i < tile.rows.size(); i += lane_count) {
    const Pack variance = load(&z[to_size(i)]);
    const Pack root = sqrt(clamp(variance, 1e-300, infinite_cost));
    store(if_positive(variance, -load(&tile.slope[to_size(i)]) / root, constant<Pack>(0)), z[to_size(i)]);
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
    for (Index i = 0; i < size && measured; ++i) z[to_size(i)] = score_variance * terms.weight(begin + i);
    for (Index i = 0; i < size && output.root_information != nullptr; ++i)
      output.root_information[begin - rows.begin + i] = std::sqrt(z[to_size(i)]);
    standardise(tile, z);
    std::copy_n(z.begin(), size, output.standardised + (begin - rows.begin));
    for (Index i = 0; i < size; ++i) {
      const double slope = tile.slope[to_size(i)];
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
    const double unit = largest_size(span_of(row));
    if (unit == 0) continue;
    row /= unit;
    errors[j] = unit * std::sqrt(information.solve(row));
  }
  return errors;
}

/// Of the same.
inline Eigen::MatrixXd covariance_of(const Cholesky& information, const ByColumns& to_user) {
  Eigen::MatrixXd covariance(to_user.rows(), to_user.rows());
  Eigen::VectorXd row(to_user.cols());
  Eigen::VectorXd column;
  for (Index j = 0; j < to_user.rows(); ++j) {
    for (Index k = 0; k < row.size(); ++k) row[k] = to_user(j, k);
    information.solve(row);
    multiply(to_user, row, column);
    for (Index k = 0; k < column.size(); ++k) covariance(k, j) = column[k];
  }
  return covariance;
}

/// The user's data and loss, as far as the rules of a search and its report need them.
template <class M>
concept Reportable = requires(const M& model) {
  /// The coefficients that a change pays for, and the default for the fewest rows in a segment.
  { model.parameters() } -> std::same_as<double>;
  { model.min_segment() } -> std::same_as<Index>;
  /// What the costs have been divided by.
  { model.dispersion() } -> std::same_as<double>;
  /// How they would estimate it. It is `one` for rows that cannot show another.
  { model.rule() } -> std::same_as<Dispersion>;
  /// In the model's own units.
  { model.rows() } -> std::same_as<const Rows&>;
};

/// One whose segments each have a cost of their own, as the engine needs.
template <class M>
concept SegmentModel = Reportable<M> && requires(const M& model, Range rows, RowOutput output) {
  /// It works in the model's own units, and must not outlive the model.
  { model.fitter() } -> Fitter;
  /// Lower bounds on its costs, unless a row's loss has no least value. It throws where no search can prove anything.
  { model.bounds() } -> std::same_as<std::optional<Bounds>>;
  /// The exact fit of some rows, in the user's units.
  { model.describe(rows, output) } -> std::same_as<Description>;
};

/// One whose cost is a sum of terms, one for each row, as a method that steps row by row needs.
template <class M>
concept RowwiseModel = SegmentModel<M> && requires(const M& model, Eigen::VectorXd& theta) {
  requires Terms<std::remove_cvref_t<decltype(model.terms())>>;
  model.to_user(theta, theta);
  model.from_user(theta, theta);
};

}  // namespace seam::detail
