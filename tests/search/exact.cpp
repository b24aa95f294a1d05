#include "huber.hpp"
#include "mean_and_variance.hpp"
#include "support/reference.hpp"

namespace {

void require_proved(const seam::Segmentation& found, double optimum, double margin = 1e-4) {
  REQUIRE(found.objective == near(optimum, margin));
  REQUIRE(found.optimal);
  REQUIRE(found.lower_bound <= optimum + 1e-9 * std::abs(optimum));
  REQUIRE(found.lower_bound >= optimum - 10 * margin - 1e-10 * std::abs(optimum));
}

template <class Loss>
void require_as_pelt(const seam::Data& data, const Loss& loss, const seam::Options& options, double margin = 1e-4) {
  const seam::Segmentation found = seam::detect(data, loss, options, seam::Exact{});
  const double optimum = seam::detect(data, loss, options, seam::Pelt{}).objective;
  // Rows that are all but dependent by chance leave `Exact` without its proof. Its answer and its bound must still
  // hold.
  auto rows = static_cast<seam::detail::Rows>(seam::Data(data));
  seam::detail::to_working_columns(rows);
  if (found.optimal || !may_be_ill_conditioned(rows, found.min_segment)) return require_proved(found, optimum, margin);
  REQUIRE(found.objective == near(optimum, 10 * margin));
  REQUIRE(found.lower_bound <= optimum);
}

/// Runs of equal responses give ties and separation, and a column that stands still gives singular segments.
void make_awkward(Design::Model model, Random& random, seam::Simulation& sample) {
  const Index rows = sample.y.size();
  const Index first = random.below(rows);
  const Index length = random.below(rows - first);
  const Index last_column = sample.x.cols() - 1;
  switch (random.below(5)) {
    case 0:
      sample.y.segment(first, length).setZero();
      break;
    case 1:
      sample.x.col(last_column).segment(first, length).setOnes();
      break;
    case 2:
      sample.x = sample.x.array().round();
      sample.y = sample.y.array().round();
      break;
    case 3:
      if (model == Design::Model::logistic) sample.y = (sample.x.col(last_column).array() > 0.3).cast<double>();
      if (model != Design::Model::logistic) sample.y *= 1000;
      break;
    default:
      break;
  }
}

/// Any of the options that change the problem.
seam::Options random_options(Random& random, Index rows) {
  seam::Options options{.penalty = 8 * random.uniform(), .min_segment = 1 + random.below(12), .dispersion = 1.0};
  if (random.below(6) == 0) options.penalty = random.below(2) == 0 ? seam::Criterion::mbic : seam::Criterion::mdl;
  if (random.below(4) == 0) options.changes = random.below(3);
  if (random.below(4) > 0) return options;
  options.cuts = {rows / 3, 2 * rows / 3};
  for (Index cut = 0; cut < rows / 3; ++cut) options.cuts->push_back(rows / 3 + random.below(2 * rows / 3));
  return options;
}

/// Poisson's loss as a user might write it, which can be negative and declares nothing.
struct PlainCounts {
  template <seam::Lanes T>
  static seam::Expansion<T> expand(const T& eta, const T& y) {
    return seam::Poisson::expand(eta, y);
  }
};

/// Its gradient points the wrong way, so that no fit converges.
struct Misleading {
  static Index parameters(Index /*columns*/) { return 1; }
  static double value(const seam::Observation& z, const VectorXd& theta) { return std::pow(z.y - theta[0], 2); }
  static void gradient(const seam::Observation& z, const VectorXd& theta, VectorXd& out) {
    out[0] = 2 * (z.y - theta[0]);
  }
};

}  // namespace

TEMPLATE_TEST_CASE("Exact equals brute force on awkward data", "[exact]", seam::Logistic, seam::Poisson, seam::Linear) {
  Random random(80);
  for (int trial = 0; trial < 30; ++trial) {
    const Index rows = 8 + random.below(25);
    auto sample = random_sample(model_of<TestType>, random, rows, 1 + random.below(3), 8);
    make_awkward(model_of<TestType>, random, sample);
    seam::Options options{.penalty = 5 * random.uniform(), .min_segment = 1 + random.below(6), .dispersion = 1.0};
    const auto found = seam::detect(sample.x, sample.y, TestType{}, options, seam::Exact{});
    const auto costs = unpruned_costs(rows, found.min_segment, [&](Index begin, Index end) {
      return plain_cost(model_of<TestType>, sample, begin, end);
    });
    CAPTURE(trial);
    require_proved(found, least_objective(costs, found.penalty));
    options.penalty = 0.0;
    options.changes = random.below(std::ssize(costs));
    require_proved(seam::detect(sample.x, sample.y, TestType{}, options, seam::Exact{}),
                   costs[static_cast<std::size_t>(*options.changes)]);
  }
}

TEMPLATE_TEST_CASE("Exact equals Pelt under weights, offsets and every option", "[exact][slow]", seam::Logistic,
                   seam::Poisson, seam::Linear) {
  Random random(81);
  for (int trial = 0; trial < 120; ++trial) {
    const Index rows = 40 + random.below(100);
    auto sample = random_sample(model_of<TestType>, random, rows, 1 + trial % 2 * (1 + random.below(2)), 30);
    make_awkward(model_of<TestType>, random, sample);
    seam::Data data(sample.x, sample.y);
    VectorXd weights = VectorXd::Ones(rows);
    if (random.below(2) == 0)
      data.set_weights(weights = VectorXd::NullaryExpr(rows, [&] { return to_double(random.below(3)) * 0.7; }));
    if (random.below(3) == 0) data.set_offset(VectorXd::NullaryExpr(rows, [&] { return random.normal(); }).eval());
    CAPTURE(trial);
    seam::Options options = random_options(random, rows);
    // The cuts leave room for three segments, and only rows with weight count in those.
    for (const Index third : {0, 1, 2})
      options.min_segment =
          std::min(*options.min_segment, std::ssize(rows_with_weight(weights.segment(third * rows / 3, rows / 3))));
    require_as_pelt(data, TestType{}, options);
  }
}

TEST_CASE("a loss that does not say where to start is fitted to large counts", "[exact]") {
  const VectorXd y = VectorXd::Constant(20, 2000);
  CHECK(seam::detect(ones(20), y, PlainCounts{}).segments[0].coefficients[0] == near(std::log(2000)));
}

TEST_CASE("Exact proves huge counts", "[exact]") {
  Random random(82);
  for (const Index columns : {1, 2}) {
    auto sample = random_sample(Design::Model::poisson, random, 60, columns, 20);
    for (Index row = 0; row < 60; ++row) sample.y[row] = std::round((row < 25 ? 1e8 : 1.001e8) + 1e4 * random.normal());
    require_as_pelt(seam::Data(sample.x, sample.y), seam::Poisson{}, {.dispersion = 1.0}, 1e-3);
  }
}

TEMPLATE_TEST_CASE("a tight bound is below the cost of each of its segments, and close to it", "[exact]",
                   seam::Logistic, seam::Poisson, seam::Linear) {
  Random random(83);
  int close = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const auto sample = random_sample(model_of<TestType>, random, 200, 2, 150);
    const auto owned = model_for(sample.x, sample.y, TestType{});
    const auto& model = *owned;
    auto fitter = model.fitter();
    const seam::detail::Range core{20, 30 + random.below(150)};
    seam::detail::Bound bound;
    double cost_of_wings = 0;
    double bound_of_wings = 0;
    model.bounds()->find(core, {0, core.end + 20}, 0.5, bound);
    for (const std::size_t before : {0U, 1U, 7U, 20U}) {
      for (const std::size_t after : {0U, 2U, 20U}) {
        const double cost =
            fit_rows(fitter, {core.begin - static_cast<Index>(before), core.end + static_cast<Index>(after)}).cost;
        const double wings = bound.wings[0][before] + bound.wings[1][after];
        REQUIRE(bound.core + wings <= cost + 1e-6);
        cost_of_wings += cost - bound.core;
        bound_of_wings += wings;
      }
    }
    close += bound_of_wings > cost_of_wings / 3 ? 1 : 0;
  }
  CHECK(close >= 10);
}

TEST_CASE("Exact equals Pelt under Huber's loss, at any threshold and with heavy tails", "[exact][slow]") {
  Random random(78);
  int proved = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const Index rows = 40 + random.below(80);
    auto sample = random_sample(Design::Model::linear, random, rows, 1 + random.below(3), 30);
    for (double& y : sample.y) y += random.below(8) == 0 ? 10 * random.normal() : 0;
    make_awkward(trial % 2 == 0 ? Design::Model::linear : Design::Model::logistic, random, sample);
    const seam::RobustLinear loss(0.2 + 3 * random.uniform());
    const seam::Options options = random_options(random, rows);
    const auto found = seam::detect(sample.x, sample.y, loss, options, seam::Exact{});
    const double optimum = seam::detect(sample.x, sample.y, loss, options, seam::Pelt{}).objective;
    CAPTURE(trial);
    REQUIRE(found.lower_bound <= optimum + 1e-6);
    if (found.optimal) REQUIRE(found.objective <= optimum + 1e-4);
    proved += found.optimal ? 1 : 0;
  }
  CHECK(proved >= 90);
}

TEST_CASE("Exact proves a long series under Huber's loss in little memory", "[exact][slow]") {
  Random random(79);
  const auto sample = random_sample(Design::Model::linear, random, 10000, 2, 2000);
  CHECK(seam::detect(sample.x, sample.y, seam::RobustLinear{}, {}, seam::Exact{.memory = 30000000}).optimal);
}

TEST_CASE("Exact proves the other losses too", "[exact][slow]") {
  Random random(84);
  for (int trial = 0; trial < 4; ++trial) {
    const auto counts = random_sample(Design::Model::poisson, random, 70, 2, 25);
    const auto amounts = random_sample(Design::Model::linear, random, 70, 2, 25);
    const seam::Data measured(amounts.x, amounts.y);
    const seam::Options options{.penalty = 4.0, .dispersion = 1.0};
    require_as_pelt(seam::Data(counts.x, counts.y), PlainCounts{}, options);
    require_as_pelt(seam::Data(counts.x, counts.y), seam::Glm{seam::NegativeBinomial(3), seam::LogLink{}}, options);
    require_as_pelt(seam::Data(amounts.x, amounts.y.array().exp()), seam::Glm{seam::Gamma{}, seam::LogLink{}}, options);
    require_as_pelt(measured, Huber{}, options);
    require_as_pelt(measured, seam::MeanVar{}, options);
    require_as_pelt(measured, MeanAndVariance{}, options);
    require_as_pelt(measured, seam::Lasso{.cost = seam::SparseCost::objective}, options);
  }
}

TEST_CASE("Exact claims nothing that it has not proved", "[exact]") {
  const auto sample = simulated({.model = Design::Model::poisson, .rows = 600, .columns = 2});
  const auto with = [&](seam::Exact method) { return seam::detect(sample.x, sample.y, seam::Poisson{}, {}, method); };
  const double optimum = with({}).objective;

  const auto within_gap = with({.gap = 20});
  CHECK((!within_gap.optimal && within_gap.lower_bound < optimum &&
         within_gap.lower_bound > within_gap.objective - 20.01));
  const auto no_memory = with({.memory = 0});
  const auto little_memory = with({.memory = 70000});
  CHECK((!no_memory.optimal && !little_memory.optimal));
  CHECK((no_memory.lower_bound < little_memory.lower_bound && little_memory.lower_bound < optimum));

  CHECK(!seam::detect(sample.x, sample.y, seam::Poisson{}).optimal);
  CHECK(!seam::detect(ones(30), VectorXd::LinSpaced(30, 1, 5), Misleading{}, {}, seam::Exact{}).optimal);
  CHECK_THROWS_WITH(with({.gap = -1}), says("the gap is -1"));
  CHECK_THROWS_WITH(seam::detect(sample.x, sample.y, seam::Lasso{}, {}, seam::Exact{}),
                    says("no lower bound on the refitted lasso"));
}

TEST_CASE("Exact gives Pelt's path", "[exact]") {
  Random random(85);
  const auto sample = random_sample(Design::Model::linear, random, 150, 2, 30);
  const auto exact = seam::penalty_path(sample.x, sample.y, seam::Linear{}, 1, 60, {}, seam::Exact{});
  const auto plain = seam::penalty_path(sample.x, sample.y, seam::Linear{}, 1, 60, {}, seam::Pelt{});
  REQUIRE(exact.size() == plain.size());
  for (std::size_t step = 0; step < exact.size(); ++step) CHECK(exact[step].change_points == plain[step].change_points);
}

TEST_CASE("the proof does not rest on the potential that guides it", "[exact]") {
  Random random(88);
  for (int trial = 0; trial < 6; ++trial) {
    const auto sample = random_sample(Design::Model::poisson, random, 200, 2, 50);
    const auto model = model_for(sample.x, sample.y, seam::Poisson{});
    const auto pelt = seam::detect(sample.x, sample.y, seam::Poisson{}, {.dispersion = 1.0}, seam::Pelt{});
    const seam::detail::Rules rules{.rows = 200, .min_segment = pelt.min_segment, .penalty = pelt.penalty};
    const VectorXd nonsense = VectorXd::NullaryExpr(201, [&] { return std::pow(10, trial - 2) * random.normal(); });
    const auto proof = seam::detail::BoundedSearch(*model->bounds(), rules, rules.grid({0, 200}, 1))
                           .run({}, [&] { return VectorXd(nonsense); }, {}, {});
    REQUIRE(proof.optimal);
    REQUIRE(proof.objective == near(pelt.objective, 1e-4));
  }
}
