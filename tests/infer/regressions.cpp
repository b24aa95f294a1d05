#include <Eigen/SparseCore>
#include <chrono>
#include <list>

#include "support/reference.hpp"

namespace {

/// An intercept and normal columns. The coefficients of `moved` rise by `size` in the rows of `during`.
std::pair<MatrixXd, VectorXd> wide_sample(Random& random, const Changes& moved, double size,
                                          std::pair<Index, Index> during) {
  MatrixXd x = ones(1500).replicate(1, 31);
  for (Index j = 1; j < x.cols(); ++j) x.col(j) = normal_noise(random, 1500);
  VectorXd y = normal_noise(random, 1500) + x.middleCols(1, 5).rowwise().sum();
  for (const Index j : moved)
    y.segment(during.first, during.second - during.first) +=
        size * x.col(j).segment(during.first, during.second - during.first);
  return {x, y};
}

struct TooCurved {
  template <seam::Lanes T>
  static seam::Expansion<T> expand(const T& eta, const T& y) {
    const T mean = seam::exp(eta);
    return {.value = mean - y * eta, .slope = mean - y, .curvature = 10.0 * mean};
  }
};

struct WrongHessian : seam::Multinomial {
  void hessian(const seam::Observation& z, const VectorXd& theta, MatrixXd& out) const {
    Multinomial::hessian(z, theta, out);
    out(1, 0) += 0.1;
  }
};

}  // namespace

TEST_CASE("a change in a few coefficients is found unless a penalty is named, and they are named", "[infer]") {
  Random random(71);
  for (const Changes& moved : {Changes{7}, Changes{2, 9}}) {
    int right = 0;
    int by_bic = 0;
    for (int draw = 0; draw < 10; ++draw) {
      const auto [x, y] = wide_sample(random, moved, 0.45, {700, 1500});
      const seam::Segmentation found = seam::detect(x, y, seam::Linear{});
      right +=
          found.change_points.size() == 1 && std::abs(found.change_points[0] - 700) < 100 && found.changed[0] == moved
              ? 1
              : 0;
      by_bic += seam::detect(x, y, seam::Linear{}, {.penalty = seam::Criterion::bic}).change_points.empty() ? 0 : 1;
      CHECK(seam::detect(x, y, seam::Linear{}, {.penalty = seam::Criterion::bic, .sparse = true}).change_points ==
            found.change_points);
    }
    CHECK(right >= 7);
    CHECK(by_bic <= 3);
  }
}

TEST_CASE("a coefficient that moves and returns makes two changes, and one that stays makes none", "[infer]") {
  Random random(72);
  int right = 0;
  for (int draw = 0; draw < 10; ++draw) {
    for (const double size : {0.0, 0.65}) {
      const auto [x, y] = wide_sample(random, {4}, size, {500, 1000});
      right += seam::detect(x, y, seam::Linear{}).change_points.size() == (size > 0 ? 2 : 0) ? 1 : 0;
    }
  }
  CHECK(right >= 17);
}

TEST_CASE("a prediction of a level has Student's intervals", "[infer]") {
  const std::vector<double> y{1, 2, 3, 4, 5};
  const auto found = seam::detect(ones(5), y, seam::Linear{}, {.changes = 0});
  const seam::Prediction one = seam::predict(found, ones(1), seam::Linear{}).at(0);
  // 2.776445 is the quantile for 4 degrees of freedom, and the variance is 2.5.
  CHECK(one.value == near(3));
  CHECK(one.high == near(3 + 2.776445 * std::sqrt(0.5), 1e-5));
  CHECK(one.row_low == near(3 - 2.776445 * std::sqrt(3.0), 1e-5));
  CHECK_THROWS_WITH(seam::predict(found, MatrixXd::Ones(1, 2), seam::Linear{}), says("2 columns"));
}

TEST_CASE("Exact equals Pelt for classes, and two classes are the logistic loss", "[infer]") {
  Random random(73);
  for (const Index classes : {2, 3, 4}) {
    const MatrixXd x = seam::with_intercept(normal_noise(random, 90));
    VectorXd y(90);
    for (Index row = 0; row < 90; ++row)
      y[row] = to_double(row < 45 && random.below(10) > 0 ? 0 : classes - 1 - random.below(classes - 1));
    const seam::Options options{.penalty = 6.0, .min_segment = 15};
    const seam::Multinomial loss{classes};
    const seam::Segmentation pelt = seam::detect(x, y, loss, options, seam::Pelt{});
    CHECK(!pelt.change_points.empty());
    CHECK(seam::detect(x, y, loss, options, seam::Exact{}).objective == near(pelt.objective, 1e-4));
    CHECK(seam::detect(x, y, loss, options).objective == near(pelt.objective, 3));
    if (classes == 2)
      CHECK(seam::detect(x, y, seam::Logistic{}, options, seam::Pelt{}).objective == near(pelt.objective, 1e-4));
  }
  CHECK_THROWS_WITH(seam::detect(ones(3), vector_of({0, 1, 3}), seam::Multinomial{3}), says("y[2] is 3"));
}

TEST_CASE("wrong derivatives are named, and right ones pass", "[infer]") {
  CHECK_NOTHROW(seam::check_derivatives(seam::Poisson{}, 0.4, 3));
  CHECK_NOTHROW(seam::check_derivatives(seam::Logistic{}, -2, 1));
  CHECK_THROWS_WITH(seam::check_derivatives(TooCurved{}, 0.4, 3), says("curvature"));
  const VectorXd theta = vector_of({0.1, -0.4, 0.7, 0.2});
  CHECK_NOTHROW(seam::check_derivatives(seam::Multinomial{3}, theta, vector_of({1, 0.5}), 2));
  CHECK_THROWS_WITH(seam::check_derivatives(WrongHessian{}, theta, vector_of({1, 0.5}), 2), says("Hessian"));
  CHECK_THROWS_WITH(seam::detect(ones(40), VectorXd::Ones(40), TooCurved{}), says("10 times"));
}

TEST_CASE("x may be sparse or a vector of rows, and times may be chrono's", "[infer]") {
  const auto sample = simulated({.model = Design::Model::linear, .rows = 200, .columns = 3});
  const double objective = seam::detect(sample.x, sample.y, seam::Linear{}).objective;
  const Eigen::SparseMatrix<double> sparse = sample.x.sparseView();
  CHECK(seam::detect(sparse, sample.y, seam::Linear{}).objective == near(objective));
  std::vector<std::vector<double>> rows;
  std::vector<std::chrono::sys_seconds> times;
  for (Index row = 0; row < 200; ++row) {
    rows.push_back({sample.x(row, 0), sample.x(row, 1), sample.x(row, 2)});
    times.emplace_back(std::chrono::hours(12 * row));
  }
  CHECK(seam::detect(rows, sample.y, seam::Linear{}).objective == near(objective));
  rows[7].pop_back();
  CHECK_THROWS_WITH(seam::detect(rows, sample.y, seam::Linear{}), says("x[7] has 2 values"));

  seam::Data line(ones(200), VectorXd::LinSpaced(200, 0, 199));
  line.set_times(times);
  CHECK(seam::detect(line, seam::Linear{}, {.trend = true}).segments.at(0).coefficients[1] == near(2));
}

TEST_CASE("a series takes any range of numbers, and a monitor a batch", "[infer]") {
  seam::Series series;
  series.add("a", std::list{1, 2, 3});
  series.add("b", Eigen::Vector3f(1, 2, 3));
  CHECK(series.column("a")->values == series.column("b")->values);

  Random random(74);
  VectorXd y = even_noise(random, 400);
  y.tail(100).array() += 6;
  seam::Monitor singly(seam::Linear{});
  seam::Monitor at_once = singly;
  Changes alarms;
  for (const double value : y) {
    if (const auto alarm = singly.push(value)) alarms.push_back(alarm->rows);
  }
  const std::vector<seam::Alarm> batch = at_once.push(y);
  REQUIRE(!alarms.empty());
  REQUIRE(batch.size() == alarms.size());
  CHECK(batch.front().rows == alarms.front());
  seam::Monitor counts(seam::Poisson{});
  CHECK_THROWS(counts.push(std::vector{1.0, -1.0}));
  CHECK(counts.rows() == 0);
}
