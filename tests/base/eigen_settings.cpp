// A program of its own, with the settings of Eigen's that change its types.
#ifndef EIGEN_WORLD_VERSION
#define EIGEN_DEFAULT_TO_ROW_MAJOR
#define EIGEN_DEFAULT_DENSE_INDEX_TYPE int
#endif

#include "mean_and_variance.hpp"
#include "support/samples.hpp"

TEST_CASE("Eigen's default storage order and index type change no answer") {
  const auto sample =
      seam::simulate({.model = Design::Model::linear, .rows = 200, .changes = 1, .size = Design::Size::large});
  const auto misses_by = [&](const auto& loss, const auto& method) {
    return seam::hausdorff_distance(
        seam::detect(sample.x, sample.y, loss, {.changes = 1, .confidence = 0.9}, method).change_points, {100}, 200);
  };
  CHECK(misses_by(seam::Linear{}, seam::Fast{}) < 8);
  CHECK(misses_by(seam::Linear{}, seam::Pelt{}) < 8);
  CHECK(misses_by(seam::Linear{}, seam::SeN{}) < 8);
  CHECK(misses_by(seam::Lasso{}, seam::Fast{}) < 8);
  VectorXd stepped = sample.x.col(0);
  stepped.tail(100).array() += 10;
  CHECK(seam::detect(MatrixXd(200, 0), stepped, MeanAndVariance{}).change_points == Changes{100});
}
