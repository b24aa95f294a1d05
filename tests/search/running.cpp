#include "support/reference.hpp"

TEMPLATE_TEST_CASE("running costs and block costs stay near the exact ones", "[search]", seam::Logistic, seam::Poisson,
                   seam::Linear) {
  int running_near = 0;
  int within_estimate = 0;
  int sharp = 0;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const auto sample = simulated({.model = model_of<TestType>, .rows = 900, .columns = 3, .changes = 0, .seed = seed});
    const auto owned = model_for(sample.x, sample.y, TestType{});
    const auto& model = *owned;
    auto running = seam::detail::running_costs(model, 10, 0.1);
    seam::detail::BlockCosts blocks(model.fitter(), 10, 0.01);
    // Eleven segments fill one pack and part of a second.
    for (Index slot = 0; slot < 11; ++slot) {
      running.open(30 * slot, slot - 1);
      blocks.open(30 * slot, slot - 1);
      running.extend(30 * slot + 30);
      blocks.extend(30 * slot + 30);
    }
    running.extend(900);
    blocks.extend(900);
    for (Index slot = 10; slot >= 0; --slot) {
      const double exact = plain_cost(model_of<TestType>, sample, 30 * slot, 900);
      running_near += running.cost(slot) == near(exact, 1) ? 1 : 0;
      within_estimate += blocks.cost(slot) == near(exact, 2 * blocks.error_estimate(slot) + 0.01) ? 1 : 0;
      blocks.sharpen(slot);
      CHECK(blocks.error_estimate(slot) <= 0.01);
      sharp += blocks.cost(slot) == near(exact, 0.05) ? 1 : 0;
    }
  }
  // Of 220. The estimate is the leading term of the error, and no bound.
  CHECK(running_near >= 209);
  CHECK(within_estimate >= 209);
  CHECK(sharp >= 209);
}

TEST_CASE("a segment owes nothing for the rows that passed while its lane was idle", "[search]") {
  const auto sample = simulated({.model = Design::Model::linear, .rows = 200, .columns = 3, .changes = 0});
  const auto model = model_for(sample.x, sample.y, seam::Linear{});
  auto running = seam::detail::running_costs(*model, 10, 0.1);
  running.open(0, -1);
  running.extend(100);
  running.open(100, 0);
  running.extend(120);
  auto fitter = model->fitter();
  CHECK(running.cost(1) == near(fit_rows(fitter, {100, 120}).cost, 0.01));
}

TEST_CASE("a column that is constant in one segment is set aside there", "[search]") {
  Random random(20);
  MatrixXd x = MatrixXd::Ones(100, 3);
  VectorXd y(100);
  for (Index row = 0; row < 100; ++row) {
    x(row, 1) = row < 50 ? 7 : random.normal();
    x(row, 2) = random.normal();
    y[row] = (row < 50 ? 3 : 9 + x(row, 1)) + 2 * x(row, 2) + 0.01 * random.normal();
  }
  const auto found = seam::detect(x, y, seam::Linear{}, {.cuts = Changes{50}});
  REQUIRE(found.change_points == Changes{50});
  CHECK(found.segments[0].rank_deficient);
  CHECK(!found.segments[1].rank_deficient);
  CHECK(distance(found.segments[0].coefficients, vector_of({3, 0, 2})) < 0.01);
  CHECK(found.segments[0].standard_errors[1] == 0);
  CHECK(found.segments[0].standard_errors[0] == near(0.0014, 0.0005));
}
