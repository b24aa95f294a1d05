#include "support/samples.hpp"

namespace {

bool warns(const seam::Segmentation& found, seam::Warning::Kind kind) {
  return std::any_of(found.warnings.begin(), found.warnings.end(),
                     [&](const seam::Warning& warning) { return warning.kind == kind; });
}

}  // namespace

TEST_CASE("a named model warns of what it leaves out, and the option that it names mends that", "[infer]") {
  using enum seam::Warning::Kind;
  Random random(50);
  const VectorXd noise = even_noise(random, 300);
  const auto linear = [](const VectorXd& y, const seam::Options& options = {}) {
    return seam::detect(ones(y.size()), y, seam::Linear{}, options);
  };
  CHECK(linear(noise).warnings.empty());

  const VectorXd sloping = noise + VectorXd::LinSpaced(300, 0, 30);
  CHECK(warns(linear(sloping), trend));
  CHECK(linear(sloping, {.trend = true}).change_points.empty());

  const VectorXd spiked = noise + 40 * VectorXd::Unit(300, 120);
  CHECK(warns(linear(spiked), outliers));
  CHECK(count_of(20, [&] {
          return linear(normal_noise(random, 300) + 40 * VectorXd::Unit(300, 120), {.outliers = true}).outliers ==
                 Changes{120};
        }) >= 16);
  CHECK(linear(spiked, {.outliers = true}).change_points.empty());

  VectorXd noisier = noise;
  noisier.tail(150) *= 6;
  CHECK(warns(linear(noisier), changing_noise));
  CHECK(seam::detect(ones(300), noisier, seam::MeanVar{}).change_points.size() == 1);

  VectorXd late = noise;
  late.tail(4).array() += 20;
  CHECK(warns(linear(late), min_segment));
  CHECK(linear(late, {.min_segment = 3}).change_points == Changes{296});

  CHECK(count_of(40, [&] {
          VectorXd wandering = normal_noise(random, 300);
          for (Index row = 1; row < 300; ++row) wandering[row] += 0.8 * wandering[row - 1];
          return warns(linear(wandering), autocorrelated) &&
                 linear(wandering, {.long_run = true}).change_points.empty();
        }) >= 28);
}

TEST_CASE("an exposure is the offset's exponential, and one given as the offset is pointed out", "[infer]") {
  Random random(51);
  VectorXd hours(60);
  VectorXd y(60);
  for (Index row = 0; row < 60; ++row) {
    hours[row] = 1 + 9 * random.uniform();
    y[row] = random.poisson(hours[row] * (row < 30 ? 2 : 5));
  }
  seam::Data exposed(ones(60), y);
  seam::Data shifted = exposed;
  exposed.set_exposure(hours);
  shifted.set_offset(hours.array().log());
  CHECK(seam::detect(exposed, seam::Poisson{}).objective ==
        near(seam::detect(shifted, seam::Poisson{}).objective, 1e-9));
  CHECK(!warns(seam::detect(shifted, seam::Poisson{}), seam::Warning::Kind::raw_exposure));
  shifted.set_offset(hours);
  CHECK(warns(seam::detect(shifted, seam::Poisson{}), seam::Warning::Kind::raw_exposure));

  CHECK_THROWS_WITH(seam::detect(exposed, seam::Linear{}), says("log link"));
  hours[7] = 0;
  CHECK_THROWS_WITH(exposed.set_exposure(hours), says("7") && says("above 0"));
  CHECK_THROWS_WITH(exposed.set_trials(VectorXd(y - VectorXd::Unit(60, 41))), says("41") && says("successes"));
}
