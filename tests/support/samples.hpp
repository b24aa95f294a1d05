#pragma once

#include <bitset>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <numbers>
#include <seam/seam.hpp>
#include <vector>

#include "support/catch.hpp"

using Eigen::MatrixXd;
using Eigen::VectorXd;
using seam::Design;
using seam::Index;
using seam::detail::to_double;
using Changes = std::vector<Index>;

/// SEAM_TEST_SEED moves every test to other draws.
inline std::uint64_t seeded(std::uint64_t seed) {
  const char* const given = std::getenv("SEAM_TEST_SEED");
  return seed + 1000003 * (given == nullptr ? 0 : std::strtoull(given, nullptr, 10));
}

struct Random : seam::detail::Random {
  explicit Random(std::uint64_t seed) : seam::detail::Random(seeded(seed)) {}
};

inline seam::Simulation simulated(Design design) {
  design.seed = seeded(design.seed);
  return seam::simulate(design);
}

template <class Loss>
inline constexpr Design::Model model_of = Design::Model::linear;
template <>
inline constexpr Design::Model model_of<seam::Logistic> = Design::Model::logistic;
template <>
inline constexpr Design::Model model_of<seam::Poisson> = Design::Model::poisson;

inline MatrixXd ones(Index rows) { return MatrixXd::Ones(rows, 1); }

/// Standard normal noise to which chance adds no change: every ten rows take one draw from each tenth of the
/// distribution. A test on it can ask for the very answer, whatever the seed.
inline VectorXd even_noise(Random& random, Index rows) {
  VectorXd noise(rows);
  std::bitset<10> taken;
  for (double& value : noise) {
    if (taken.all()) taken.reset();
    const auto tenth = [&] { return static_cast<std::size_t>(5 * std::erfc(value / std::numbers::sqrt2)); };
    for (value = random.normal(); taken.test(tenth());) value = random.normal();
    taken.set(tenth());
  }
  return noise;
}

/// An intercept and normal predictors, whose coefficients are drawn afresh about every `spacing` rows.
inline seam::Simulation random_sample(Design::Model model, Random& random, Index rows, Index columns,
                                      Index spacing = 12) {
  seam::Simulation sample{.x = MatrixXd::Ones(rows, columns), .y = VectorXd(rows)};
  VectorXd theta(columns);
  for (Index row = 0; row < rows; ++row) {
    if (row == 0 || random.below(spacing) == 0) {
      for (double& coefficient : theta) coefficient = random.normal();
    }
    for (Index j = 1; j < columns; ++j) sample.x(row, j) = random.normal();
    sample.y[row] = seam::detail::draw_response(model, sample.x.row(row).dot(theta), random);
  }
  return sample;
}

/// The library's own view of a problem, for tests of its parts.
template <seam::Loss Loss>
auto model_for(const MatrixXd& x, const VectorXd& y, const Loss& loss,
               const seam::detail::ModelSettings& settings = {.dispersion = 1.0}) {
  return seam::detail::factory_of(loss).make(static_cast<seam::detail::Rows>(seam::Data(x, y)), settings);
}

inline double distance(const VectorXd& a, const VectorXd& b) { return (a - b).cwiseAbs().maxCoeff(); }

inline VectorXd vector_of(const std::vector<double>& values) {
  return Eigen::Map<const VectorXd>(values.data(), std::ssize(values));
}

/// In how many of so many fresh draws something holds.
template <std::predicate Draw>
int count_of(int draws, Draw holds) {
  int count = 0;
  for (int draw = 0; draw < draws; ++draw) count += holds() ? 1 : 0;
  return count;
}

inline VectorXd normal_noise(Random& random, Index rows) {
  return VectorXd::NullaryExpr(rows, [&] { return random.normal(); });
}
