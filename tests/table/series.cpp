#include <chrono>
#include <cmath>
#include <string>
#include <vector>

#include "support/samples.hpp"

namespace {

/// Hours with a day and a week, which rise by 5 at hour 500. Every 17th is left out.
seam::Series hourly_load(Random& random) {
  using std::chrono::hours;
  std::vector<std::chrono::sys_time<hours>> times;
  std::vector<double> load;
  for (int hour = 0; hour < 1008; ++hour) {
    if (hour % 17 == 16) continue;
    times.push_back(std::chrono::sys_days(std::chrono::year(2024) / 1 / 1) + hours(hour));
    const double season = 10 * std::sin(hour * 0.2617993878) + (hour / 24 % 7 < 5 ? 8 : 0);
    load.push_back(100 + season + (hour < 500 ? 0 : 5) + random.uniform());
  }
  seam::Series series;
  series.add("time", times);
  series.add("load", load);
  return series;
}

}  // namespace

TEST_CASE("a series with gaps and two seasons gives its one change, by date and size", "[table]") {
  Random random(300);
  const seam::Series series = hourly_load(random);
  const seam::Finding found = seam::detect(series).findings.front();
  REQUIRE(found.periods == std::vector<double>{24, 168});
  REQUIRE(found.sizes.size() == 1);
  CHECK(found.label(found.segmentation.change_points.front()).starts_with("2024-01-21 20:00"));
  CHECK(std::abs(found.sizes.front().difference.value - 5) < 0.3);

  const seam::Finding again = seam::detect(series, {.time = "time", .spec = found.spec}).findings.front();
  CHECK(again.segmentation.change_points == found.segmentation.change_points);
}

TEST_CASE("a series refuses columns that do not fit, and a request that names none of them", "[table]") {
  seam::Series series;
  series.add("y", std::vector<double>{1, 2, 3});
  CHECK_THROWS_WITH(series.add("x", std::vector<double>{1}), "column \"x\" has 1 values, but those before it have 3");
  CHECK_THROWS_AS(series.add("y", std::vector<double>{1, 2, 3}), seam::Error);
  CHECK_THROWS_WITH(seam::detect(series, {.responses = {"z"}}), "there is no column named \"z\"");
}
