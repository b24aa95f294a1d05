#include "support/reference.hpp"

namespace {

/// Some best line passes through as many rows as it has coefficients, so every such line is tried.
double least_check_loss(const seam::Simulation& data, const VectorXd& weights, double level, Index begin, Index end) {
  const auto x = [&](Index row) { return data.x.cols() > 1 ? data.x(row, 1) : 0; };
  double least = 1e300;
  for (Index a = begin; a < end; ++a) {
    for (Index b = a; b < end; ++b) {
      const double slope = x(a) == x(b) ? 0 : (data.y[b] - data.y[a]) / (x(b) - x(a));
      double loss = 0;
      for (Index row = begin; row < end; ++row) {
        const double error = data.y[row] - data.y[a] - slope * (x(row) - x(a));
        loss += weights[row] * std::max(level * error, (level - 1) * error);
      }
      least = std::min(least, loss);
    }
  }
  return least;
}

/// The least over one level of a convex loss, by golden sections.
double least_convex(const std::function<double(double)>& loss) {
  double low = -12;
  double high = 12;
  while (high - low > 1e-9) {
    const double step = 0.382 * (high - low);
    loss(low + step) < loss(high - step) ? high -= step : low += step;
  }
  return loss(low);
}

}  // namespace

TEST_CASE("quantiles equal brute force, with ties and weights", "[model]") {
  Random random(160);
  for (int trial = 0; trial < 24; ++trial) {
    const Index rows = 10 + random.below(16);
    seam::Simulation sample = random_sample(Design::Model::linear, random, rows, 1 + trial % 2, 8);
    if (trial % 4 >= 2) {
      sample.x = sample.x.array().round();
      sample.y = sample.y.array().round();
    }
    VectorXd weights = VectorXd::Ones(rows);
    for (Index row = 1; row < rows && trial % 3 == 0; ++row) weights[row] = to_double(random.below(3));
    weights /= weights(rows_with_weight(weights)).mean();
    const double level = trial % 5 == 0 ? 0.5 : 0.1 + 0.8 * random.uniform();
    seam::Data data(sample.x, sample.y);
    data.set_weights(weights);
    CAPTURE(trial);
    const Changes kept = rows_with_weight(weights);
    const auto cost = [&](Index begin, Index end) {
      return least_check_loss(sample, weights, level, kept[seam::detail::to_size(begin)],
                              kept[seam::detail::to_size(end - 1)] + 1);
    };
    require_brute_force(data, std::ssize(kept), seam::Quantile(level), std::min(2 + random.below(3), std::ssize(kept)),
                        random, cost);
  }
}

TEST_CASE("Huber's loss and the families equal brute force", "[model]") {
  Random random(161);
  for (int trial = 0; trial < 5; ++trial) {
    const Index rows = 15 + random.below(10);
    const auto check = [&](const VectorXd& y, const auto& loss, const std::function<double(double, double)>& each) {
      require_brute_force(seam::Data(ones(rows), y), rows, loss, 3, random, [&](Index begin, Index end) {
        return least_convex([&](double eta) {
          double sum = 0;
          for (Index row = begin; row < end; ++row) sum += each(eta, y[row]);
          return sum;
        });
      });
    };
    const auto draw = [&](Design::Model model) { return random_sample(model, random, rows, 1, 6).y; };
    check(draw(Design::Model::linear), seam::RobustLinear(0.8), [](double eta, double y) {
      return std::abs(y - eta) < 0.8 ? (y - eta) * (y - eta) / 2 : 0.8 * (std::abs(y - eta) - 0.4);
    });
    check(draw(Design::Model::linear).array().exp(), seam::Glm{seam::Gamma{}, seam::LogLink{}},
          [](double eta, double y) { return y * std::exp(-eta) + eta; });
    check(draw(Design::Model::poisson).array() + 1, seam::Glm{seam::NegativeBinomial(2), seam::LogLink{}},
          [](double eta, double y) { return (y + 2) * std::log(2 + std::exp(eta)) - y * eta; });
    check(draw(Design::Model::logistic), seam::Probit{},
          [](double eta, double y) { return -std::log(std::erfc((1 - 2 * y) * eta / std::sqrt(2.0)) / 2); });
  }
}

TEMPLATE_TEST_CASE("outliers of any size move neither a robust scale nor the changes", "[model]", seam::RobustLinear,
                   seam::Quantile) {
  Random random(162);
  VectorXd y = even_noise(random, 2400);
  for (Index row = 0; row < y.size(); ++row) y[row] += row >= 300 ? 3 : -3;
  const seam::Segmentation clean = seam::detect(ones(2400), y, TestType{});
  for (const double size : {50.0, 1e5, 1e9}) {
    // A high value just before the change would rightly count as its start, so none lies there.
    for (Index row = 50; row < y.size(); row += 97) y[row] = size;
    const seam::Segmentation found = seam::detect(ones(2400), y, TestType{});
    CAPTURE(size);
    CHECK(found.change_points == clean.change_points);
    CHECK(found.dispersion / clean.dispersion == near(1, 0.25));
    CHECK(found.segments.back().coefficients[0] == near(3, 0.2));
  }
  y[40] = 1e20;
  CHECK_THROWS_AS(seam::detect(ones(2400), y, TestType{}), seam::BadValue);
  CHECK(seam::detect(ones(2400), y, TestType{}, {.outliers = true}).change_points == clean.change_points);
}
