// The names that the released manual shows, used as a program that follows it would. .ci/released compiles this against
// the last release too.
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
  CHECK(finds(seam::SeGD{}.with(seam::PostProcess{.trim = 0.02, .merge = 0.02})));
  const auto all = seam::SeN{.curvature = seam::Curvature::observed}.with(
      seam::Box{.low = -20, .high = 20}, seam::Ball{.radius = 20}, NonNegative{}, seam::Momentum{.share = 0.1},
      seam::Epochs{.count = 2}, seam::Accelerated{.alpha = 0.9, .beta = 0.1, .zeta = 1.5},
      seam::Backward{.share = 0.5});
  CHECK(finds(all));
}

TEST_CASE("released: Auto and its parts", "[released]") {
  const std::vector<double> y{2, 3, 2, 3, 2, 3, 30, 31, 29, 30, 31, 29};
  const std::vector<double> forty(y.size(), 40);
  const Eigen::VectorXd x = Eigen::VectorXd::Ones(12);
  const seam::Segmentation found = seam::detect(y);
  const seam::Choice& choice = found.choice.value();
  CHECK((found.change_points == std::vector<seam::Index>{6} && found.outliers.empty() && !choice.reason.empty()));
  CHECK((choice.options.penalty.given() && !choice.options.trend && !choice.options.outliers &&
         !choice.options.long_run));
  CHECK((choice.loss == seam::Choice::Loss::linear || choice.loss == seam::Choice::Loss::mean_var ||
         choice.loss == seam::Choice::Loss::poisson));
  CHECK(seam::detect(x, y, seam::MeanVar{}).segments.front().deviation > 0);

  seam::Data rates(x, y);
  rates.set_exposure(forty);
  rates.set_times(Eigen::VectorXd::LinSpaced(12, 0, 1));
  CHECK(seam::detect(rates, seam::Auto{}).choice->loss == seam::Choice::Loss::poisson);
  seam::Data shares(x, y);
  shares.set_trials(forty);
  CHECK(seam::detect(shares, seam::Auto{}).choice->loss == seam::Choice::Loss::logistic);

  using In = seam::BadValue::In;
  [[maybe_unused]] const auto kinds = {seam::Warning::Kind::exact_fit,   seam::Warning::Kind::trend,
                                       seam::Warning::Kind::outliers,    seam::Warning::Kind::changing_noise,
                                       seam::Warning::Kind::min_segment, seam::Warning::Kind::raw_exposure};
  [[maybe_unused]] const auto arrays = {In::exposure, In::trials, In::times};
}

TEST_CASE("released: Exact", "[released]") {
  const seam::Simulation data = seam::simulate({.rows = 100, .columns = 2});
  const seam::Segmentation found =
      seam::detect(data.x, data.y, seam::Logistic{}, {}, seam::Exact{.gap = 0, .memory = 1 << 24});
  CHECK((found.optimal && found.lower_bound <= found.objective && seam::Logistic::self_concordant));
}

TEST_CASE("released: the further models", "[released]") {
  Eigen::MatrixXd y(40, 2);
  std::vector<int> phases;
  for (int row = 0; row < 40; ++row) {
    y.row(row) << row * 7 % 5 + (row < 20 ? 0 : 30), row * 5 % 7;
    phases.push_back(row % 4);
  }
  const Eigen::MatrixXd x = Eigen::MatrixXd::Ones(40, 1);
  const Eigen::VectorXd first = y.col(0);
  const std::vector<seam::Index> middle{20};
  const seam::Segmentation both = seam::detect(x, y, seam::MultiLinear{});
  CHECK((both.change_points == middle && both.contributions.front()[0] > 0.9 && both.covariance.rows() == 2));
  CHECK(seam::detect(y).choice->loss == seam::Choice::Loss::multi_linear);
  CHECK(seam::detect(x, y, seam::Var{}).segments.front().covariance.cols() == 2);
  CHECK(seam::detect(x, y, seam::Rank{}).change_points == middle);
  CHECK(seam::detect(x, first, seam::RobustLinear(2)).change_points == middle);
  CHECK(seam::detect(x, first, seam::Quantile(0.5)).change_points == middle);
  CHECK(seam::detect(x, first, seam::Joinpoint{}).segments.front().coefficients.size() == 2);
  CHECK(seam::detect(x, first, seam::Glm{seam::NegativeBinomial(), seam::LogLink{}}).shape > 0);

  seam::Data data(x, first);
  data.set_shared(y.col(1));
  data.set_cycle(4, phases);
  const seam::Segmentation found = seam::detect(data, seam::Linear{}, {.lags = 1, .season = 4});
  CHECK((found.shared.size() == 5 && found.shared_errors.size() == 5));
  [[maybe_unused]] const auto arrays = {seam::BadValue::In::shared, seam::BadValue::In::phases};
}

TEST_CASE("released: named columns, requests and sizes", "[released]") {
  const Step step;
  std::vector<std::chrono::sys_days> days(60);
  for (int row = 0; row < 60; ++row)
    days[static_cast<std::size_t>(row)] =
        std::chrono::sys_days(std::chrono::year(2024) / 1 / 1) + std::chrono::days(row);
  seam::Series series;
  series.add("day", days);
  series.add("sales", std::vector<double>(step.y.begin(), step.y.end()));
  const seam::Request request{.responses = {"sales"},
                              .time = "day",
                              .spec = seam::Spec{.model = seam::Spec::Model::linear, .min_segment = 5},
                              .method = seam::Request::Method::exact,
                              .at = {"2024-01-31"},
                              .direction = seam::Request::Direction::up};
  const seam::Report report = seam::detect(series, request);
  const seam::Finding& found = report.findings.front();
  CHECK((found.segmentation.change_points == step.change && found.label(30) == "2024-01-31"));
  CHECK((found.reported.size() == 1 && found.p_values.at(0) < 0.001 && report.notes.empty() && found.reason.empty()));
  const seam::Size& size = found.sizes.at(0);
  const seam::Estimate difference = size.difference;
  CHECK((size.level.after - size.level.before == Approx(8) && difference.low < 8 && difference.high > 8));
  CHECK(size.ratio.value().value == Approx(9));
  CHECK(seam::detect(series, {.spec = found.spec}).findings.front().segmentation.change_points == step.change);
}

TEST_CASE("released: monitors", "[released]") {
  std::vector<double> y(200);
  for (std::size_t row = 0; row < y.size(); ++row)
    y[row] = std::sin(static_cast<double>(row * row)) + (row < 150 ? 5 : 25);
  seam::Monitor fresh(seam::Linear{}, 1e6);
  seam::Monitor later = seam::Monitor::after(std::vector(y.begin(), y.begin() + 100), 1e6);
  Points changes;
  for (std::size_t row = 0; row < y.size(); ++row) {
    if (const std::optional<seam::Alarm> alarm =
            fresh.push(Eigen::VectorXd::Ones(1), y[row], {.weight = 1, .offset = 0}))
      changes.push_back(alarm->change_point);
    if (row >= 100 && later.push(y[row])) changes.push_back(later.skipped());
  }
  std::sort(changes.begin(), changes.end());
  CHECK((changes == Points{0, 150} && fresh.rows() == 200));

  seam::Series series;
  series.add("y", y);
  const seam::Alarm alarm = seam::Watch(seam::Request{}, 1e6).push(series).alarms.at(0);
  CHECK((alarm.rows > 150 && alarm.after > alarm.before && alarm.coefficients_after[0] > alarm.coefficients_before[0]));
}

}  // namespace released
