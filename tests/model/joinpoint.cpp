#include "support/reference.hpp"

namespace {

/// Half the weighted squares that a regression on hinges leaves.
double hinge_cost(const VectorXd& t, const VectorXd& y, const VectorXd& weights, const Changes& bends) {
  MatrixXd x = MatrixXd::Ones(t.size(), 2 + std::ssize(bends));
  x.col(1) = t;
  Index column = 2;
  for (const Index bend : bends) x.col(column++) = (t.array() - t[bend]).cwiseMax(0);
  const MatrixXd weighted = weights.asDiagonal() * x;
  const MatrixXd gram = x.transpose() * weighted + 1e-11 * MatrixXd::Identity(x.cols(), x.cols());
  const VectorXd residuals = y - x * gram.ldlt().solve(VectorXd(weighted.transpose() * y));
  return residuals.cwiseAbs2().dot(weights) / 2;
}

/// Calls `visit` with every list of bends that extends `bends`.
// NOLINTNEXTLINE(misc-no-recursion)
void each_line(Changes& bends, Index rows, Index min_segment, const std::function<void()>& visit) {
  visit();
  for (Index next = (bends.empty() ? 0 : bends.back()) + min_segment; next <= rows - min_segment; ++next) {
    bends.push_back(next);
    each_line(bends, rows, min_segment, visit);
    bends.pop_back();
  }
}

}  // namespace

TEST_CASE("a broken line equals the best of every list of bends", "[model]") {
  Random random(170);
  for (int trial = 0; trial < 30; ++trial) {
    const Index asked = 1 + trial % 4;
    const Index rows = 5 + 3 * asked + random.below(3);
    VectorXd t(rows);
    VectorXd y(rows);
    VectorXd weights(rows);
    for (Index row = 0; row < rows; ++row) {
      t[row] = (row > 0 ? t[row - 1] : -3) + (trial % 3 == 0 ? to_double(row % 3) : 0.1 + random.uniform());
      y[row] = 4 * std::sin(t[row] + trial) + random.normal();
      weights[row] = trial % 5 == 0 && row > 1 ? to_double(random.below(3)) : 1;
    }
    const Changes kept = rows_with_weight(weights);
    const Index min_segment = std::min(asked, std::ssize(kept));
    std::vector<double> costs(seam::detail::to_size(std::ssize(kept) / min_segment), 1e300);
    Changes bends;
    each_line(bends, std::ssize(kept), min_segment, [&] {
      costs[bends.size()] = std::min(costs[bends.size()], hinge_cost(t(kept), y(kept), weights(kept), bends));
    });

    seam::Data data(ones(rows), y);
    data.set_times(t);
    data.set_weights(weights);
    seam::Options options{.penalty = 3 * random.uniform(), .min_segment = min_segment, .dispersion = 1.0};
    const seam::Segmentation found = seam::detect(data, seam::Joinpoint{}, options, seam::Exact{});
    CAPTURE(trial);
    REQUIRE(found.optimal);
    REQUIRE(found.objective == near(least_objective(costs, found.penalty), 1e-6));
    for (const seam::PathStep& step : seam::penalty_path(data, seam::Joinpoint{}, 0.1, 20, options))
      REQUIRE(step.cost == near(costs[step.change_points.size()], 1e-6));
    options.penalty = 0.0;
    options.changes = random.below(std::ssize(costs));
    REQUIRE(seam::detect(data, seam::Joinpoint{}, options).objective ==
            near(costs[seam::detail::to_size(*options.changes)], 1e-6));
  }
}

TEST_CASE("a bend's evidence and interval are those of refitting the whole line", "[model]") {
  Random random(171);
  const VectorXd t = VectorXd::LinSpaced(200, 0, 199);
  VectorXd y(200);
  for (Index row = 0; row < 200; ++row)
    y[row] = (std::abs(t[row] - 60) - std::abs(t[row] - 140)) / 20 + random.normal();
  const VectorXd weights = VectorXd::Ones(200);
  const auto found =
      seam::detect(ones(200), y, seam::Joinpoint{}, {.changes = 2, .dispersion = 1.0, .confidence = 0.95});
  REQUIRE(found.changes.size() == 2);
  const seam::Change& first = found.changes.front();
  const auto rise = [&](Changes bends) {
    bends.push_back(found.change_points.back());
    return hinge_cost(t, y, weights, bends) - hinge_cost(t, y, weights, found.change_points);
  };
  CHECK(first.evidence == near(rise({}), 1e-6));
  CHECK(std::max(rise({first.low}), rise({first.high})) <= 3.8415 / 2);
  CHECK(std::min(rise({first.low - 1}), rise({first.high + 1})) > 3.8414 / 2);
}

TEST_CASE("a broken line with no noise gives its bends and no others", "[model]") {
  VectorXd y(3000);
  for (Index row = 0; row < y.size(); ++row)
    y[row] = 1e4 + 0.1 * std::abs(to_double(row) - 700) - 0.3 * std::abs(to_double(row) - 2100);
  const seam::Segmentation found = seam::detect(ones(3000), y, seam::Joinpoint{});
  REQUIRE(found.change_points == Changes{700, 2100});
  CHECK(found.segments[1].coefficients[1] == near(0.4, 1e-9));
}

TEST_CASE("Fast nearly always gives the best broken line of a long series, with its jumps", "[model][slow]") {
  Random random(112);
  int same = 0;
  for (int trial = 0; trial < 8; ++trial) {
    VectorXd y(2100);
    double height = 0;
    double slope = 0;
    for (double& value : y) {
      if (random.below(600) == 0) slope = random.normal() / 100;
      height += slope + (trial == 0 && &value == &y[1000] ? 20 : 0);
      value = height + random.normal();
    }
    const auto exact = seam::detect(ones(2100), y, seam::Joinpoint{}, {}, seam::Exact{});
    const double gap = seam::detect(ones(2100), y, seam::Joinpoint{}).objective - exact.objective;
    REQUIRE(gap <= exact.penalty / 4);
    same += gap < 1e-5 ? 1 : 0;
  }
  CHECK(same >= 6);
}

TEST_CASE("a long broken line follows steps that have no noise, though its objective dwarfs the penalty",
          "[model][slow]") {
  constexpr Index rows = 100000;
  const VectorXd y = VectorXd::NullaryExpr(rows, [](Index row) { return to_double(row * 5 / rows % 2); });
  const auto found = seam::detect(ones(rows), y, seam::Joinpoint{});
  CHECK(seam::hausdorff_distance(found.change_points, {20000, 40000, 60000, 80000}, rows) < 200);
}
