// Every public name of the release 94d910c, used as a program written against it would. Nothing here may change.
// .ci/released compiles it against the release itself.
#include <seam/analysis/compare.hpp>
#include <seam/analysis/path.hpp>
#include <seam/analysis/simulate.hpp>
#include <seam/core/data.hpp>
#include <seam/core/error.hpp>
#include <seam/core/lanes.hpp>
#include <seam/core/options.hpp>
#include <seam/core/result.hpp>
#include <seam/core/version.hpp>
#include <seam/detect.hpp>
#include <seam/loss/concepts.hpp>
#include <seam/loss/families.hpp>
#include <seam/loss/glm.hpp>
#include <seam/loss/linear.hpp>
#include <seam/loss/links.hpp>
#include <seam/loss/logistic.hpp>
#include <seam/loss/penalised.hpp>
#include <seam/loss/poisson.hpp>
#include <seam/seam.hpp>
#include <span>

#include "support/catch.hpp"

namespace released {

using Points = std::vector<seam::Index>;

/// The level steps from about 1 to about 9 after row 30.
struct Step {
  Eigen::MatrixXd x = seam::with_intercept(Eigen::MatrixXd(60, 0));
  Eigen::VectorXd y = Eigen::VectorXd::NullaryExpr(
      60, [](seam::Index row) { return (row < 30 ? 0 : 8) + static_cast<double>(row % 3); });
  Points change{30};
};

struct Squares {
  static constexpr bool quadratic = true;
  static constexpr seam::Dispersion dispersion = seam::Dispersion::noise;

  template <seam::Lanes T>
  static seam::Expansion<T> expand(const T& eta, const T& y) {
    const T error = eta - y;
    return {.value = 0.5 * error * error, .slope = error, .curvature = seam::constant<T>(1)};
  }
  template <seam::Lanes T>
  static T start(const T& y) {
    return y;
  }
  template <seam::Lanes T>
  static T information(const T& /*eta*/) {
    return seam::constant<T>(1);
  }
  static double mean(double eta) { return eta; }
  static double saturated(double /*y*/) { return 0; }
  static bool shows_dispersion(double /*y*/) { return true; }
  static std::string_view check(double /*y*/) { return ""; }
};

struct Level {
  static seam::Index parameters(seam::Index columns) { return columns; }
  static double value(const seam::Observation& z, const Eigen::VectorXd& theta) {
    return std::pow(z.x.dot(theta) - z.y, 2) / 2;
  }
  static void gradient(const seam::Observation& z, const Eigen::VectorXd& theta, Eigen::VectorXd& out) {
    out = (z.x.dot(theta) - z.y) * z.x;
  }
  static void hessian(const seam::Observation& z, const Eigen::VectorXd& /*theta*/, Eigen::MatrixXd& out) {
    out = z.x * z.x.transpose();
  }
  static Eigen::VectorXd start(const auto& x, const auto& y) { return Eigen::VectorXd::Constant(x.cols(), y.mean()); }
};

struct NonNegative {
  static void project(Eigen::VectorXd& coefficients) { coefficients = coefficients.cwiseMax(0); }
};

static_assert(SEAM_VERSION >= 100 &&
              SEAM_VERSION == 10000 * SEAM_VERSION_MAJOR + 100 * SEAM_VERSION_MINOR + SEAM_VERSION_PATCH);
static_assert(seam::Matrix<Eigen::ArrayXXf> && seam::Column<std::span<const int>>);
static_assert(seam::LinearPredictorLoss<Squares> && seam::GeneralLoss<Level> && seam::PenalisedLoss<seam::Lasso>);
static_assert(seam::Loss<seam::Probit> && seam::Regulariser<seam::L1> && seam::Family<seam::Gamma> &&
              seam::Link<seam::LogLink>);
static_assert(seam::Method<seam::Fast> && seam::Projection<NonNegative> && seam::Extension<seam::Epochs>);
static_assert(std::derived_from<seam::BadValue, seam::Error> && std::derived_from<seam::Error, std::invalid_argument>);
static_assert(std::derived_from<seam::Cancelled, std::runtime_error>);

TEST_CASE("released: options and results keep their members, in order", "[released]") {
  const Step step;
  seam::Data data(step.x, step.y);
  data.set_weights(std::vector<int>(60, 1));
  data.set_offset(Eigen::VectorXd::Zero(60));
  const seam::Options options{.penalty = 12,
                              .min_segment = 5,
                              .changes = 1,
                              .dispersion = 2.0,
                              .cuts = Points{10, 30},
                              .confidence = 0.9,
                              .fitted = true,
                              .threads = 2,
                              .progress = [](double) { return true; }};
  const seam::Segmentation found =
      seam::detect(data, seam::Linear{}, options, seam::Fast{.thin = true, .refine = true});
  const seam::Segmentation copy{.change_points = found.change_points,
                                .segments = found.segments,
                                .objective = found.objective,
                                .penalty = found.penalty,
                                .dispersion = found.dispersion,
                                .min_segment = found.min_segment,
                                .autocorrelation = found.autocorrelation,
                                .warnings = found.warnings,
                                .changes = found.changes,
                                .fitted = found.fitted,
                                .residuals = found.residuals};
  CHECK(copy.change_points == step.change);
  CHECK(copy.objective == Approx(22));
  CHECK(copy.fitted[59] + copy.residuals[59] == Approx(10));

  const seam::Segment& last = found.segments.back();
  const seam::Segment segment{.begin = last.begin,
                              .end = last.end,
                              .cost = last.cost,
                              .coefficients = last.coefficients,
                              .standard_errors = last.standard_errors,
                              .separated = last.separated,
                              .rank_deficient = last.rank_deficient,
                              .converged = last.converged};
  CHECK(segment.coefficients[0] == Approx(9));
  const seam::Change change{.position = 30, .evidence = 240, .low = 30, .high = 30};
  CHECK(found.changes.at(0).evidence == Approx(change.evidence));

  using Kind = seam::Warning::Kind;
  int number = 0;
  for (const Kind kind : {Kind::autocorrelated, Kind::separated, Kind::rank_deficient, Kind::not_converged}) {
    CHECK(static_cast<int>(seam::Warning{.kind = kind, .message = ""}.kind) == number++);
  }
  for (const seam::Penalty penalty : {seam::Criterion::bic, seam::Criterion::mbic, seam::Criterion::mdl}) {
    CHECK(std::holds_alternative<seam::Criterion>(penalty));
    CHECK(seam::detect(step.x, step.y, seam::Poisson{}, {penalty}, seam::Pelt{}).change_points == step.change);
  }
}

TEST_CASE("released: the path, the simulator and the comparisons", "[released]") {
  const Step step;
  const seam::PathStep first = seam::penalty_path(step.x, step.y, seam::Linear{}, 5, 1e4).front();
  const seam::PathStep copy{.penalty_from = first.penalty_from,
                            .penalty_to = first.penalty_to,
                            .cost = first.cost,
                            .change_points = first.change_points};
  CHECK(copy.change_points == step.change);
  CHECK(seam::penalty_path(seam::Data(step.x, step.y), seam::Linear{}, 5, 1e4, {}, seam::Pelt{}).size() == 2);

  using Model = seam::Design::Model;
  using Size = seam::Design::Size;
  for (const Model model : {Model::logistic, Model::poisson, Model::linear, Model::lasso}) {
    for (const Size size : {Size::slight, Size::medium, Size::large}) {
      const seam::Simulation drawn = seam::simulate(
          {.model = model, .rows = 60, .columns = 2, .changes = 1, .size = size, .support = 1, .seed = 7});
      const seam::Simulation same{
          .x = drawn.x, .y = drawn.y, .change_points = drawn.change_points, .coefficients = drawn.coefficients};
      CHECK(seam::rand_index(same.change_points, step.change, 60) == 1);
    }
  }
  CHECK(seam::hausdorff_distance({27}, step.change, 60) == 3);
}

TEST_CASE("released: errors", "[released]") {
  const Step step;
  using In = seam::BadValue::In;
  for (const In in : {In::x, In::y, In::weights, In::offset}) {
    const seam::BadValue bad(in, 1, 2, "place", "is wrong");
    CHECK((bad.in == in && bad.row == 1 && bad.column == 2 && bad.problem == "is wrong"));
  }
  CHECK_THROWS_AS(seam::detect(step.x, step.y, seam::Logistic{}), seam::BadValue);
  CHECK_THROWS_AS(seam::detect(step.x, step.y, seam::Linear{}, {.progress = [](double) { return false; }}),
                  seam::Cancelled);
}

TEST_CASE("released: losses, built in and the user's", "[released]") {
  const Step step;
  const seam::Lasso lasso{.loss = seam::Linear{},
                          .regulariser = seam::L1{},
                          .cost = seam::SparseCost::refitted,
                          .lambda = seam::Lambda::usual,
                          .noise = 1.0};
  seam::Penalised<seam::Linear, seam::L1> paper{.cost = seam::SparseCost::objective, .lambda = seam::Lambda::printed};
  CHECK(seam::detect(step.x, step.y, lasso).change_points == step.change);
  CHECK(seam::detect(step.x, step.y, paper).change_points == step.change);
  paper.lambda = [](double weight) { return std::sqrt(weight); };
  CHECK(seam::detect(step.x, step.y, paper).change_points == step.change);
  CHECK(seam::detect(step.x, step.y, Squares{}).change_points == step.change);
  CHECK(seam::detect(step.x, step.y, Level{}).change_points == step.change);
  CHECK(seam::L1::value(-2) + seam::L1::prox(3, 1) == 4);

  CHECK((seam::Linear::quadratic && seam::Linear::dispersion == seam::Dispersion::noise));
  CHECK(seam::Linear::expand(3.0, 1.0).value == 2);
  CHECK(seam::Logistic::expand(0.0, 1.0).slope == -seam::Logistic::mean(0));
  CHECK(
      (seam::Logistic::shows_dispersion(0.5) && seam::Logistic::saturated(1) == 0 && seam::Logistic::check(1).empty()));
  CHECK(seam::Poisson::expand(seam::Poisson::start(0.5), 1.0).curvature == seam::Poisson::mean(0));
  CHECK((seam::Poisson::saturated(1) == 1 && seam::Poisson::check(1).empty()));
  CHECK((seam::Poisson::dispersion == seam::Dispersion::one_unless_clear &&
         seam::Logistic::dispersion == seam::Binomial::dispersion));
  CHECK(seam::sqrt(seam::abs(seam::log(seam::exp(-4.0)))) == Approx(2));
  CHECK(seam::if_positive(1.0, seam::clamp(5.0, 0, 2), seam::each_lane(1.0, [](double z) { return -z; })) == 2);
}

TEST_CASE("released: families and links", "[released]") {
  const Step step;
  const seam::Glm<seam::NegativeBinomial, seam::LogLink> counts{.family = seam::NegativeBinomial(20),
                                                                .link = seam::LogLink{}};
  CHECK(seam::detect(step.x, step.y, counts).change_points == step.change);
  CHECK(counts.expand(counts.start(1.0), 1.0).value == Approx(counts.saturated(1)));
  CHECK((counts.information(0.0) > 0 && counts.mean(0) == 1 && counts.check(1).empty() && !counts.shows_dispersion(1)));
  CHECK(
      (decltype(counts)::dispersion == seam::Dispersion::one && seam::Gamma::dispersion == seam::Dispersion::pearson));

  const seam::Mean<double> half{.value = 0.5, .complement = 0.5, .slope = 0.25, .curvature = 0};
  CHECK((seam::LogitLink::mean(0.0).slope == half.slope && seam::ProbitLink::mean(0.0).value == half.value));
  CHECK(seam::LogLink::mean(seam::LogLink::link(2.0)).value == Approx(2));
  CHECK(seam::LogLink::limit + seam::LogitLink::limit + seam::ProbitLink::limit > 0);
  const auto use = [&](const auto& family) {
    const seam::Variance<double> variance{.value = family.variance(half).value, .slope = family.variance(half).slope};
    return variance.value > 0 && family.check(0.5).empty() && family.loss(half, 0.5) == Approx(family.saturated(0.5));
  };
  CHECK((use(seam::Binomial{}) && use(seam::Gamma{}) && use(counts.family) && seam::Binomial::shows_dispersion(0.5)));
}

TEST_CASE("released: the paper's methods and their extensions", "[released]") {
  const Step step;
  const auto finds = [&](const auto& method) {
    return seam::detect(step.x, step.y, seam::Linear{}, {.changes = 1}, method).change_points == step.change;
  };
  CHECK(finds(seam::SeGD{.mu = 2.0, .pilot_blocks = 2}));
  CHECK(finds(seam::SeN{.curvature = seam::Curvature::fisher, .ridge = 1.0, .pilot_blocks = 2}));
  const seam::Extended<seam::SeGD, seam::PostProcess> tidied =
      seam::SeGD{}.with(seam::PostProcess{.trim = 0.02, .merge = 0.02});
  CHECK(tidied.base.pilot_blocks == 10);
  Points points{1, 30};
  std::get<0>(tidied.parts).tidy(points, 60);
  CHECK(points == step.change);

  const auto all = seam::SeN{.curvature = seam::Curvature::observed}.with(
      seam::Box{.low = -20, .high = 20}, seam::Ball{.radius = 20}, NonNegative{}, seam::Momentum{.share = 0.1},
      seam::Epochs{.count = 2}, seam::Accelerated{.alpha = 0.9, .beta = 0.1, .zeta = 1.5},
      seam::Backward{.share = 0.5});
  CHECK(finds(all));
  CHECK(seam::Epochs{3}.extra_epochs() * seam::Backward{}.backward_share() == 1);
  CHECK_THROWS_AS(seam::Ball{-1}.validate(), seam::Error);
}

}  // namespace released

namespace {

/// Least squares, spelled with Eigen's own functions where the lanes are a pack.
struct SpelledInEigen {
  template <seam::Lanes T>
  static seam::Expansion<T> expand(const T& eta, const T& y) {
    T one;
    one = 1.0;
    T error = eta;
    error -= y;
    if constexpr (std::same_as<T, double>) {
      return {error * error / 2, error, one};
    } else {
      const T size = (error > 0).select(error, -error);
      return {0.25 * Eigen::pow(size, 2) + seam::clamp(error.abs().eval(), 0, 1e9) * size.cwiseMax(0) / 4,
              error.max(0.0) + error.cwiseMin(T::Zero()), one};
    }
  }
};

}  // namespace

TEST_CASE("released: a pack is an Eigen array", "[released]") {
  const seam::Simulation data = seam::simulate({.model = seam::Design::Model::linear, .rows = 200});
  CHECK(seam::detect(data.x, data.y, SpelledInEigen{}).objective ==
        near(seam::detect(data.x, data.y, seam::Linear{}, {.dispersion = 1.0}).objective));
}
