#include "huber.hpp"
#include "mean_and_variance.hpp"
#include "support/samples.hpp"

namespace {

template <seam::LinearPredictorLoss Loss>
void check_derivatives(const Loss& loss, const std::vector<double>& responses) {
  using seam::detail::Pack;
  constexpr double step = 1e-5;
  Pack etas;
  etas = seam::detail::load(std::array{-9.0, -2.2, -0.4, 0.0, 0.3, 1.1, 3.7, 9.0}.data());
  for (const double y : responses) {
    const auto lanes = loss.expand(etas, seam::constant<Pack>(y));
    for (Index lane = 0; lane < seam::detail::lane_count; ++lane) {
      const double eta = etas[lane];
      CAPTURE(eta, y);
      const auto here = loss.expand(eta, y);
      const auto above = loss.expand(eta + step, y);
      const auto below = loss.expand(eta - step, y);
      const auto close = [](double value) { return Approx(value).epsilon(1e-6).margin(1e-8); };
      REQUIRE(here.slope == close((above.value - below.value) / (2 * step)));
      REQUIRE(here.curvature == close((above.slope - below.slope) / (2 * step)));
      REQUIRE(lanes.value[lane] == close(here.value));
      REQUIRE(lanes.slope[lane] == close(here.slope));
      REQUIRE(lanes.curvature[lane] == close(here.curvature));
    }
  }
}

}  // namespace

TEST_CASE("the quick logistic loss keeps six digits far into its tails, and is not used for many trials", "[loss]") {
  const MatrixXd x = VectorXd::LinSpaced(125, -1, 1);
  VectorXd y(125);
  for (Index row = 0; row < y.size(); ++row) y[row] = to_double(row % 2);
  const auto model = model_for(x, y, seam::Logistic{});
  for (const double theta : {0.0, 0.1, -3.0, 20.0}) {
    seam::detail::Tile full;
    seam::detail::Tile quick;
    model->terms().evaluate({0, 125}, vector_of({theta}), full);
    model->quick_terms().evaluate({0, 125}, vector_of({theta}), quick);
    for (std::size_t row = 0; row < 125; ++row) {
      CAPTURE(theta, row);
      REQUIRE(quick.value.at(row) == Approx(full.value.at(row)).epsilon(5e-6).margin(1e-14));
      REQUIRE(quick.slope.at(row) == Approx(full.slope.at(row)).epsilon(5e-6));
      REQUIRE(quick.curvature.at(row) == Approx(full.curvature.at(row)).epsilon(5e-6));
    }
  }
  const auto heavy = model_for(x, y, seam::Logistic{}, {.dispersion = 1e-6});
  CHECK(heavy->quick_terms().value({0, 125}, vector_of({1})) == heavy->terms().value({0, 125}, vector_of({1})));
}

TEST_CASE("each loss's derivatives match finite differences, in scalars and in lanes", "[loss]") {
  check_derivatives(seam::Logistic{}, {0, 0.3, 1});
  check_derivatives(seam::Poisson{}, {0, 1, 40});
  check_derivatives(seam::Linear{}, {-3, 0.5});
  check_derivatives(Huber{}, {-3, 0.5});
  check_derivatives(seam::Probit{}, {0, 0.3, 1});
  check_derivatives(seam::Glm<seam::Binomial, seam::LogitLink>{}, {0, 0.3, 1});
  check_derivatives(seam::Glm<seam::Gamma, seam::LogLink>{}, {0.2, 7});
  check_derivatives(seam::Glm{seam::NegativeBinomial(2.5), seam::LogLink{}}, {0, 1, 40});
}

TEST_CASE("the general loss's gradient matches finite differences", "[loss]") {
  const seam::Observation z{{nullptr, 0, Eigen::InnerStride<>(1)}, 1.7};
  const VectorXd theta = vector_of({0.4, -0.3});
  VectorXd gradient(2);
  MeanAndVariance::gradient(z, theta, gradient);
  for (Index j = 0; j < 2; ++j) {
    const VectorXd step = 1e-6 * VectorXd::Unit(2, j);
    CHECK(gradient[j] ==
          near((MeanAndVariance::value(z, theta + step) - MeanAndVariance::value(z, theta - step)) / 2e-6));
  }
}

TEST_CASE("every method finds the changes of a general loss in most draws", "[loss]") {
  Random random(5);
  std::array<std::vector<double>, 4> errors;
  for (int trial = 0; trial < 7; ++trial) {
    VectorXd y = even_noise(random, 180);
    y.tail(60) *= 5;
    y.tail(120).array() += 4;
    const auto error = [&](const auto& method) {
      const auto found =
          seam::detect(MatrixXd(180, 0), y, MeanAndVariance{}, {.penalty = 12.0, .min_segment = 25}, method);
      return to_double(seam::hausdorff_distance(found.change_points, {60, 120}, 180));
    };
    errors[0].push_back(error(seam::Pelt{}));
    errors[1].push_back(error(seam::Fast{}));
    errors[2].push_back(error(seam::SeN{}));
    errors[3].push_back(error(seam::SeGD{}));
  }
  CHECK(seam::detail::median(errors[0]) <= 3);
  CHECK(errors[1] == errors[0]);
  CHECK(seam::detail::median(errors[2]) <= 10);
  // One step size does not suit both a mean and a log spread, so SeGD is the roughest.
  CHECK(seam::detail::median(errors[3]) <= 30);
}

TEST_CASE("Huber's loss passes over outliers that least squares takes for changes", "[loss]") {
  Random random(6);
  VectorXd y = 1e4 * (even_noise(random, 300) + 40 * VectorXd::Unit(300, 70));
  y.tail(150).array() += 1e5;
  CHECK(seam::detect(ones(300), y, Huber{}).change_points == Changes{150});
  CHECK(seam::detect(ones(300), y, Huber{}, {}, seam::Pelt{}).change_points == Changes{150});
  CHECK(seam::detect(ones(300), y, seam::Linear{}).change_points.size() == 3);
}

TEST_CASE("a loss is fitted from a start at which no row has any curvature", "[loss]") {
  VectorXd y = VectorXd::Zero(10);
  y[9] = 100;
  const auto found = seam::detect(ones(10), y, Huber{.threshold = 1}, {.changes = 0, .dispersion = 1.0}, seam::Exact{});
  CHECK(found.segments[0].coefficients[0] == near(1.0 / 9));
  CHECK(found.optimal);
}

TEST_CASE("rows beyond Huber's threshold at one fit are not priced from there for another", "[loss]") {
  VectorXd y = VectorXd::Zero(40);
  y.tail(20).setConstant(3);
  const auto model = model_for(ones(40), y, Huber{});
  auto fitter = model->fitter();
  auto low = seam::detail::fit_rows(fitter, {0, 20});
  auto high = seam::detail::fit_rows(fitter, {21, 40});
  fitter.grow(low, {20, 21}, 1e-3);
  fitter.grow(high, {20, 21}, 1e-3);
  CHECK(high.cost == near(0));
}

TEST_CASE("the logistic loss matches the standard library's logarithm", "[loss]") {
  for (int step = -4000; step <= 4000; ++step) {
    const double eta = step / 100.0;
    REQUIRE(seam::Logistic::expand(eta, eta > 0 ? 1.0 : 0.0).value ==
            near(std::log1p(std::exp(-std::abs(eta))), 1e-15));
  }
}

TEST_CASE("a level's cost matches the standard library's logarithm at any mean", "[loss]") {
  using seam::detail::Pack;
  const auto sum_log_mean = [](double sum) { return seam::detail::sum_log_mean(Pack::all(1), Pack::all(sum))[0]; };
  CHECK(sum_log_mean(0) == 0);
  CHECK(sum_log_mean(1) == 0);
  for (int step = 0; step <= 4000; ++step) {
    const double size = 600 * std::exp(-step / 120.0);
    for (const double mean : {std::exp(size), std::exp(-size)})
      REQUIRE(sum_log_mean(mean) / (mean * std::log(mean)) == near(1, 2e-15));
  }
}

TEST_CASE("Huber's least curvature keeps its model below the loss after any move", "[loss]") {
  Random random(7);
  for (int trial = 0; trial < 5000; ++trial) {
    const seam::RobustLinear loss(0.1 + 3 * random.uniform());
    const double eta = 2 * random.normal();
    const double move = random.normal() * std::pow(10, 3 * random.uniform() - 2);
    const auto local = loss.expand(seam::detail::LeastCurvature{}, eta, 0.0);
    const double model =
        local.value + local.slope * move + local.curvature * (std::expm1(-std::abs(move)) + std::abs(move));
    REQUIRE(model <= loss.expand(eta + move, 0.0).value + 1e-12);
  }
}
