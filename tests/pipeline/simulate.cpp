#include "support/samples.hpp"

TEST_CASE("the simulator has the paper's changes, coefficients and correlations", "[pipeline]") {
  const auto sample = simulated({.rows = 30000, .columns = 3, .changes = 5});
  CHECK(sample.change_points == Changes{5000, 10000, 15000, 20000, 25000});
  CHECK(distance(sample.coefficients.col(0), vector_of({1, 1.2, -1})) == 0);
  const VectorXd delta = sample.coefficients.col(1) - sample.coefficients.col(0);
  CHECK(distance(sample.coefficients.col(3), sample.coefficients.col(0) - delta) < 1e-12);
  CHECK((sample.x * delta).squaredNorm() / 30000 == near(0.81, 0.03));
  CHECK(sample.x.col(0).dot(sample.x.col(2)) / 30000 == near(0.81, 0.03));
  const auto sparse = simulated({.model = Design::Model::lasso, .columns = 50, .support = 5});
  CHECK(sparse.coefficients.col(2).sum() == 5);
  CHECK((sparse.coefficients.col(1).array() != 0).count() == 5);
}

TEST_CASE("a seed gives the same data everywhere", "[pipeline]") {
  const auto sample = seam::simulate({.model = Design::Model::poisson, .seed = 7});
  CHECK(sample.x(1499, 4) == near(-1.2507656934, 1e-9));
  CHECK(sample.y.sum() == 4434);
}

TEST_CASE("Poisson draws have the right mean and variance", "[pipeline]") {
  Random random(1);
  for (const double mean : {0.2, 7.0, 500.0}) {
    VectorXd draws(20000);
    for (double& draw : draws) draw = random.poisson(mean);
    CHECK(draws.mean() == near(mean, 4 * std::sqrt(mean / 20000)));
    CHECK((draws.array() - mean).square().mean() == near(mean, 0.08 * mean));
  }
}

TEST_CASE("the Rand index counts pairs, and the Hausdorff distance the farthest change", "[pipeline]") {
  // Of the ten pairs of five rows, the four that hold row 2 are judged differently.
  CHECK(seam::rand_index({2}, {3}, 5) == near(0.6));
  CHECK(seam::rand_index({}, {}, 5) == 1);
  CHECK(seam::hausdorff_distance({10, 50}, {12, 47, 80}, 100) == 30);
  CHECK(seam::hausdorff_distance({}, {12}, 100) == 100);
  CHECK(seam::hausdorff_distance({}, {}, 100) == 0);
  CHECK_THROWS_WITH(seam::rand_index({3, 2}, {}, 5), says("must rise"));
}
