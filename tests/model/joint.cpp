#include "support/reference.hpp"

namespace {

/// Correlated responses in far different units, whose levels and noise change together.
MatrixXd joint_responses(Random& random, Index rows, Index count) {
  MatrixXd y(rows, count);
  double level = 0;
  double noise = 1;
  for (Index row = 0; row < rows; ++row) {
    if (random.below(12) == 0) {
      level = 3 * random.normal();
      noise = 0.7 + random.uniform();
    }
    const double common = random.normal();
    for (Index j = 0; j < count; ++j) y(row, j) = std::pow(100, j) * (level + noise * (common + random.normal()));
  }
  return y;
}

/// The residuals' sums of products.
MatrixXd scatter(const MatrixXd& x, const MatrixXd& y) {
  const MatrixXd residuals = y - x * MatrixXd(x.transpose() * x).ldlt().solve(MatrixXd(x.transpose() * y));
  return residuals.transpose() * residuals;
}

double log_determinant(const MatrixXd& a) { return a.ldlt().vectorD().array().log().sum(); }

MatrixXd ranks_by_counting(const MatrixXd& y) {
  MatrixXd ranks = y;
  for (Index j = 0; j < y.cols(); ++j) {
    for (Index row = 0; row < y.rows(); ++row) {
      ranks(row, j) = 0;
      for (const double other : y.col(j))
        ranks(row, j) += (other < y(row, j) ? 0.5 : 0) + (other <= y(row, j) ? 0.5 : 0);
    }
  }
  return ranks;
}

}  // namespace

TEST_CASE("several regressions equal brute force, in the units of the covariance that is reported", "[model]") {
  Random random(150);
  for (int trial = 0; trial < 15; ++trial) {
    const Index rows = 20 + random.below(25);
    const MatrixXd x = random_sample(Design::Model::linear, random, rows, 1 + trial % 2).x;
    const MatrixXd y = joint_responses(random, rows, 2 + random.below(2));
    const MatrixXd covariance = seam::detect(x, y, seam::MultiLinear{}).covariance;
    require_brute_force(seam::Data(x, y), rows, seam::MultiLinear{}, 3 + random.below(3), random,
                        [&](Index begin, Index end) {
                          return covariance.ldlt()
                                     .solve(scatter(x.middleRows(begin, end - begin), y.middleRows(begin, end - begin)))
                                     .trace() /
                                 2;
                        });
  }
}

TEST_CASE("changes of spread equal brute force", "[model]") {
  Random random(151);
  for (int trial = 0; trial < 15; ++trial) {
    const Index rows = 30 + random.below(25);
    const MatrixXd y = joint_responses(random, rows, 1 + trial % 2);
    const MatrixXd centred = y.rowwise() - y.colwise().mean();
    require_brute_force(seam::Data(ones(rows), y), rows, seam::MeanVar{}, 9, random, [&](Index begin, Index end) {
      const Index m = end - begin;
      return to_double(m) * log_determinant(scatter(ones(m), y.middleRows(begin, m)) / to_double(m)) / 2;
    });
    require_brute_force(seam::Data(ones(rows), y), rows, seam::Var{}, 9, random, [&](Index begin, Index end) {
      const MatrixXd some = centred.middleRows(begin, end - begin);
      return to_double(end - begin) * log_determinant(some.transpose() * some / to_double(end - begin)) / 2;
    });
  }
}

TEST_CASE("ranks equal brute force, with ties, and ignore any rising transformation", "[model]") {
  Random random(152);
  for (int trial = 0; trial < 15; ++trial) {
    const Index rows = 20 + random.below(25);
    MatrixXd y = joint_responses(random, rows, 1 + trial % 3);
    y.col(0) = y.col(0).array().round();
    const MatrixXd ranks = ranks_by_counting(y);
    const MatrixXd covariance = scatter(ones(rows), ranks) / to_double(rows);
    const MatrixXd cubes = y.array().cube();
    require_brute_force(
        seam::Data(ones(rows), cubes), rows, seam::Rank{}, 2 + random.below(3), random, [&](Index begin, Index end) {
          return covariance.ldlt().solve(scatter(ones(end - begin), ranks.middleRows(begin, end - begin))).trace() / 2;
        });
  }
}

TEST_CASE("a flat stretch or a singular covariance gives a finite cost and no burst of changes", "[model]") {
  Random random(153);
  MatrixXd y(600, 4);
  y.col(0) = 7 + even_noise(random, 600).array();
  y.col(0).segment(200, 200).setConstant(7);
  y.col(1) = even_noise(random, 600);
  y.col(2) = y.col(0) - 3 * y.col(1);
  y.col(3).setConstant(5);
  const Changes edges{200, 400};
  for (const auto& found : {seam::detect(ones(600), y, seam::MeanVar{}), seam::detect(ones(600), y, seam::Var{})}) {
    CHECK(found.change_points.size() == 2);
    CHECK(seam::hausdorff_distance(found.change_points, edges, 600) <= 8);
  }
  CHECK(seam::detect(ones(600), y, seam::MultiLinear{}).change_points.empty());
  const MatrixXd constant = MatrixXd::Constant(600, 2, 3);
  CHECK(seam::detect(ones(600), constant, seam::MeanVar{}).change_points.empty());
  CHECK(seam::detect(ones(600), constant, seam::Rank{}).change_points.empty());
  CHECK(seam::detect(constant).change_points.empty());
}

TEST_CASE("a change that only the correlation reveals is found, and laid to its response", "[model]") {
  Random random(154);
  MatrixXd y(600, 3);
  const VectorXd common = even_noise(random, 600);
  y << 1e6 * even_noise(random, 600), 1e-6 * common, 1e8 + (common + 0.05 * even_noise(random, 600)).array();
  y.col(1).tail(350).array() += 0.6e-6;
  const seam::Segmentation found = seam::detect(ones(600), y, seam::MultiLinear{});
  REQUIRE(found.change_points == Changes{250});
  CHECK(found.contributions.front()[1] > 0.8);
  CHECK(found.contributions.front().sum() == near(1, 1e-12));
  CHECK(seam::detect(y).change_points == Changes{250});
}
