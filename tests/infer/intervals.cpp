#include "support/reference.hpp"

TEMPLATE_TEST_CASE("95% intervals cover the true change about that often", "[infer][slow]", seam::Logistic,
                   seam::Poisson, seam::Linear) {
  double covered = 0;
  double width = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    const auto sample = simulated({.model = model_of<TestType>,
                                   .rows = 600,
                                   .columns = 1,
                                   .changes = 1,
                                   .size = Design::Size::large,
                                   .seed = seed});
    const seam::Change change =
        seam::detect(sample.x, sample.y, TestType{}, {.changes = 1, .confidence = 0.95}).changes.at(0);
    covered += change.low <= 300 && 300 <= change.high ? 1 : 0;
    width += to_double(change.high - change.low);
  }
  CHECK(covered / 400 >= 0.93);
  CHECK(width / 400 < 300);
}

TEST_CASE("evidence and intervals are those of the exact profile", "[infer]") {
  const auto model = Design::Model::poisson;
  const auto sample = simulated({.model = model, .rows = 400, .columns = 3, .changes = 1, .size = Design::Size::large});
  const seam::Change change =
      seam::detect(sample.x, sample.y, seam::Poisson{}, {.changes = 1, .confidence = 0.95}).changes.at(0);
  const auto split = [&](Index t) { return plain_cost(model, sample, 0, t) + plain_cost(model, sample, t, 400); };
  CHECK(change.evidence == near(plain_cost(model, sample, 0, 400) - split(change.position), 1e-5));
  const double limit = split(change.position) + 7.35 / 2;
  CHECK(split(change.low) <= limit + 0.1);
  CHECK(split(change.high) <= limit + 0.1);
  for (Index t = 10; t <= 390; ++t) {
    if (t < change.low || t > change.high) REQUIRE(split(t) > limit - 0.1);
  }
}

TEST_CASE("an interval's ends hold under exact fits where segments are short and separated", "[infer]") {
  Random random(81);
  const auto model = Design::Model::logistic;
  const auto sample = random_sample(model, random, 400, 3, 25);
  const auto found = seam::detect(sample.x, sample.y, seam::Logistic{}, {.penalty = 5.0, .confidence = 0.95});
  REQUIRE(found.changes.size() > 3);
  for (std::size_t index = 0; index < found.changes.size(); ++index) {
    const seam::Segment& left = found.segments[index];
    const seam::Segment& right = found.segments[index + 1];
    for (const Index t : {found.changes[index].low, found.changes[index].high}) {
      REQUIRE(plain_cost(model, sample, left.begin, t) + plain_cost(model, sample, t, right.end) <=
              left.cost + right.cost + 7.35 / 2 + 0.1);
    }
  }
}

TEST_CASE("fitted values and residuals come on request, in the user's units", "[infer]") {
  auto sample = simulated({.model = Design::Model::linear, .rows = 200, .changes = 1});
  sample.y *= 1000;
  CHECK(seam::detect(sample.x, sample.y, seam::Linear{}).fitted.size() == 0);
  const auto found = seam::detect(sample.x, sample.y, seam::Linear{}, {.fitted = true});
  CHECK(distance(found.fitted + found.residuals, sample.y) < 1e-9);
  CHECK(found.fitted[199] == near(sample.x.row(199).dot(found.segments.back().coefficients)));
}

TEST_CASE("autocorrelated residuals bring a warning, and independent ones do not", "[infer]") {
  Random random(80);
  VectorXd y(1000);
  for (double& value : y) value = random.normal();
  CHECK(seam::detect(ones(1000), y, seam::Linear{}).warnings.empty());
  for (Index row = 1; row < 1000; ++row) y[row] += 0.8 * y[row - 1];
  const auto found = seam::detect(ones(1000), y, seam::Linear{});
  CHECK(std::any_of(found.warnings.begin(), found.warnings.end(),
                    [](const seam::Warning& warning) { return warning.kind == seam::Warning::Kind::autocorrelated; }));
}
