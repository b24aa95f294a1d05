// `Exact` where double precision is strained, beside a brute force that has more digits.
#include "support/reference.hpp"

namespace {

/// Half the residual sum of squares of a line, from sums about the means.
double line_cost(const seam::Simulation& sample, Index begin, Index end) {
  long double x_mean = 0;
  long double y_mean = 0;
  for (Index row = begin; row < end; ++row) {
    x_mean += (sample.x(row, 1) - static_cast<long double>(sample.x(begin, 1))) / (end - begin);
    y_mean += static_cast<long double>(sample.y[row]) / (end - begin);
  }
  const auto x = [&](Index row) { return sample.x(row, 1) - static_cast<long double>(sample.x(begin, 1)) - x_mean; };
  long double squares = 0;
  long double products = 0;
  for (Index row = begin; row < end; ++row) {
    squares += x(row) * x(row);
    products += x(row) * (sample.y[row] - y_mean);
  }
  long double cost = 0;
  for (Index row = begin; row < end; ++row)
    cost += std::pow(sample.y[row] - y_mean - (squares > 0 ? products / squares * x(row) : 0), 2) / 2;
  return static_cast<double>(cost);
}

double rate_cost(const VectorXd& y, Index begin, Index end) {
  const long double mean = y.segment(begin, end - begin).cast<long double>().mean();
  long double cost = 0;
  for (Index row = begin; row < end; ++row) cost += mean - y[row] - y[row] * std::log1p((mean - y[row]) / y[row]);
  return static_cast<double>(cost);
}

/// Returns whether there was a proof.
bool require_true_claims(const seam::Segmentation& found, Index rows, const std::function<double(Index, Index)>& cost) {
  const double optimum = least_objective(unpruned_costs(rows, found.min_segment, cost), found.penalty);
  REQUIRE(found.lower_bound <= optimum + 1e-5);
  if (found.optimal) REQUIRE(found.objective == near(optimum, 1e-3));
  for (const seam::Segment& segment : found.segments) REQUIRE(segment.cost >= 0);
  return found.optimal;
}

}  // namespace

TEST_CASE("Exact is right or has no proof, where a weak direction carries a large effect", "[exact][slow]") {
  Random random(87);
  int proved = 0;
  for (int trial = 0; trial < 1200; ++trial) {
    const Index rows = 16 + random.below(20);
    auto sample = random_sample(Design::Model::linear, random, rows, 2, 10);
    const double weakness = std::pow(10, -10 * random.uniform());
    const double effect = std::pow(10, 2 * random.uniform()) * random.normal();
    for (Index row = random.below(rows / 2), end = row + 4 + random.below(rows / 3); row < end; ++row) {
      sample.y[row] = effect * sample.x(row, 1) + random.normal();
      sample.x(row, 1) = 1 + weakness * sample.x(row, 1);
    }
    const seam::Options options{
        .penalty = 1 + 4 * random.uniform(), .min_segment = 3 + random.below(3), .dispersion = 1.0};
    CAPTURE(trial, weakness, effect);
    const auto found = seam::detect(sample.x, sample.y, seam::Linear{}, options, seam::Exact{});
    proved +=
        require_true_claims(found, rows, [&](Index begin, Index end) { return line_cost(sample, begin, end); }) ? 1 : 0;
  }
  CHECK(proved > 450);
}

TEST_CASE("Exact proves counts up to 10^12", "[exact][slow]") {
  Random random(88);
  int proved = 0;
  for (int trial = 0; trial < 800; ++trial) {
    const Index rows = 12 + random.below(25);
    const double size = std::pow(10, 5 + 7 * random.uniform());
    VectorXd y(rows);
    for (double level = 0; double& count : y) {
      if (random.below(10) == 0) level = 3 * random.normal();
      count = std::round(size + std::sqrt(size) * (level + trial % 2 * random.normal()));
    }
    CAPTURE(trial, size);
    const auto found =
        seam::detect(ones(rows), y, seam::Poisson{}, {.min_segment = 3, .dispersion = 1.0}, seam::Exact{});
    proved +=
        require_true_claims(found, rows, [&](Index begin, Index end) { return rate_cost(y, begin, end); }) ? 1 : 0;
  }
  CHECK(proved > 700);
}

TEST_CASE("long plateaus of huge counts cost nothing", "[exact]") {
  VectorXd y = VectorXd::Constant(20000, 1e9 + 7);
  y.tail(8000).array() += 3e8;
  const auto found = seam::detect(ones(y.size()), y, seam::Poisson{}, {.dispersion = 1.0}, seam::Exact{});
  CHECK(found.change_points == Changes{12000});
  CHECK(found.objective == near(found.penalty, 1e-6));
  CHECK(found.lower_bound <= found.penalty);
}
