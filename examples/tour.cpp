// The calls that docs/ shows.
#include <iostream>
#include <seam/seam.hpp>

int main() {
  const seam::Simulation sample = seam::simulate({.model = seam::Design::Model::poisson,
                                                  .rows = 500,
                                                  .columns = 2,
                                                  .changes = 1,
                                                  .size = seam::Design::Size::large});
  const Eigen::MatrixXd& x = sample.x;
  const Eigen::VectorXd& y = sample.y;
  const Eigen::VectorXd exposure = Eigen::VectorXd::Ones(y.size());

  const std::vector<double> weights{71.2, 70.8, 71.1, 71.4, 70.9, 68.1, 68.4, 67.9, 68.2, 68.0};
  const seam::Segmentation chosen = seam::detect(weights);
  std::cout << "A change after row " << chosen.change_points.at(0) << '\n';

  const auto found = seam::detect(seam::with_intercept(x), y, seam::Poisson{}, {.confidence = 0.95});
  for (const seam::Change& change : found.changes) {
    std::cout << change.position << " in [" << change.low << ", " << change.high << "]\n";
  }

  const seam::Prediction next = seam::predict(found, seam::with_intercept(x.bottomRows(1)), seam::Poisson{}).front();
  std::cout << "Expect " << next.value << ", from " << next.low << " to " << next.high << '\n';

  seam::Data data(x, y);
  data.set_exposure(exposure);
  const auto exact = seam::detect(data, seam::Poisson{}, {.penalty = 12.0, .min_segment = 20}, seam::Pelt{});

  const auto proved = seam::detect(x, y, seam::Poisson{}, {}, seam::Exact{});
  if (proved.optimal) std::cout << "No objective is below " << proved.lower_bound << '\n';

  for (const seam::PathStep& step : seam::penalty_path(x, y, seam::Poisson{}, 5, 100)) {
    std::cout << step.change_points.size() << " changes up to penalty " << step.penalty_to << '\n';
  }

  const auto method = seam::SeN{}.with(seam::Box{-5, 5}, seam::Momentum{0.1}, seam::PostProcess{});
  const auto published = seam::detect(x, y, seam::Poisson{}, {}, method);

  const auto counts = seam::detect(x, y, seam::Glm{seam::NegativeBinomial(20), seam::LogLink{}});

  for (const auto& one : {exact, published, counts}) {
    std::cout << "Rand index " << seam::rand_index(one.change_points, sample.change_points, y.size()) << '\n';
  }
}
