// Small inputs of the kinds that change-point packages get wrong.
#include <limits>

#include "support/samples.hpp"

namespace {

/// A dispersion of 1/2 makes the cost the residual sum of squares.
template <class Method>
seam::Segmentation by_rss(const std::vector<double>& y, seam::Options options) {
  options.dispersion = 0.5;
  return seam::detect(ones(std::ssize(y)), y, seam::Linear{}, options, Method{});
}

}  // namespace

TEMPLATE_TEST_CASE("the minimum segment holds, and pruning waits for it", "[cases]", seam::Fast, seam::Pelt) {
  const auto early = by_rss<TestType>({0, 1, 0, 0, 1}, {.penalty = 0.1, .min_segment = 2});
  CHECK(early.change_points.empty());
  CHECK(early.objective == near(1.2));
  std::vector<double> spike(21);
  spike[0] = 100;
  CHECK(by_rss<TestType>(spike, {.penalty = 1.0, .min_segment = 5}).change_points == Changes{5});
  CHECK_THROWS_WITH(by_rss<TestType>({1, 2, 3, 4, 5}, {.min_segment = 10}), says("10") && says("5"));
  std::vector<double> step(19);
  step.resize(38, 100);
  CHECK(by_rss<TestType>(step, {.min_segment = 20}).segments.size() == 1);
}

TEMPLATE_TEST_CASE("a given number of changes is met or refused", "[cases]", seam::Fast, seam::Pelt) {
  const std::vector<double> y{0, 0.3, 0.2, 0.1, 10, 11, 12, 13};
  CHECK(by_rss<TestType>(y, {.min_segment = 2, .changes = 3}).change_points == Changes{2, 4, 6});
  CHECK_THROWS_WITH(by_rss<TestType>(y, {.min_segment = 2, .changes = 4}), says("room for 3"));
  const auto three = by_rss<TestType>({1, 2, 4}, {.min_segment = 1, .changes = 1});
  REQUIRE(three.change_points == Changes{2});
  CHECK(three.segments[0].coefficients[0] == near(1.5));
  CHECK(three.segments[1].coefficients[0] == near(4));
  CHECK(by_rss<TestType>({1, 2, 3, 4, 5, 6, 7, 8}, {.min_segment = 1, .changes = 3}).change_points == Changes{2, 4, 6});
}

TEMPLATE_TEST_CASE("data with no noise have the changes that they show, and no others", "[cases]", seam::Fast,
                   seam::Pelt) {
  for (const double level : {0.0, 0.1, -7e12}) {
    const auto flat = seam::detect(ones(50), level * ones(50), seam::Linear{}, {}, TestType{});
    CHECK(flat.change_points.empty());
    CHECK(std::isfinite(flat.objective + flat.dispersion + flat.segments[0].standard_errors[0]));
    CHECK(flat.warnings.empty());
  }
  const VectorXd x = VectorXd::LinSpaced(200, 0.1, 33.3);
  VectorXd y = 2 * x.array() + 1;
  CHECK(seam::detect(seam::with_intercept(x), y, seam::Linear{}, {}, TestType{}).change_points.empty());
  y.tail(100).array() += 5;
  CHECK(seam::detect(seam::with_intercept(x), y, seam::Linear{}, {}, TestType{}).change_points == Changes{100});
}

TEMPLATE_TEST_CASE("zeros cost nothing, and huge counts after them are one change", "[cases]", seam::Fast, seam::Pelt) {
  const auto zeros = seam::detect(ones(20), VectorXd::Zero(20), seam::Poisson{}, {}, TestType{});
  CHECK(zeros.change_points.empty());
  CHECK(zeros.objective == 0);
  CHECK(zeros.segments[0].separated);
  Random random(1);
  VectorXd y = VectorXd::Zero(200);
  y.tail(100) = (1e6 + 1e3 * even_noise(random, 100).array()).round();
  CHECK(seam::detect(ones(200), y, seam::Poisson{}, {}, TestType{}).change_points == Changes{100});
}

TEMPLATE_TEST_CASE("separated segments are found and marked", "[cases]", seam::Fast, seam::Pelt) {
  Random random(2);
  VectorXd x(400);
  VectorXd y(400);
  for (Index row = 0; row < 400; ++row) {
    x[row] = to_double(1 + random.below(2)) * (random.below(2) == 0 ? 1 : -1);
    y[row] = (x[row] > 0) == (row < 200) ? 1 : 0;
  }
  const auto found = seam::detect(seam::with_intercept(x), y, seam::Logistic{}, {}, TestType{});
  REQUIRE(found.change_points == Changes{200});
  CHECK(found.segments[0].separated);
  CHECK(found.segments[1].separated);
}

TEMPLATE_TEST_CASE("columns that add nothing change nothing", "[cases][slow]", seam::Logistic, seam::Poisson,
                   seam::Linear, seam::Lasso) {
  Random random(3);
  const seam::Options options{.penalty = 9.0, .min_segment = 15};
  auto sample = random_sample(model_of<TestType>, random, 400, 2, 80);
  for (int draw = 0; draw < 9 && seam::detect(sample.x, sample.y, TestType{}, options).change_points.empty(); ++draw)
    sample = random_sample(model_of<TestType>, random, 400, 2, 80);
  const auto plain = seam::detect(sample.x, sample.y, TestType{}, options);
  REQUIRE(!plain.change_points.empty());
  MatrixXd wider(400, 4);
  wider << sample.x, 2 - 3 * sample.x.col(1).array(), VectorXd::Zero(400);
  const auto found = seam::detect(wider, sample.y, TestType{}, options);
  CHECK(found.change_points == plain.change_points);
  CHECK(found.objective == near(plain.objective, 1e-5));
  for (int run = 0; run < 100; ++run)
    REQUIRE(seam::detect(sample.x, sample.y, TestType{}, options).objective == plain.objective);
}

TEST_CASE("a bad value is refused with its place", "[cases]") {
  for (const double bad : {std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::infinity()}) {
    MatrixXd x = MatrixXd::Ones(30, 3);
    x(17, 2) = bad;
    CHECK_THROWS_WITH(seam::detect(x, ones(30), seam::Linear{}), says("x(17, 2)"));
    CHECK_THROWS_WITH(seam::detect(ones(30), x.col(2), seam::Linear{}), says("y[17]"));
  }
  VectorXd y = VectorXd::Zero(30);
  y[17] = 2;
  CHECK_THROWS_WITH(seam::detect(ones(30), y, seam::Logistic{}), "y[17] is 2; Logistic needs values from 0 to 1");
  y[17] = -1;
  CHECK_THROWS_WITH(seam::detect(ones(30), y, seam::Poisson{}), "y[17] is -1; Poisson needs values from 0 up");
}
