#include <span>

#include "support/samples.hpp"

TEST_CASE("every layout and scalar type of the same numbers gives the same result", "[base]") {
  auto sample = simulated({.model = Design::Model::poisson, .rows = 200, .changes = 1, .size = Design::Size::large});
  sample.x = sample.x.cast<float>().cast<double>();
  const auto expected = seam::detect(sample.x, sample.y, seam::Poisson{});
  const auto same = [&](seam::Data data) {
    return seam::detect(std::move(data), seam::Poisson{}).objective == expected.objective;
  };
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const RowMajor by_rows = sample.x;
  RowMajor wide = RowMajor::Zero(210, 9);
  wide.block(3, 2, 200, 5) = sample.x;
  wide.col(8).head(200) = sample.y;
  const std::vector<double> values(sample.y.begin(), sample.y.end());
  const std::vector<int> counts(sample.y.begin(), sample.y.end());
  const Eigen::Ref<const VectorXd, 0, Eigen::InnerStride<>> strided = wide.col(8).head(200);

  CHECK(same({by_rows, sample.y}));
  CHECK(same({wide.block(3, 2, 200, 5), wide.col(8).head(200)}));
  CHECK(same({sample.x, strided}));
  CHECK(same({Eigen::Map<const RowMajor>(by_rows.data(), 200, 5), std::span(values)}));
  CHECK(same({Eigen::MatrixXf(sample.x.cast<float>()), Eigen::VectorXf(sample.y.cast<float>())}));
  CHECK(same({sample.x.array(), values}));
  CHECK(same({sample.x, counts}));
}

TEST_CASE("data of the wrong shape are refused with their sizes", "[base]") {
  CHECK_THROWS_WITH(seam::Data(ones(5), VectorXd::Zero(4)), says("5 rows") && says("4 values"));
  CHECK_THROWS_WITH(seam::Data(ones(0), VectorXd()), says("no rows"));
  CHECK_THROWS_WITH(seam::Data(ones(4), MatrixXd::Zero(2, 2)), says("one row or one column"));
  CHECK_THROWS_WITH(seam::detect(MatrixXd(5, 0), ones(5), seam::Linear{}), says("no columns"));
  seam::Data data(ones(3), ones(3));
  CHECK_THROWS_WITH(data.set_weights(std::vector{1, -2, 1}), says("weights[1] is -2"));
  CHECK_THROWS_WITH(data.set_weights(std::vector{0, 0, 0}), says("every weight is 0"));
  CHECK_THROWS_WITH(data.set_offset(std::vector{0, 0}), says("offset has 2 values"));
}

TEST_CASE("an option out of range is refused with its valid range", "[base]") {
  const auto with = [](const seam::Options& options) {
    return seam::detect(ones(30), ones(30), seam::Linear{}, options);
  };
  CHECK_THROWS_WITH(with({.penalty = -1.0}), says("penalty is -1") && says("from 0 up"));
  CHECK_THROWS_WITH(with({.min_segment = 0}), says("at least 1"));
  CHECK_THROWS_WITH(with({.changes = -1}), says("at least 0"));
  CHECK_THROWS_WITH(with({.dispersion = 0.0}), says("above 0"));
  CHECK_THROWS_WITH(with({.cuts = Changes{31}}), says("31") && says("0 to 30"));
  CHECK_THROWS_WITH(with({.confidence = 95.0}), says("between 0 and 1"));
  CHECK_THROWS_WITH(with({.threads = 0}), says("threads"));
}

TEST_CASE("progress rises to 1, and returning false cancels", "[base]") {
  const auto sample = simulated({.model = Design::Model::linear, .rows = 150});
  const auto check = [&](const auto& method) {
    std::vector<double> shares;
    seam::Options options{.progress = [&](double share) {
      shares.push_back(share);
      return true;
    }};
    static_cast<void>(seam::detect(sample.x, sample.y, seam::Linear{}, options, method));
    REQUIRE(std::ranges::any_of(shares, [](double share) { return share > 0 && share < 1; }));
    CHECK(std::is_sorted(shares.begin(), shares.end()));
    CHECK(shares.back() == 1);
    options.progress = [](double share) { return share < 0.2; };
    CHECK_THROWS_AS(seam::detect(sample.x, sample.y, seam::Linear{}, options, method), seam::Cancelled);
  };
  check(seam::Fast{});
  check(seam::Pelt{});
}
