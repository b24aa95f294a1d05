#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <utility>
#include <vector>

#include "seam/detail/base/random.hpp"
#include "seam/detail/base/require.hpp"

namespace seam {

/// One cell of the simulation study of Zhang and Dawn (2023), at any length.
struct Design {
  enum class Model { logistic, poisson, linear, lasso };
  enum class Size { slight, medium, large };

  Model model = Model::logistic;
  Index rows = 1500;
  Index columns = 5;
  /// They cut the rows into equal segments.
  Index changes = 3;
  Size size = Size::medium;
  /// For `lasso`: how many coefficients are not 0.
  Index support = 3;
  std::uint64_t seed = 1;
};

struct Simulation {
  Eigen::MatrixXd x{};
  Eigen::VectorXd y{};
  std::vector<Index> change_points{};
  /// One column for each segment.
  Eigen::MatrixXd coefficients{};
};

namespace detail {

/// The correlation of neighbouring columns in the dense designs.
inline constexpr double design_correlation = 0.9;

/// θ, θ + δ, θ, θ - δ and round again, with δ along (1, …, 1) and δ'Σδ set by the size.
inline Eigen::MatrixXd dense_coefficients(const Design& design) {
  constexpr std::array base{1.0, 1.2, -1.0, 0.5, -2.0};
  constexpr std::array logistic_sizes{0.36, 0.81, 1.96};
  constexpr std::array poisson_sizes{0.01, 0.05, 0.2};
  constexpr std::array turns{0.0, 1.0, 0.0, -1.0};
  double total_covariance = 0;
  for (Index i = 0; i < design.columns; ++i) {
    for (Index j = 0; j < design.columns; ++j)
      total_covariance += std::pow(design_correlation, to_double(std::abs(i - j)));
  }
  const auto& sizes = design.model == Design::Model::poisson ? poisson_sizes : logistic_sizes;
  const double delta = std::sqrt(sizes.at(static_cast<std::size_t>(design.size)) / total_covariance);
  Eigen::MatrixXd theta(design.columns, design.changes + 1);
  for (Index segment = 0; segment <= design.changes; ++segment) {
    for (Index j = 0; j < design.columns; ++j) {
      theta(j, segment) =
          (design.columns == 1 ? 1.2 : base.at(to_size(j % 5))) + delta * turns.at(to_size(segment % 4));
    }
  }
  return theta;
}

/// On a random support: ones, then draws from N(1, variance), by turns.
inline Eigen::MatrixXd sparse_coefficients(const Design& design, Random& random) {
  require(design.support >= 0 && design.support <= design.columns, "the support is ", design.support,
          "; it must be from 0 to the ", design.columns, " columns");
  constexpr std::array variances{0.1, 0.4, 1.0};
  const double spread = std::sqrt(variances.at(static_cast<std::size_t>(design.size)));
  std::vector<Index> order(to_size(design.columns));
  std::iota(order.begin(), order.end(), Index{0});
  Eigen::MatrixXd theta = Eigen::MatrixXd::Zero(design.columns, design.changes + 1);
  for (Index k = 0; k < design.support; ++k) {
    std::swap(order[to_size(k)], order[to_size(k + random.below(design.columns - k))]);
    for (Index segment = 0; segment <= design.changes; ++segment) {
      theta(order[to_size(k)], segment) = segment % 2 == 0 ? 1 : 1 + spread * random.normal();
    }
  }
  return theta;
}

inline double draw_response(Design::Model model, double eta, Random& random) {
  if (model == Design::Model::logistic) return random.uniform() < 1 / (1 + std::exp(-eta)) ? 1 : 0;
  if (model == Design::Model::poisson) return random.poisson(std::exp(eta));
  return eta + (model == Design::Model::lasso ? std::sqrt(0.5) : 1) * random.normal();
}

inline void require_change_points(const std::vector<Index>& changes, Index rows) {
  Index last = 0;
  for (const Index change : changes) {
    require(change > last && change < rows, "change point ", change, " follows ", last,
            "; they must rise, from 1 to at most ", rows - 1);
    last = change;
  }
}

/// The pairs of rows that share a segment.
inline double pairs_together(const std::vector<Index>& changes, Index rows) {
  const auto pairs = [](Index length) { return to_double(length) * to_double(length - 1) / 2; };
  double total = 0;
  Index last = 0;
  for (const Index change : changes) {
    total += pairs(change - last);
    last = change;
  }
  return total + pairs(rows - last);
}

inline Index farthest(const std::vector<Index>& from, const std::vector<Index>& to, Index rows) {
  Index distance = 0;
  for (const Index change : from) {
    const auto next = std::lower_bound(to.begin(), to.end(), change);
    const Index after = next == to.end() ? rows : *next - change;
    const Index before = next == to.begin() ? rows : change - *std::prev(next);
    distance = (std::max)(distance, (std::min)(before, after));
  }
  return distance;
}

}  // namespace detail

/// Draws a data set. A seed gives the same one with every standard library. `linear`, which the
/// paper lacks, is the logistic design with unit Gaussian noise. No design has an intercept.
inline Simulation simulate(const Design& design) {
  using detail::design_correlation;
  detail::require_at_least("the number of columns", design.columns, 1);
  detail::require_at_least("the number of changes", design.changes, 0);
  detail::require_at_least("the number of rows", design.rows, design.changes + 1);
  detail::Random random(design.seed);
  const bool sparse = design.model == Design::Model::lasso;
  const double fresh = std::sqrt(1 - design_correlation * design_correlation);
  Simulation data{.x = Eigen::MatrixXd(design.rows, design.columns), .y = Eigen::VectorXd(design.rows)};
  data.coefficients = sparse ? detail::sparse_coefficients(design, random) : detail::dense_coefficients(design);
  for (Index segment = 0; segment <= design.changes; ++segment) {
    const detail::Range rows = detail::part_of({0, design.rows}, segment, design.changes + 1);
    if (segment > 0) data.change_points.push_back(rows.begin);
    for (Index row = rows.begin; row < rows.end; ++row) {
      double eta = 0;
      for (Index j = 0; j < design.columns; ++j) {
        const double draw = random.normal();
        const double dense = j == 0 ? draw : design_correlation * data.x(row, j - 1) + fresh * draw;
        data.x(row, j) = sparse ? std::sqrt(0.5) * draw : dense;
        eta += data.x(row, j) * data.coefficients(j, segment);
      }
      data.y[row] = detail::draw_response(design.model, eta, random);
    }
  }
  return data;
}

/// The share of pairs of rows on which two segmentations agree: together in both, or apart in both.
inline double rand_index(const std::vector<Index>& first, const std::vector<Index>& second, Index rows) {
  detail::require_change_points(first, rows);
  detail::require_change_points(second, rows);
  if (rows < 2) return 1;
  std::vector<Index> both;
  std::set_union(first.begin(), first.end(), second.begin(), second.end(), std::back_inserter(both));
  const double disagreements = detail::pairs_together(first, rows) + detail::pairs_together(second, rows) -
                               2 * detail::pairs_together(both, rows);
  return 1 - disagreements / detail::pairs_together({}, rows);
}

/// The farthest that a change of either segmentation lies from the other's nearest. It is `rows` if
/// just one of them has no change.
inline Index hausdorff_distance(const std::vector<Index>& first, const std::vector<Index>& second, Index rows) {
  detail::require_change_points(first, rows);
  detail::require_change_points(second, rows);
  return (std::max)(detail::farthest(first, second, rows), detail::farthest(second, first, rows));
}

}  // namespace seam
