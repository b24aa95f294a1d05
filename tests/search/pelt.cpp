#include <numbers>

#include "support/reference.hpp"

TEMPLATE_TEST_CASE("Pelt equals an unpruned search, for a penalty and for each number of changes", "[search][slow]",
                   seam::Logistic, seam::Poisson, seam::Linear) {
  Random random(50);
  for (int trial = 0; trial < 100; ++trial) {
    const Index rows = 8 + random.below(25);
    const auto sample = random_sample(model_of<TestType>, random, rows, 1 + random.below(3), 8);
    seam::Options options{.penalty = 5 * random.uniform(), .min_segment = 1 + random.below(8), .dispersion = 1.0};
    const auto found = seam::detect(sample.x, sample.y, TestType{}, options, seam::Pelt{});
    const auto costs = unpruned_costs(rows, found.min_segment, [&](Index begin, Index end) {
      return plain_cost(model_of<TestType>, sample, begin, end);
    });
    CAPTURE(trial);
    REQUIRE(found.objective == near(least_objective(costs, found.penalty), 1e-4));
    options.penalty = 0.0;
    for (Index changes = 0; changes < std::ssize(costs) && trial < 25; ++changes) {
      options.changes = changes;
      const auto exactly = seam::detect(sample.x, sample.y, TestType{}, options, seam::Pelt{});
      REQUIRE(std::ssize(exactly.change_points) == changes);
      REQUIRE(exactly.objective == near(costs[static_cast<std::size_t>(changes)], 1e-4));
      REQUIRE(std::ssize(seam::detect(sample.x, sample.y, TestType{}, options).change_points) == changes);
    }
  }
}

TEST_CASE("pruning stays valid under the terms of MBIC and MDL", "[search]") {
  Random random(51);
  for (int trial = 0; trial < 30; ++trial) {
    const auto sample = random_sample(Design::Model::poisson, random, 40, 2, 8);
    const bool mdl = trial % 2 == 0;
    const double unit = mdl ? std::numbers::log2e : 1;
    const seam::Options options{
        .penalty = mdl ? seam::Criterion::mdl : seam::Criterion::mbic, .min_segment = 3, .dispersion = 1.0};
    const auto costs = unpruned_costs(40, 3, [&](Index begin, Index end) {
      return plain_cost(Design::Model::poisson, sample, begin, end) + unit * std::log(to_double(end - begin) / 40);
    });
    REQUIRE(seam::detect(sample.x, sample.y, seam::Poisson{}, options, seam::Pelt{}).objective ==
            near(least_objective(costs, unit * 2 * std::log(40)), 1e-4));
  }
}

TEMPLATE_TEST_CASE("changes fall only at the allowed cuts, and are the best there", "[search]", seam::Fast,
                   seam::Pelt) {
  Random random(52);
  int best = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const auto sample = random_sample(Design::Model::linear, random, 60, 2);
    Changes cuts{0};
    for (int cut = 0; cut < 8; ++cut) cuts.push_back(random.below(60));
    const auto costs = unpruned_costs(60, 4, [&](Index begin, Index end) {
      return std::count(cuts.begin(), cuts.end(), begin) > 0 ? plain_cost(Design::Model::linear, sample, begin, end)
                                                             : 1e9;
    });
    const auto found = seam::detect(sample.x, sample.y, seam::Linear{},
                                    {.penalty = 3.0, .min_segment = 4, .dispersion = 1.0, .cuts = cuts}, TestType{});
    for (const Index change : found.change_points) REQUIRE(std::count(cuts.begin(), cuts.end(), change) > 0);
    best += found.objective == near(least_objective(costs, 3)) ? 1 : 0;
  }
  // Fast gives no proof, and may miss a near tie.
  CHECK(best >= (std::is_same_v<TestType, seam::Pelt> ? 20 : 19));
}

TEST_CASE("the penalty is the number given, or the paper's BIC", "[search]") {
  const auto sample = simulated({.rows = 200});
  CHECK(seam::detect(sample.x, sample.y, seam::Logistic{}, {.penalty = 12}).penalty == 12);
  CHECK(seam::detect(sample.x, sample.y, seam::Logistic{}).penalty == near(6 * std::log(200) / 2));
}
