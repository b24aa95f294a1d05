#include "support/samples.hpp"

TEMPLATE_TEST_CASE("Fast nearly always gives Pelt's answer, and is never far from it", "[search][slow]", seam::Logistic,
                   seam::Poisson, seam::Linear) {
  Random random(60);
  int same = 0;
  int close = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const auto sample = random_sample(model_of<TestType>, random, 250, 1 + random.below(4), 60);
    const auto exact = seam::detect(sample.x, sample.y, TestType{}, {}, seam::Pelt{});
    const double gap = seam::detect(sample.x, sample.y, TestType{}).objective - exact.objective;
    REQUIRE(gap <= exact.penalty / 2);
    close += gap <= exact.penalty / 4 ? 1 : 0;
    same += gap < 1e-5 ? 1 : 0;
  }
  CHECK(close >= 19);
  CHECK(same >= 18);
}

TEST_CASE("Fast is near Pelt for a given number of changes, too few or too many", "[search][slow]") {
  Random random(67);
  int close = 0;
  for (Index changes = 0; changes < 10; ++changes) {
    const auto sample = random_sample(Design::Model::poisson, random, 250, 2, 60);
    const auto exact = seam::detect(sample.x, sample.y, seam::Poisson{}, {.changes = changes}, seam::Pelt{});
    const auto found = seam::detect(sample.x, sample.y, seam::Poisson{}, {.changes = changes});
    REQUIRE(std::ssize(found.change_points) == changes);
    REQUIRE(found.objective == near(exact.objective, exact.penalty / 4));
    close += found.objective == near(exact.objective, exact.penalty / 20) ? 1 : 0;
  }
  CHECK(close >= 9);
}

TEST_CASE("Fast passes over calm chunks, but not one with a brief segment anywhere in it", "[search]") {
  Random random(68);
  const seam::Simulation calm = random_sample(Design::Model::linear, random, 6500, 3, 1000000);
  const auto model = model_for(calm.x, calm.y, seam::Linear{});
  const seam::detail::Rules rules{.rows = 6500, .min_segment = 10, .penalty = 2 * std::log(6500.0)};
  // By chance, about one calm chunk in three has a stretch that is worth a look.
  int passed_over = 0;
  for (Index begin = 0; begin + 1024 <= 6500; begin += 1024)
    passed_over += seam::detail::survey(model->terms(), rules, {begin, begin + 1024}, 256) == Changes{} ? 1 : 0;
  CHECK(passed_over >= 3);
  int placed = 0;
  for (int trial = 0; trial < 10; ++trial) {
    VectorXd y = calm.y;
    const Index first = trial == 0 ? 6500 / 3 - 5 : 100 + random.below(6000);
    y.segment(first, 10).array() += 4.5;
    CAPTURE(first);
    const seam::Segmentation found = seam::detect(calm.x, y, seam::Linear{});
    // The optimum itself may take in a neighbouring row or two, so the true places are the yardstick for the objective.
    const auto truth = seam::detect(calm.x, y, seam::Linear{}, {.cuts = Changes{first, first + 10}}, seam::Pelt{});
    CHECK(found.objective <= truth.objective + 1e-3);
    placed += seam::hausdorff_distance(found.change_points, {first, first + 10}, 6500) <= 3 ? 1 : 0;
  }
  CHECK(placed >= 7);
}

TEST_CASE("the costs of a scan show a burst that lies across the proposals' grid", "[search]") {
  Random random(69);
  const seam::detail::Rules rules{.rows = 1500, .min_segment = 10, .penalty = 2 * std::log(1500.0)};
  int listed = 0;
  for (int trial = 0; trial < 10; ++trial) {
    seam::Simulation sample = random_sample(Design::Model::linear, random, 1500, 3, 1000000);
    const Index first = 105 + 10 * random.below(130);
    sample.y.segment(first, 10).array() += 5;
    const auto model = model_for(sample.x, sample.y, seam::Linear{});
    seam::detail::WarmStarts guesses;
    const Changes moves = promising_moves(model->fitter(), {}, rules, true, guesses);
    listed += std::ranges::count(moves, first) > 0 && std::ranges::count(moves, first + 10) > 0 ? 1 : 0;
  }
  CHECK(listed >= 7);
}

TEST_CASE("Fast finds a slight segment that is longer than the stretches that it joins", "[search][slow]") {
  // The noise alternates, so no stretch shows a change by chance, and one change alone gains under a penalty.
  constexpr Index rows = 600000;
  const MatrixXd x =
      MatrixXd::NullaryExpr(rows, 2, [](Index row, Index j) { return j == 0 || row % 4 < 2 ? 1.0 : -1.0; });
  VectorXd y = VectorXd::NullaryExpr(rows, [](Index row) { return row % 2 == 0 ? 1.0 : -1.0; });
  y.segment(200000, 200000).array() += 0.027;
  const auto found = seam::detect(x, y, seam::Linear{}, {.dispersion = 1.0});
  CHECK(seam::hausdorff_distance(found.change_points, {200000, 400000}, rows) < 2000);
}

TEST_CASE("a few absurd values in a predictor do not lead Fast astray", "[search][slow]") {
  Random random(64);
  int misses = 0;
  for (int trial = 0; trial < 20; ++trial) {
    auto sample = random_sample(Design::Model::poisson, random, 300, 3, 150);
    for (int slip = 0; slip < 3; ++slip) sample.x(random.below(300), 1) = 99999;
    const auto exact = seam::detect(sample.x, sample.y, seam::Poisson{}, {}, seam::Pelt{});
    misses += seam::detect(sample.x, sample.y, seam::Poisson{}).objective > exact.objective + exact.penalty / 4 ? 1 : 0;
  }
  CHECK(misses <= 1);
}

TEST_CASE("Fast finds Pelt's optimum in runs of zeros and ones", "[search][slow]") {
  Random random(65);
  for (int trial = 0; trial < 10; ++trial) {
    VectorXd y = VectorXd::Zero(400);
    for (Index row = 1; row < y.size(); ++row) y[row] = random.below(12) == 0 ? 1 - y[row - 1] : y[row - 1];
    const auto exact = seam::detect(ones(400), y, seam::Logistic{}, {}, seam::Pelt{});
    REQUIRE(seam::detect(ones(400), y, seam::Logistic{}).objective == near(exact.objective, exact.penalty / 4));
  }
}

TEST_CASE("Fast comes near Pelt's optimum among the hundred changes of a daily cycle", "[search]") {
  Random random(66);
  VectorXd y(1200);
  for (Index row = 0; row < y.size(); ++row) y[row] = 0.3 * random.normal() + ((row + 5) % 24 < 12 ? 1 : -1);
  // BIC would take the closed form, and this is a test of the search by fits.
  const seam::Options options{.penalty = seam::Criterion::mbic, .dispersion = 0.5};
  const auto exact = seam::detect(ones(1200), y, seam::Linear{}, options, seam::Pelt{});
  REQUIRE(exact.change_points.size() > 50);
  CHECK(seam::detect(ones(1200), y, seam::Linear{}, options).objective == near(exact.objective, 2 * exact.penalty));
}

TEST_CASE("a long series with many changes, refined in windows, matches Pelt", "[search][slow]") {
  Random random(61);
  const auto sample = random_sample(Design::Model::linear, random, 34000, 2, 60);
  const auto exact = seam::detect(sample.x, sample.y, seam::Linear{}, {}, seam::Pelt{});
  REQUIRE(exact.change_points.size() > 100);
  CHECK(seam::detect(sample.x, sample.y, seam::Linear{}).objective == near(exact.objective, exact.penalty / 4));
}

TEST_CASE("a change too slight for any chunk is found", "[search]") {
  Random random(62);
  auto sample = random_sample(Design::Model::linear, random, 60000, 2, 1000000000);
  sample.y = sample.x.col(1) + even_noise(random, 60000);
  sample.y.segment(25000, 10000).array() += 0.12;
  CHECK(seam::hausdorff_distance(seam::detect(sample.x, sample.y, seam::Linear{}).change_points, {25000, 35000},
                                 60000) < 1500);
}

TEST_CASE("a jump of any size lands on its row", "[search]") {
  Random random(63);
  for (const double jump : {1e2, 1e5, 1e9}) {
    VectorXd y = even_noise(random, 3000);
    y.tail(3000 - 1234).array() += jump;
    CHECK(seam::detect(ones(y.size()), y, seam::Linear{}).change_points == Changes{1234});
  }
}
