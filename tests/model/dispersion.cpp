#include "support/samples.hpp"

namespace {

/// Negative binomial, as a Poisson number of logarithmic variables. The variance is ten times the mean.
double over_dispersed(double mean, Random& random) {
  const double log_ten = std::log(10.0);
  double total = 0;
  for (auto clusters = std::lround(random.poisson(mean / 9 * log_ten)); clusters > 0; --clusters) {
    total += std::floor(1 + std::log(random.uniform()) / std::log(1 - std::exp(-log_ten * random.uniform())));
  }
  return total;
}

}  // namespace

TEST_CASE("over-dispersed counts with no change seldom give one", "[model][slow]") {
  for (const double mean : {1.0, 5.0, 50.0}) {
    Random random(30);
    int alarms = 0;
    for (int trial = 0; trial < 200; ++trial) {
      VectorXd y(400);
      for (double& count : y) count = over_dispersed(mean, random);
      alarms += seam::detect(ones(400), y, seam::Poisson{}).change_points.empty() ? 0 : 1;
    }
    CAPTURE(mean);
    CHECK(alarms <= 20);
  }
}

TEST_CASE("true Poisson counts and single trials keep a dispersion of 1", "[model]") {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const auto counts =
        simulated({.model = Design::Model::poisson, .changes = 5, .size = Design::Size::large, .seed = seed});
    CHECK(seam::detect(counts.x, counts.y, seam::Poisson{}).dispersion == 1);
  }
  const auto trials = simulated({});
  CHECK(seam::detect(trials.x, trials.y, seam::Logistic{}).dispersion == 1);
}

TEST_CASE("proportions that scatter more than their trials allow are over-dispersed", "[model]") {
  Random random(31);
  CHECK(count_of(20, [&] {
          seam::Data data(ones(600), VectorXd((0.5 + 0.1 * normal_noise(random, 600).array()).max(0).min(1)));
          data.set_weights(200 * ones(600));
          // The variance of a proportion of 200 trials is 0.25 / 200.
          return seam::detect(data, seam::Logistic{}).dispersion == near(8, 1);
        }) >= 16);
}

TEST_CASE("changes do not inflate the noise level, and a number overrides it", "[model]") {
  Random random(32);
  VectorXd y(2000);
  CHECK(count_of(20, [&] {
          for (Index row = 0; row < 2000; ++row) y[row] = 50 * to_double(row / 130 % 2) + 2 * random.normal();
          return seam::detect(ones(2000), y, seam::Linear{}).dispersion == near(4, 0.4);
        }) >= 18);
  CHECK(seam::detect(ones(2000), y, seam::Linear{}, {.dispersion = 9.0}).dispersion == 9);
}

TEST_CASE("flat stretches do not inflate the noise level, at any height", "[model]") {
  Random random(33);
  for (const double height : {0.0, 1000.0}) {
    CHECK(count_of(50, [&] {
            VectorXd y = VectorXd::Constant(600, height);
            for (const Index begin : {131, 407}) y.segment(begin, 55).array() += 40 + normal_noise(random, 55).array();
            const auto found = seam::detect(ones(600), y, seam::Linear{});
            return found.dispersion == near(1, 0.5) && found.change_points == Changes{131, 186, 407, 462};
          }) >= 35);
  }
}
