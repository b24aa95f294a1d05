// The public names that the release df126db added. Nothing here may change.
#include <seam/loss/joinpoint.hpp>
#include <seam/loss/joint.hpp>
#include <seam/loss/robust.hpp>
#include <seam/seam.hpp>

#include "support/catch.hpp"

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
