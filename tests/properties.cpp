// What holds for every loss and every method, on seeded random inputs.
#include "support/reference.hpp"

namespace {

/// `Exact` has no bound for the default lasso.
template <class Loss, class Check>
void for_each_method(Check check) {
  check(seam::Pelt{});
  if constexpr (!seam::PenalisedLoss<Loss>) check(seam::Exact{});
  check(seam::Fast{});
  check(seam::Fast{.thin = false});
  check(seam::Fast{.refine = false});
  check(seam::SeN{});
  check(seam::SeGD{});
}

void require_tiling(const seam::Segmentation& found, Index rows) {
  Changes ends;
  for (const seam::Segment& segment : found.segments) {
    REQUIRE(segment.begin == (ends.empty() ? 0 : ends.back()));
    REQUIRE(segment.end - segment.begin >= found.min_segment);
    ends.push_back(segment.end);
  }
  REQUIRE(ends.back() == rows);
  ends.pop_back();
  REQUIRE(ends == found.change_points);
}

/// From the reported coefficients for the lasso, and by an independent fit for the others.
template <class Loss>
double refitted_objective(const seam::Simulation& sample, const seam::Segmentation& found) {
  double objective = found.penalty * to_double(std::ssize(found.change_points));
  for (const seam::Segment& segment : found.segments) {
    if constexpr (seam::PenalisedLoss<Loss>) {
      auto selected = sample;
      selected.x = sample.x * (segment.coefficients.array() != 0).cast<double>().matrix().asDiagonal();
      const auto owned = model_for(sample.x, sample.y, Loss{});
      const auto& model = *owned;
      auto fitter = model.fitter();
      objective += plain_cost(model_of<Loss>, selected, segment.begin, segment.end) +
                   seam::detail::fit_rows(fitter, {segment.begin, segment.end}).overhead;
    } else {
      objective += plain_cost(model_of<Loss>, sample, segment.begin, segment.end);
    }
  }
  return objective;
}

/// A fixed noise level, where the loss would estimate it from the order of the rows.
template <class Loss>
Loss steady() {
  if constexpr (seam::PenalisedLoss<Loss>) {
    return {.noise = 1.0};
  } else {
    return {};
  }
}

}  // namespace

#define EVERY_LOSS seam::Logistic, seam::Poisson, seam::Linear, seam::Lasso

TEMPLATE_TEST_CASE("segments tile the rows, cost what a refit costs, and never beat Pelt", "[properties]", EVERY_LOSS) {
  Random random(10);
  for (int trial = 0; trial < 12; ++trial) {
    const auto sample = random_sample(model_of<TestType>, random, 30 + random.below(50), 1 + random.below(3));
    const seam::Options options{.penalty = 8 * random.uniform(), .min_segment = 2 + random.below(9), .dispersion = 1.0};
    const double optimum = seam::detect(sample.x, sample.y, TestType{}, options, seam::Pelt{}).objective;
    for_each_method<TestType>([&](const auto& method) {
      const auto found = seam::detect(sample.x, sample.y, TestType{}, options, method);
      require_tiling(found, sample.x.rows());
      REQUIRE(found.objective == near(refitted_objective<TestType>(sample, found), 1e-4));
      REQUIRE(found.objective >= optimum - 1e-5);
    });
  }
}

TEMPLATE_TEST_CASE("Pelt's changes fall as the penalty rises, and its objective ignores direction", "[properties]",
                   EVERY_LOSS) {
  Random random(11);
  for (int trial = 0; trial < 6; ++trial) {
    const auto sample = random_sample(model_of<TestType>, random, 60, 2);
    std::size_t most = 60;
    for (const double penalty : {0.5, 1.0, 2.0, 4.0, 8.0, 30.0}) {
      const seam::Options options{.penalty = penalty, .min_segment = 4, .dispersion = 1.0};
      const auto found = seam::detect(sample.x, sample.y, steady<TestType>(), options, seam::Pelt{});
      REQUIRE(found.change_points.size() <= std::exchange(most, found.change_points.size()));
      const auto reversed = seam::detect(MatrixXd(sample.x.colwise().reverse()), VectorXd(sample.y.reverse()),
                                         steady<TestType>(), options, seam::Pelt{});
      REQUIRE(reversed.objective == near(found.objective, 1e-4));
    }
  }
}

TEMPLATE_TEST_CASE("a weight of 2 equals a repeated row", "[properties]", EVERY_LOSS) {
  Random random(12);
  for (int trial = 0; trial < 8; ++trial) {
    const auto sample = random_sample(model_of<TestType>, random, 60, 2, 20);
    std::vector<Index> copies;
    std::vector<Index> weights;
    Changes cuts;
    Changes repeated_cuts;
    for (Index row = 0; row < 60; ++row) {
      if (row % 6 == 0) {
        cuts.push_back(row);
        repeated_cuts.push_back(std::ssize(copies));
      }
      weights.push_back(1 + random.below(2));
      copies.insert(copies.end(), static_cast<std::size_t>(weights.back()), row);
    }
    seam::Data weighted(sample.x, sample.y);
    weighted.set_weights(weights);
    const seam::Data repeated(sample.x(copies, Eigen::all), sample.y(copies));
    const auto objective = [&](const seam::Data& data, const Changes& allowed, const auto& method) {
      return seam::detect(data, steady<TestType>(),
                          {.penalty = 4.0, .min_segment = 1, .dispersion = 1.0, .cuts = allowed}, method)
          .objective;
    };
    REQUIRE(objective(weighted, cuts, seam::Pelt{}) == near(objective(repeated, repeated_cuts, seam::Pelt{}), 1e-4));
    // Fast may settle a near tie either way.
    REQUIRE(objective(weighted, cuts, seam::Fast{}) == near(objective(repeated, repeated_cuts, seam::Fast{}), 0.04));
  }
}

TEMPLATE_TEST_CASE("the units of the predictors change no change point", "[properties]", EVERY_LOSS) {
  Random random(13);
  for (int trial = 0; trial < 5; ++trial) {
    const auto sample = random_sample(model_of<TestType>, random, 500, 3, 120);
    MatrixXd moved = sample.x;
    moved.col(1) = 1e-150 * (moved.col(1).array() + 1e6);
    moved.col(2) = -1e150 * moved.col(2);
    REQUIRE(seam::detect(moved, sample.y, TestType{}).change_points ==
            seam::detect(sample.x, sample.y, TestType{}).change_points);
  }
}

TEST_CASE("a row with no weight has a finite fit, however far out it lies", "[properties]") {
  VectorXd x = VectorXd::LinSpaced(20, 0, 3);
  const VectorXd y = x.array().exp().round();
  x[0] = 1e6;
  seam::Data data(seam::with_intercept(x), y);
  data.set_weights(VectorXd(ones(20) - VectorXd::Unit(20, 0)));
  CHECK(seam::detect(data, seam::Poisson{}, {.fitted = true}).fitted.allFinite());
}

TEMPLATE_TEST_CASE("extreme inputs give finite numbers or a clear error", "[properties]", EVERY_LOSS) {
  Random random(14);
  const auto sample = random_sample(model_of<TestType>, random, 45, 3);
  const auto wide = random_sample(model_of<TestType>, random, 4, 9);
  const VectorXd binary = (sample.y.array() > 0).template cast<double>();
  std::vector<seam::Data> inputs{{MatrixXd(1e150 * sample.x), sample.y},
                                 {MatrixXd(1e-150 * sample.x), sample.y},
                                 {sample.x, VectorXd(1e150 * binary)},
                                 {sample.x, VectorXd(1e-150 * binary)},
                                 {sample.x, VectorXd(1e9 * binary)},
                                 {MatrixXd(sample.x.topRows(1)), VectorXd(sample.y.head(1))},
                                 {wide.x, wide.y},
                                 {sample.x, ones(45)},
                                 {sample.x, VectorXd::Zero(45).eval()}};
  for (const double weight : {1.0, 1e150, 1e-150}) {
    VectorXd weights = weight * ones(45);
    weights.head(25).setZero();
    inputs.emplace_back(sample.x, sample.y).set_weights(weights);
  }
  int answered = 0;
  for (const seam::Data& data : inputs) {
    CAPTURE(&data - inputs.data());
    for_each_method<TestType>([&](const auto& method) {
      try {
        const auto found = seam::detect(data, TestType{}, {.confidence = 0.9, .fitted = true}, method);
        REQUIRE(std::isfinite(found.objective + found.dispersion + found.autocorrelation));
        REQUIRE(found.fitted.allFinite());
        for (const seam::Segment& segment : found.segments)
          REQUIRE((segment.coefficients + segment.standard_errors).allFinite());
        for (const seam::Change& change : found.changes) REQUIRE(std::abs(change.evidence) < 1e299);
        ++answered;
      } catch (const seam::Error& error) {
        REQUIRE_THAT(error.what(), says("overflows") || says("needs values"));
      }
    });
  }
  CHECK(answered >= 54);
}
