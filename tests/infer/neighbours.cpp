#include <seam/seam.hpp>

#include "support/catch.hpp"
#include "support/samples.hpp"

namespace neighbour_tests {

bool has_one_near(const seam::Segmentation& found, Index change) {
  return found.changes.size() == 1 && found.changes[0].low <= change + 10 && change - 10 <= found.changes[0].high &&
         found.changes[0].high - found.changes[0].low < 200;
}

TEST_CASE("The policy Pattern finds a new period", "[infer]") {
  Random random(1);
  CHECK(count_of(10, [&] {
          std::vector<double> y(1000);
          for (std::size_t row = 0; row < y.size(); ++row)
            y[row] = std::sin(static_cast<double>(row) / (row < 600 ? 5 : 3)) + random.normal() / 5;
          return has_one_near(seam::detect(y, seam::Pattern{}, {.confidence = 0.95}), 600);
        }) >= 7);
}

TEST_CASE("The policy Distribution finds a change that keeps the means and the covariance", "[infer]") {
  Random random(2);
  MatrixXd y(600, 2);
  CHECK(count_of(10, [&] {
          for (Index row = 0; row < y.rows(); ++row) {
            y.row(row) << random.normal(), random.normal();
            if (row >= 250) y.row(row) *= std::numbers::sqrt2 / y.row(row).norm();
          }
          return has_one_near(seam::detect(y, seam::Distribution{}, {.confidence = 0.95}), 250);
        }) >= 7);
  CHECK(seam::detect(y, seam::Distribution{}).change_points ==
        seam::detect(y, seam::Distribution{}, {.threads = 2}).change_points);
  CHECK_THROWS_AS(seam::detect(y, seam::Distribution{}, {.lags = 1}), seam::Error);
}

}  // namespace neighbour_tests
