#include <complex>
#include <functional>

#include "support/samples.hpp"

namespace {

using Kind = seam::Choice::Loss;

VectorXd series_of(Index rows, const std::function<double(Index)>& value) {
  VectorXd y(rows);
  for (Index row = 0; row < rows; ++row) y[row] = value(row);
  return y;
}

/// Steps, with any of a trend, correlation, spikes and a rise in the noise.
VectorXd untidy_series(Random& random) {
  const Index rows = 20 + random.below(300);
  const double slope = random.below(3) == 0 ? 0.1 : 0;
  const double correlation = random.below(3) == 0 ? 0.6 : 0;
  const Index noisier_from = random.below(3) == 0 ? rows / 2 : rows;
  double level = 0;
  double noise = 0;
  return series_of(rows, [&](Index row) {
    if (random.below(80) == 0) level = 5 * random.normal();
    noise = correlation * noise + (row < noisier_from ? 1 : 4) * random.normal();
    return level + slope * to_double(row) + noise + (random.below(150) == 0 ? 30 : 0);
  });
}

bool is_near(const Changes& found, const Changes& truth, Index margin) {
  return std::equal(found.begin(), found.end(), truth.begin(), truth.end(),
                    [&](Index a, Index b) { return std::abs(a - b) <= margin; });
}

}  // namespace

TEST_CASE("a period that only evenly spaced steps show is no season", "[choose]") {
  Random random(48);
  // The steps repeat every 3,000 rows, so their third harmonic has the period of the cycle.
  seam::Data data(ones(9000), series_of(9000, [&](Index row) { return to_double(row / 1500 % 2) + random.normal(); }));
  data.set_cycle(1000, series_of(9000, [](Index row) { return to_double(row % 1000); }));
  const seam::Segmentation found = seam::detect(data, seam::Auto{});
  CHECK(is_near(found.change_points, {1500, 3000, 4500, 6000, 7500}, 100));
  CHECK_THAT(found.choice.value_or(seam::Choice{}).reason, !says("season"));
}

TEST_CASE("A run of zeros and then of ones has one change", "[choose]") {
  for (const Index change : {60, 120, 170}) {
    std::vector<double> outcomes(200, 1);
    std::fill_n(outcomes.begin(), change, 0);
    CHECK(seam::detect(outcomes).change_points == Changes{change});
  }
}

TEST_CASE("the values of the response choose the loss", "[choose]") {
  Random random(40);
  const auto loss_of = [](const VectorXd& y) { return seam::detect(y).choice.value_or(seam::Choice{}).loss; };
  CHECK(loss_of(series_of(200, [&](Index) { return to_double(random.below(2)); })) == Kind::logistic);
  CHECK(loss_of(series_of(200, [&](Index) { return random.poisson(4); })) == Kind::poisson);
  CHECK(loss_of(series_of(200, [&](Index) { return std::round(900 + 150 * random.normal()); })) == Kind::linear);
  const auto claim = [&](Index) { return random.below(6) == 0 ? 500 * std::exp(random.normal() / 2) : 0; };
  CHECK(loss_of(series_of(2000, claim)) == Kind::poisson);
}

TEST_CASE("a trend, spikes and correlation make no changes, and hide no step", "[choose]") {
  Random random(41);
  double noise = 0;
  const std::vector<std::function<double(Index)>> backgrounds{
      [&](Index row) { return 0.05 * to_double(row) + random.normal(); },
      [&](Index row) { return (row % 97 == 40 ? 25 : 0) + random.normal(); },
      [&](Index) { return noise = 0.6 * noise + random.normal(); }};
  for (const auto& background : backgrounds) {
    int right = 0;
    for (int trial = 0; trial < 10; ++trial) {
      VectorXd y = series_of(400, background);
      right += seam::detect(y).change_points.empty() ? 1 : 0;
      y.tail(150).array() += 6;
      right += is_near(seam::detect(y).change_points, {250}, 2) ? 1 : 0;
    }
    CHECK(right >= 18);
  }
}

TEST_CASE("a step is found in eight rows, and in the last four of many", "[choose]") {
  CHECK(seam::detect(std::vector{1.1, 0.9, 1.0, 1.2, 5.1, 4.8, 5.0, 5.2}).change_points == Changes{4});
  Random random(42);
  CHECK(seam::detect(series_of(80, [&](Index row) { return (row < 76 ? 0 : 12) + random.normal(); })).change_points ==
        Changes{76});
}

TEST_CASE("units change no answer, and the reported options reproduce it", "[choose]") {
  Random random(43);
  for (int trial = 0; trial < 40; ++trial) {
    CAPTURE(trial);
    // The log scale does depend on the origin. It needs values above 0 that span a wide ratio, and these never do.
    VectorXd y = untidy_series(random);
    y.array() -= y.mean();
    const seam::Segmentation found = seam::detect(y);
    const double scale = std::exp(10 * random.normal()) * (trial % 2 == 0 ? 1 : -1);
    const auto moved = seam::detect(VectorXd(scale * (y.array() + 1e4 * (1 + random.uniform()))));
    REQUIRE(moved.change_points == found.change_points);
    REQUIRE(moved.outliers == found.outliers);

    const seam::Choice choice = found.choice.value_or(seam::Choice{});
    const auto named = seam::detect(ones(y.size()), y, seam::Linear{}, choice.options);
    REQUIRE(named.change_points == found.change_points);
    REQUIRE(named.objective == near(found.objective, 1e-6));
  }
}

TEST_CASE("every option that is given is obeyed", "[choose]") {
  Random random(44);
  const VectorXd y = series_of(200, [&](Index row) { return (row < 93 ? 0 : 5) + random.normal(); });
  const auto found = seam::detect(y, {.penalty = 9.0, .min_segment = 15, .dispersion = 2.0, .trend = true});
  CHECK((found.penalty == 9 && found.min_segment == 15 && found.dispersion == 2));
  CHECK(found.segments.front().coefficients.size() == 2);
  CHECK(seam::detect(y, {.changes = 3}).change_points.size() == 3);
  CHECK(seam::detect(y, {.cuts = Changes{50, 92, 150}}).change_points == Changes{92});
  CHECK(seam::detect(y, {.confidence = 0.9}).changes.size() == 1);
  CHECK_THROWS_AS(seam::detect(y, {.progress = [](double) { return false; }}), seam::Cancelled);
}

TEST_CASE("constant and tiny series have no change", "[choose]") {
  for (const double value : {0.0, 1.0, 7.0, -2.5}) {
    for (const Index rows : {1, 2, 3, 9, 60}) CHECK(seam::detect(VectorXd(value * ones(rows))).change_points.empty());
  }
}
