// Compiled with -ffast-math.
#include <cstdlib>

#include "support/samples.hpp"

TEST_CASE("input checks and the search both survive -ffast-math") {
  const auto sample = seam::simulate({.model = Design::Model::linear, .changes = 1, .size = Design::Size::large});
  CHECK(seam::hausdorff_distance(seam::detect(sample.x, sample.y, seam::Linear{}).change_points, {750}, 1500) < 10);
  for (const char* word : {"nan", "inf", "-inf"}) {
    const double bad = std::strtod(word, nullptr);
    auto spoiled = sample;
    spoiled.x(7, 2) = bad;
    spoiled.y[9] = bad;
    CHECK_THROWS_WITH(seam::detect(spoiled.x, sample.y, seam::Linear{}), says("x(7, 2)"));
    CHECK_THROWS_WITH(seam::detect(sample.x, spoiled.y, seam::Linear{}), says("y[9]"));
    CHECK_THROWS_WITH(seam::detect(sample.x, sample.y, seam::Linear{}, {.penalty = bad}), says("penalty"));
    CHECK_THROWS_WITH(seam::detect(sample.x, sample.y, seam::Linear{}, {.dispersion = bad}), says("dispersion"));
    CHECK_THROWS_WITH(seam::detect(sample.x, sample.y, seam::Linear{}, {.confidence = bad}), says("confidence"));
    CHECK_THROWS_WITH(seam::penalty_path(sample.x, sample.y, seam::Linear{}, 1, bad), says("high penalty"));
  }
}
