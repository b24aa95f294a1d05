#include "support/reference.hpp"

namespace {

seam::Lasso paper_cost(seam::Lambda rule) {
  return {.cost = seam::SparseCost::objective, .lambda = rule, .noise = 1.0};
}

}  // namespace

TEMPLATE_TEST_CASE("penalised fits meet the optimality conditions", "[fit][slow]", seam::Linear, seam::Logistic,
                   seam::Poisson) {
  Random random(40);
  for (int trial = 0; trial < 30; ++trial) {
    const Index rows = 15 + random.below(40);
    auto sample = random_sample(model_of<TestType>, random, rows, 3, 1000);
    sample.x.conservativeResize(rows, 4 + random.below(40));
    for (Index j = 3; j < sample.x.cols(); ++j) {
      for (double& value : sample.x.col(j)) value = to_double(j) * (1 + random.normal());
    }
    const double lambda = 0.5 + 4 * random.uniform();
    const seam::Penalised<TestType> loss{.cost = seam::SparseCost::objective, .lambda = [=](double) { return lambda; }};
    const seam::Segment fit = seam::detect(sample.x, sample.y, loss, {.changes = 0, .dispersion = 1.0}).segments.at(0);
    VectorXd slopes(rows);
    double objective = 0;
    for (Index row = 0; row < rows; ++row) {
      const auto local = plain_loss(model_of<TestType>, sample.x.row(row).dot(fit.coefficients), sample.y[row]);
      slopes[row] = local.slope;
      objective += local.value;
    }
    // An error in the cost leaves a gradient that grows with the root of the curvature, which is high for large counts.
    const double margin = 1e-3 + 3e-5 * std::sqrt(sample.y.cwiseAbs().sum());
    REQUIRE(slopes.sum() == near(0, margin));
    for (Index j = 1; j < sample.x.cols(); ++j) {
      const VectorXd centred = sample.x.col(j).array() - sample.x.col(j).mean();
      const double spread = centred.norm() / std::sqrt(to_double(rows));
      const double gradient = centred.dot(slopes) / spread;
      REQUIRE(std::abs(gradient) <= lambda + margin);
      if (fit.coefficients[j] != 0) REQUIRE(gradient == near(-std::copysign(lambda, fit.coefficients[j]), margin));
      objective += lambda * spread * std::abs(fit.coefficients[j]);
    }
    REQUIRE(fit.cost == near(objective, 1e-5));
  }
}

TEST_CASE("the rules for lambda are the paper's formula and the usual one", "[fit]") {
  Random random(41);
  const auto sample = random_sample(Design::Model::linear, random, 50, 9, 1000);
  const auto cost = [&](const seam::Lasso& loss) {
    return seam::detect(sample.x, sample.y, loss, {.changes = 0}).objective;
  };
  seam::Lasso formula = paper_cost(seam::Lambda::usual);
  formula.lambda = [](double m) { return std::sqrt(2 * std::log(8) / m); };
  CHECK(cost(paper_cost(seam::Lambda::printed)) == near(cost(formula)));
  formula.lambda = [](double m) { return std::sqrt(2 * std::log(8) * m); };
  CHECK(cost(paper_cost(seam::Lambda::usual)) == near(cost(formula)));
  formula.lambda = [](double) { return -1.0; };
  CHECK_THROWS_WITH(cost(formula), says("is -1"));
}

TEST_CASE("Pelt equals an unpruned search under each penalised cost", "[fit]") {
  Random random(42);
  for (int trial = 0; trial < 15; ++trial) {
    auto sample = random_sample(Design::Model::linear, random, 50, 2 + random.below(4));
    sample.y *= 4;
    const seam::Options options{.penalty = 6 * random.uniform(), .min_segment = 2 + random.below(6)};
    for (const seam::Lasso& loss :
         {seam::Lasso{}, paper_cost(seam::Lambda::usual), paper_cost(seam::Lambda::printed)}) {
      const auto owned = model_for(sample.x, sample.y, loss, {.dispersion = options.dispersion});
      const auto& model = *owned;
      auto fitter = model.fitter();
      const auto found = seam::detect(sample.x, sample.y, loss, options, seam::Pelt{});
      const auto costs = unpruned_costs(50, found.min_segment, [&](Index begin, Index end) {
        return seam::detail::fit_rows(fitter, {begin, end}).cost;
      });
      REQUIRE(found.objective == near(least_objective(costs, found.penalty), 1e-4));
    }
  }
}

TEST_CASE("the default lasso follows a support that moves, with more columns than rows, in any units", "[fit]") {
  Random random(43);
  MatrixXd x(200, 300);
  VectorXd y(200);
  seam::Segmentation found;
  CHECK(count_of(10, [&] {
          for (double& value : x.reshaped()) value = random.normal();
          for (Index row = 0; row < 200; ++row)
            y[row] = 2 * x.row(row).segment(row / 100 * 3, 3).sum() + random.normal();
          found = seam::detect(x, y, seam::Lasso{});
          const VectorXd& after = found.segments.back().coefficients;
          return seam::hausdorff_distance(found.change_points, {100}, 200) <= 2 &&
                 distance(after.head(6), vector_of({0, 0, 0, 2, 2, 2})) < 0.4 && (after.array() != 0).count() < 10;
        }) >= 6);
  x.col(4) *= -1e6;
  CHECK(seam::detect(x, VectorXd(1e-5 * y), seam::Lasso{}).change_points == found.change_points);
}

TEST_CASE("an l1-penalised logistic model finds just its change in most draws", "[fit][slow]") {
  Random random(44);
  MatrixXd x(600, 30);
  VectorXd y(600);
  int right = 0;
  for (int trial = 0; trial < 12; ++trial) {
    for (double& value : x.reshaped()) value = random.normal();
    for (Index row = 0; row < 600; ++row)
      y[row] = seam::detail::draw_response(Design::Model::logistic, 3 * x(row, row / 300), random);
    const Changes found = seam::detect(x, y, seam::Penalised<seam::Logistic>{}).change_points;
    right += seam::hausdorff_distance(found, {300}, 600) <= 10 ? 1 : 0;
  }
  CHECK(right >= 8);
}

TEST_CASE("among more columns than rows, the noise is not fitted away and screening loses no change", "[fit][slow]") {
  int right = 0;
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    Random random(seed);
    Eigen::MatrixXd x(600, 900);
    for (double& value : x.reshaped()) value = random.normal();
    Eigen::VectorXd y = x.leftCols(4).rowwise().sum() + normal_noise(random, 600);
    // Two columns matter in one short segment alone.
    y.segment(300, 80) += 2 * (x.col(500) - x.col(800)).segment(300, 80);
    const seam::Segmentation found = seam::detect(x, y, seam::Lasso{});
    CHECK(found.dispersion > 0.7);
    right += seam::hausdorff_distance(found.change_points, {300, 380}, 600) <= 15 ? 1 : 0;
  }
  CHECK(right >= 5);
}
