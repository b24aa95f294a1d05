#include <Eigen/LU>

#include "support/reference.hpp"

namespace {

MatrixXd working_x(const seam::detail::Rows& rows) {
  return Eigen::Map<const MatrixXd>(&rows.x[0], rows.x.stride(), rows.x.cols());
}

/// Algorithms 1 and 2 for the segment that starts at row 0, written as they are printed.
struct Transcription {
  MatrixXd x;
  const VectorXd& y;
  /// H gains μI / 2 for each row, or the row's information if μ is 0.
  double mu = 0;
  int epochs = 1;
  double momentum = 0;
  double lambda = 0;
  std::optional<seam::Accelerated> accelerated{};
  Design::Model model = Design::Model::logistic;
  VectorXd theta{};
  VectorXd earlier{};
  VectorXd v{};
  VectorXd sum{};
  MatrixXd h{};

  [[nodiscard]] seam::Expansion<double> loss(Index row, const VectorXd& at) const {
    return plain_loss(model, x.row(row).dot(at), y[row]);
  }

  void add_curvature(Index row) {
    const VectorXd z = x.row(row);
    h += mu > 0 ? MatrixXd(mu / 2 * MatrixXd::Identity(z.size(), z.size()))
                : MatrixXd(loss(row, theta).curvature * z * z.transpose());
  }

  void start(const VectorXd& pilot, double ridge) {
    sum = v = earlier = theta = pilot;
    h = ridge * MatrixXd::Identity(x.cols(), x.cols());
    add_curvature(0);
  }

  void step(Index row, Index length) {
    const VectorXd point = accelerated ? VectorXd(accelerated->alpha * theta + (1 - accelerated->alpha) * v) : theta;
    const VectorXd move = h.partialPivLu().solve(loss(row, point).slope * VectorXd(x.row(row)));
    if (accelerated) v = accelerated->beta * point + (1 - accelerated->beta) * v - accelerated->zeta * move;
    const VectorXd next = point - move + momentum * (theta - earlier);
    earlier = theta;
    theta = next.array().sign() * (next.array().abs() - lambda / std::sqrt(to_double(length)) / h(0, 0)).max(0);
    add_curvature(row);
  }

  /// Takes in row t - 1, and returns Ĉ of the first t rows.
  double advance(Index t) {
    step(t - 1, t);
    for (int epoch = 2; epoch <= epochs; ++epoch) {
      for (Index row = 0; row < t; ++row) step(row, t);
    }
    sum += theta;
    double cost = lambda / std::sqrt(to_double(t)) * (sum / to_double(t)).lpNorm<1>();
    for (Index row = 0; row < t; ++row) cost += loss(row, sum / to_double(t)).value;
    return cost;
  }
};

template <class Model, class Method>
void follow(const Model& model, const Method& method, Transcription naive, double ridge_rows = 0) {
  const seam::detail::Pilots pilots(model, 10);
  seam::detail::SequentialCosts costs(model, method);
  costs.open(0, -1);
  naive.start(pilots.at_row(0), ridge_rows * pilots.row_curvature() / 3);
  for (Index t = 2; t <= 60; ++t) {
    costs.extend(t);
    REQUIRE(costs.cost(0) == near(naive.advance(t), 1e-7));
    REQUIRE(distance(costs.theta(0), naive.theta) < 1e-8);
  }
}

/// A user's own parameter set.
struct NonNegative {
  static void project(VectorXd& coefficients) { coefficients = coefficients.cwiseMax(0); }
};

template <class Model, class Method>
VectorXd last_coefficients(const Model& model, const Method& method) {
  seam::detail::SequentialCosts costs(model, method);
  costs.open(0, -1);
  costs.extend(3);
  costs.open(3, 0);
  costs.extend(model.terms().rows().count);
  VectorXd coefficients;
  model.to_user(costs.theta(0), coefficients);
  return coefficients;
}

}  // namespace

TEST_CASE("SeGD, SeN and their extensions follow the paper's formulas step by step", "[search]") {
  const auto sample = simulated({.rows = 300, .columns = 3});
  const auto owned = model_for(sample.x, sample.y, seam::Logistic{});
  const auto& model = *owned;
  const MatrixXd x = working_x(model.rows());
  const seam::SeGD segd{.mu = 0.8};
  const seam::SeN sen{.ridge = 2.0};
  follow(model, segd.with(), {.x = x, .y = sample.y, .mu = 0.8});
  follow(model, sen.with(), {.x = x, .y = sample.y}, 2);
  follow(model, segd.with(seam::Epochs{3}), {.x = x, .y = sample.y, .mu = 0.8, .epochs = 3});
  follow(model, sen.with(seam::Epochs{2}), {.x = x, .y = sample.y, .epochs = 2}, 2);
  follow(model, sen.with(seam::Momentum{0.3}), {.x = x, .y = sample.y, .momentum = 0.3}, 2);
  follow(model, segd.with(seam::Accelerated{}), {.x = x, .y = sample.y, .mu = 0.8, .accelerated = seam::Accelerated{}});
  // One epoch is Algorithm 1, and no momentum is none.
  follow(model, sen.with(seam::Epochs{1}), {.x = x, .y = sample.y}, 2);
  follow(model, sen.with(seam::Momentum{0}), {.x = x, .y = sample.y}, 2);
}

TEST_CASE("proximal SeGD follows the paper's formula step by step", "[search]") {
  const auto sample = simulated({.model = Design::Model::lasso, .rows = 300, .columns = 8});
  const auto owned =
      model_for(sample.x, sample.y,
                seam::Lasso{.cost = seam::SparseCost::objective, .lambda = seam::Lambda::printed, .noise = 1.0});
  const auto& model = *owned;
  follow(model, seam::SeGD{.mu = 20.0}.with(),
         {.x = working_x(model.rows()),
          .y = sample.y,
          .mu = 20,
          .lambda = std::sqrt(2 * std::log(8)),
          .model = Design::Model::linear});
}

TEST_CASE("a projection holds the user's coefficients in its set", "[search]") {
  const auto sample = simulated({.rows = 300, .changes = 0});
  const auto owned = model_for(sample.x, sample.y, seam::Logistic{});
  const auto& model = *owned;
  const seam::SeN sen;
  REQUIRE(last_coefficients(model, sen.with()).minCoeff() < -0.6);
  CHECK(last_coefficients(model, sen.with(seam::Box{-0.5, 0.5})).cwiseAbs().maxCoeff() <= 0.5 + 1e-12);
  CHECK(last_coefficients(model, sen.with(seam::Ball{0.5})).norm() <= 0.5 + 1e-12);
  CHECK(last_coefficients(model, sen.with(NonNegative{})).minCoeff() >= -1e-12);
  CHECK_THROWS_WITH(last_coefficients(model, sen.with(seam::Box{1, 0})), says("empty"));
}

TEST_CASE("backward updating mixes in the next candidate's estimate", "[search]") {
  const auto sample = simulated({.rows = 40, .changes = 0});
  const auto owned = model_for(sample.x, sample.y, seam::Logistic{});
  const auto& model = *owned;
  const auto with_share = [&](double share) {
    return last_coefficients(model, seam::SeN{}.with(seam::Backward{share}));
  };
  CHECK(distance(with_share(0), last_coefficients(model, seam::SeN{}.with())) == 0);

  // With a share of 1, θ is the younger segment's after rows 3 to 39, and then 2, 1 and 0.
  Transcription naive{.x = working_x(model.rows()), .y = sample.y};
  const seam::detail::Pilots pilots(model, 10);
  naive.earlier = naive.theta = pilots.at_row(3);
  naive.h = 4 * pilots.row_curvature() * MatrixXd::Identity(5, 5);
  naive.add_curvature(3);
  for (Index row = 4; row < 43; ++row) naive.step(row < 40 ? row : 42 - row, 1);
  VectorXd expected;
  model.to_user(naive.theta, expected);
  CHECK(distance(with_share(1), expected) < 1e-8);
}

TEST_CASE("Fisher's information differs from the observed one for a link that is not canonical", "[search]") {
  const auto sample = simulated({.rows = 200, .changes = 0});
  const auto gap = [&](const auto& loss) {
    const auto owned = model_for(sample.x, sample.y, loss);
    const auto& model = *owned;
    return distance(last_coefficients(model, seam::SeN{}.with()),
                    last_coefficients(model, seam::SeN{.curvature = seam::Curvature::observed}.with()));
  };
  CHECK(gap(seam::Logistic{}) == 0);
  CHECK(gap(seam::Probit{}) > 1e-4);
}

TEST_CASE("post-processing trims the ends and merges close changes", "[search]") {
  Changes changes{12, 300, 310, 325, 600, 990};
  seam::PostProcess{.trim = 0.02, .merge = 0.02}.tidy(changes, 1000);
  CHECK(changes == Changes{310, 600});
}

TEST_CASE("Theorem 4.1: SeGD's gap to the least mean loss falls at least as log(n) / n", "[search][slow]") {
  std::vector<double> constants;
  for (const Index n : {100, 1000, 10000, 100000}) {
    double gap = 0;
    // The theorem bounds the mean gap, and that of a short series varies most.
    const Index draws = 4 + 50000 / n;
    for (std::uint64_t seed = 0; seed < seam::detail::to_size(draws); ++seed) {
      const auto sample = simulated({.rows = n, .columns = 3, .changes = 0, .seed = seed});
      const auto owned = model_for(sample.x, sample.y, seam::Logistic{});
      const auto& model = *owned;
      // The least eigenvalue of the mean Hessian is about 0.12 in the whitened columns.
      seam::detail::SequentialCosts costs(model, seam::SeGD{.mu = 0.1, .pilot_blocks = 1}.with(seam::Ball{5}));
      costs.open(0, -1);
      costs.extend(n);
      auto fitter = model.fitter();
      gap += (costs.cost(0) - seam::detail::fit_rows(fitter, {0, n}).cost) / to_double(n * draws);
    }
    constants.push_back(gap * to_double(n) / std::log(to_double(n)));
  }
  CAPTURE(constants);
  CHECK(constants.back() > 0);
  CHECK(constants.back() <= constants.front());
  CHECK(*std::max_element(constants.begin(), constants.end()) <= 2 * constants.front());
}
