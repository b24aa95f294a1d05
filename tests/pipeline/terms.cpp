#include "support/reference.hpp"

TEST_CASE("lags are predictors, and the rows whose past is not whole still count", "[pipeline]") {
  Random random(180);
  constexpr Index rows = 300;
  VectorXd y = VectorXd::Zero(rows);
  VectorXd times(rows);
  MatrixXd x = MatrixXd::Ones(rows, 3);
  VectorXd weights = VectorXd::Ones(rows);
  for (Index row = 0; row < rows; ++row) {
    times[row] = to_double(row) + (row >= 70 ? 5 : 0);
    if (row < 2 || row == 70 || row == 71) weights[row] = 0;
    if (row >= 2) x.row(row) << 1, y[row - 1], y[row - 2];
    y[row] = (row < 150 ? 0.8 : -0.5) * x(row, 1) + random.normal();
  }
  seam::Data lagged(ones(rows), y);
  lagged.set_times(times);
  seam::Data by_hand(x, y);
  by_hand.set_weights(weights);
  const seam::Segmentation found = seam::detect(lagged, seam::Linear{}, {.dispersion = 1.0, .lags = 2});
  const seam::Segmentation expected =
      seam::detect(by_hand, seam::Linear{}, {.penalty = found.penalty, .dispersion = 1.0});
  REQUIRE(!found.change_points.empty());
  CHECK(found.change_points == expected.change_points);
  CHECK(distance(found.segments[0].coefficients, expected.segments[0].coefficients) < 1e-9);
}

TEST_CASE("shared coefficients nearly always reach the best single change, and leave the penalty alone", "[pipeline]") {
  Random random(181);
  int reached = 0;
  for (int trial = 0; trial < 10; ++trial) {
    constexpr Index rows = 80;
    seam::Simulation joint{.x = MatrixXd::Zero(rows, 6), .y = VectorXd(rows)};
    for (Index row = 0; row < rows; ++row) {
      joint.x(row, 0) = random.normal() + (row >= 40 ? 1 : 0);
      joint.x(row, 1 + row % 4) = 1;
      joint.y[row] = 2 * joint.x(row, 0) + to_double(row % 4) + (row >= 30 + 2 * trial ? 5 : 0) + random.normal();
    }
    double least = 1e300;
    for (Index change = 10; change <= rows - 10; ++change) {
      for (Index row = 0; row < rows; ++row) joint.x(row, 5) = row >= change ? 1 : 0;
      least = std::min(least, plain_cost(Design::Model::linear, joint, 0, rows));
    }
    seam::Data data(ones(rows), joint.y);
    data.set_shared(joint.x.col(0));
    const auto found =
        seam::detect(data, seam::Linear{}, {.changes = 1, .dispersion = 1.0, .season = 4}, seam::Exact{});
    CAPTURE(trial);
    CHECK(found.penalty == near(std::log(to_double(rows)), 1e-12));
    CHECK(found.objective - found.penalty >= least - 1e-6);
    reached += found.objective - found.penalty <= least + 1e-6 ? 1 : 0;
    CHECK(found.shared.tail(4).sum() == near(0, 1e-9));
    CHECK(!found.optimal);
  }
  CHECK(reached >= 9);
}

TEST_CASE("all the searches of a run share one copy of the predictors, and give what a fresh copy does", "[pipeline]") {
  using namespace seam::detail;
  const auto sample = simulated({.model = Design::Model::linear, .rows = 400, .columns = 3, .changes = 1});
  const Engine plain = engine_of(factory_of(seam::Linear{}), seam::Fast{});
  for (const bool trend : {false, true}) {
    std::vector<Columns> searched;
    const Engine watched{
        plain, [&](const Rows& rows, const seam::Spec& spec, std::optional<double> dispersion, int threads) {
          auto made = plain.segmenter(rows, spec, dispersion, threads);
          searched.push_back(made->rows().x);
          Rows fresh = rows;
          fresh.x.working = nullptr;
          CHECK(
              distance(made->fit({200}, false).found.segments[1].coefficients,
                       plain.segmenter(fresh, spec, dispersion, 1)->fit({200}, false).found.segments[1].coefficients) <
              1e-9);
          return made;
        }};
    Arrays source(static_cast<Rows>(seam::Data(sample.x, sample.y)));
    run<Extent::any_spec>(source,
                          planner_for<Extent::any_spec>(watched, {.trend = trend, .season = 4, .long_run = true}), {});
    REQUIRE(searched.size() >= 3);
    for (const Columns& x : searched) CHECK(&x[0] == &searched.front()[0]);
  }
}

TEST_CASE("Auto takes a calendar's season only where the rows have it", "[pipeline]") {
  Random random(182);
  for (const double size : {0.0, 8.0}) {
    VectorXd y = even_noise(random, 240);
    VectorXd phases(240);
    for (Index row = 0; row < y.size(); ++row) {
      phases[row] = to_double((row + 5) % 12);
      y[row] += (phases[row] == 11 ? size : 0) + (row >= 100 ? 8 : 0) + (row == 171 ? 500 : 0);
    }
    seam::Data data(ones(240), y);
    data.set_cycle(12, phases);
    const seam::Segmentation found = seam::detect(data, seam::Auto{});
    CHECK(found.change_points == Changes{100});
    CHECK(found.outliers == Changes{171});
    REQUIRE(found.shared.size() == (size > 0 ? 12 : 0));
    if (size > 0) CHECK(found.shared[11] == near(size * 11 / 12, 0.7));
  }
}

TEST_CASE("a proof does not outlast a change that the check drops", "[pipeline]") {
  Random random(183);
  for (const bool trend : {false, true}) {
    VectorXd y = even_noise(random, 200);
    y.tail(80).array() += 20;
    seam::Series series;
    series.add("y", std::vector(y.begin(), y.end()));
    const auto search = [&](double dispersion, bool check) {
      seam::Request request;
      request.spec = {.model = seam::Spec::Model::linear, .trend = trend, .dispersion = dispersion, .check = check};
      request.method = seam::Request::Method::exact;
      return seam::detect(series, request).findings.front().segmentation;
    };
    CHECK(search(2, true).optimal);
    // So low a dispersion gives false changes, which the check drops.
    const seam::Segmentation best = search(0.01, false);
    const seam::Segmentation checked = search(0.01, true);
    REQUIRE(checked.change_points.size() < best.change_points.size());
    CHECK(best.optimal);
    CHECK(!checked.optimal);
    CHECK(checked.lower_bound == near(best.lower_bound, 1e-6));
  }
}
