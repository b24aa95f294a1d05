#include "support/samples.hpp"

TEST_CASE("the path equals single searches on a fine grid of penalties", "[pipeline][slow]") {
  Random random(90);
  for (int trial = 0; trial < 5; ++trial) {
    const auto sample = random_sample(Design::Model::linear, random, 70, 2);
    seam::Options options{.min_segment = 4};
    const auto path = seam::penalty_path(sample.x, sample.y, seam::Linear{}, 0.5, 20.5, options, seam::Pelt{});
    REQUIRE(path.size() > 2);
    REQUIRE(path.front().penalty_from == 0.5);
    REQUIRE(path.back().penalty_to == 20.5);
    auto step = path.begin();
    for (int tenth = 5; tenth <= 205; ++tenth) {
      const double penalty = tenth / 10.0;
      for (; penalty > step->penalty_to; ++step) REQUIRE(step->penalty_to == (step + 1)->penalty_from);
      options.penalty = penalty;
      REQUIRE(seam::detect(sample.x, sample.y, seam::Linear{}, options, seam::Pelt{}).change_points ==
              step->change_points);
    }
  }
}

TEST_CASE("a path's range may be one penalty, but may not run backwards", "[pipeline]") {
  const auto sample = simulated({.model = Design::Model::linear, .rows = 200});
  CHECK(seam::penalty_path(sample.x, sample.y, seam::Linear{}, 5, 5).size() == 1);
  CHECK_THROWS_WITH(seam::penalty_path(sample.x, sample.y, seam::Linear{}, 5, 2), says("at least the low one"));
}

TEST_CASE("the path runs the steps that Auto chose", "[pipeline]") {
  Random random(91);
  VectorXd y = even_noise(random, 400) / 4;
  for (Index row = 0; row < 400; ++row)
    y[row] = std::exp(y[row] + (row % 200 < 100 ? 0 : 3) + (row % 83 == 40 ? 4 : 0));
  seam::Options options = seam::detect(y).choice->options;
  const auto path = seam::penalty_path(ones(400), y, seam::Linear{}, 8, 8000, options);
  REQUIRE(path.size() > 1);
  for (const seam::PathStep& step : path) {
    options.penalty = (step.penalty_from + step.penalty_to) / 2;
    CHECK(seam::detect(ones(400), y, seam::Linear{}, options).change_points == step.change_points);
  }
}
