// What must not move a change, under every model for measurements.
#include "support/samples.hpp"

namespace {

using Named = seam::Spec::Model;

seam::Segmentation search_under(Named model, const std::vector<double>& y, const std::vector<double>& weights = {},
                                const std::vector<double>& times = {}) {
  seam::Series series;
  series.add("y", y);
  seam::Request request{.responses = {"y"}, .spec = {.model = model}};
  if (!weights.empty()) series.add(request.weights = "w", weights);
  if (!times.empty()) series.add({.name = request.order_by = "t", .kind = seam::Variable::Kind::time, .values = times});
  return seam::detect(series, request).findings.front().segmentation;
}

std::vector<double> positive_steps(Random& random) {
  std::vector<double> y;
  double level = 0;
  for (Index row = 60 + random.below(150); row > 0; --row) {
    if (random.below(50) == 0) level = 3 * random.normal();
    y.push_back(30 + level + random.normal());
  }
  return y;
}

constexpr std::array measuring_models{Named::automatic, Named::linear,  Named::huber,    Named::quantile, Named::rank,
                                      Named::joinpoint, Named::meanvar, Named::variance, Named::gamma,    Named::lasso};

}  // namespace

TEST_CASE("no scale moves a change, and no cost is negative", "[pipeline]") {
  Random random(190);
  for (const Named model : measuring_models) {
    for (int power = -12; power <= 21; power += 3) {
      std::vector<double> y = positive_steps(random);
      const seam::Segmentation found = search_under(model, y);
      for (double& value : y) value *= std::pow(10.0, power);
      const seam::Segmentation scaled = search_under(model, y);
      CAPTURE(name_of(model), power);
      // A median's cost is flat between neighbours, so two of its answers can tie.
      if (model != Named::quantile) REQUIRE(scaled.change_points == found.change_points);
      REQUIRE(scaled.objective == near(found.objective, 1e-4));
      for (const seam::Segment& segment : scaled.segments) REQUIRE(segment.cost >= 0);
    }
  }
}

TEST_CASE("rows of weight 0 move no change", "[pipeline]") {
  Random random(191);
  for (const Named model : measuring_models) {
    const std::vector<double> y = positive_steps(random);
    std::vector<double> times;
    std::array<std::vector<double>, 3> padded;
    Changes places;
    const auto add = [&](double value, double weight, double time) {
      padded[0].push_back(value);
      padded[1].push_back(weight);
      padded[2].push_back(time);
    };
    for (const double value : y) {
      times.push_back(to_double(std::ssize(times)));
      while (random.below(2) == 0) add(1000 * random.uniform(), 0, times.back() - 0.5);
      places.push_back(std::ssize(padded[0]));
      add(value, 1, times.back());
    }
    Changes expected = search_under(model, y, {}, times).change_points;
    for (Index& change : expected) change = places[seam::detail::to_size(change)];
    CAPTURE(name_of(model));
    REQUIRE(search_under(model, padded[0], padded[1], padded[2]).change_points == expected);
  }
}

TEST_CASE("a row of weight 0 is in no estimate, and still has its fitted value", "[pipeline]") {
  Random random(192);
  const auto sample = random_sample(Design::Model::linear, random, 300, 2, 100);
  const auto even = Eigen::seq(0, 299, 2);
  seam::Data data(sample.x, sample.y);
  data.set_weights(VectorXd::NullaryExpr(300, [](Index row) { return to_double(1 - row % 2); }).eval());
  const seam::Segmentation all = seam::detect(data, seam::RobustLinear{}, {.fitted = true});
  const seam::Segmentation half = seam::detect(sample.x(even, Eigen::all), sample.y(even), seam::RobustLinear{});
  CHECK(all.dispersion == near(half.dispersion, 1e-9));
  CHECK(all.objective == near(half.objective));
  CHECK(all.fitted[299] == near(sample.x.row(299).dot(all.segments.back().coefficients), 1e-4));
}

TEST_CASE("times since 1970 keep their trend", "[pipeline]") {
  Random random(92);
  const VectorXd steps = VectorXd::LinSpaced(400, 0, 399);
  VectorXd y = even_noise(random, 400) + steps / 10;
  y.tail(200).array() += 8;
  for (const double origin : {1.7e9, 1.7e12, 1.7e15}) {
    seam::Data data(ones(400), y);
    data.set_times(VectorXd(steps.array() + origin));
    for (const seam::Segmentation& found : {seam::detect(data, seam::Linear{}, {.trend = true}),
                                            seam::detect(data, seam::Lasso{}, {.penalty = 20.0, .trend = true})}) {
      CHECK(found.change_points == Changes{200});
      CHECK(std::abs(found.segments[0].coefficients[1] - 0.1) < 0.01);
    }
  }
}

TEST_CASE("a column's copy, converted and rounded, does not move the lasso's changes", "[pipeline]") {
  const auto sample = simulated({.model = Design::Model::linear, .rows = 300, .columns = 8, .changes = 2});
  MatrixXd wider(300, 11);
  wider << sample.x, (sample.x.leftCols(3).array() * -180).round();
  const auto found = seam::detect(sample.x, sample.y, seam::Lasso{});
  const auto beside = seam::detect(wider, sample.y, seam::Lasso{});
  CHECK(beside.change_points == found.change_points);
  CHECK(std::abs(beside.objective - found.objective) < 1e-6 * found.objective);
}
