#include <seam/seam.hpp>

#include "huber.hpp"
#include "mean_and_variance.hpp"
#include "support/catch.hpp"
#include "support/samples.hpp"

namespace monitor_tests {

using seam::Alarm;
using seam::Index;
using seam::Monitor;
using Alarms = std::vector<Alarm>;

/// So rare that no seed meets one.
constexpr double hardly_ever = 1e9;
constexpr double absent = std::numeric_limits<double>::quiet_NaN();

Alarms alarms_of(Monitor& monitor, Index rows, const std::function<double(Index)>& value) {
  Alarms alarms;
  for (Index row = 0; row < rows; ++row) {
    if (std::optional<Alarm> alarm = monitor.push(value(row))) alarms.push_back(*alarm);
  }
  return alarms;
}

Alarms alarms_of(Monitor monitor, const seam::Simulation& data) {
  Alarms alarms;
  for (Index row = 0; row < data.x.rows(); ++row) {
    if (std::optional<Alarm> alarm = monitor.push(data.x.row(row), data.y[row])) alarms.push_back(*alarm);
  }
  return alarms;
}

bool are_near(const Alarms& alarms, const std::vector<Index>& changes, Index margin) {
  for (const Alarm& alarm : alarms) UNSCOPED_INFO("a change at " << alarm.change_point << ", found at " << alarm.rows);
  return std::ranges::equal(alarms, changes, [&](const Alarm& alarm, Index change) {
    return std::abs(alarm.change_point - change) <= margin;
  });
}

TEST_CASE("A monitor places and sizes each step, at any scale, and carries on", "[monitor]") {
  const auto [origin, unit] =
      GENERATE(std::pair(0.0, 1.0), std::pair(1e9, 1.0), std::pair(0.0, 1e-20), std::pair(-1e60, 1e55));
  Random random(1);
  for (Monitor monitor : {Monitor(seam::Auto{}, hardly_ever), Monitor(seam::RobustLinear{}, hardly_ever),
                          Monitor(Huber{}, hardly_ever)}) {
    const Alarms alarms = alarms_of(monitor, 1500, [&, origin = origin, unit = unit](Index row) {
      return origin + unit * (random.normal() + (row < 500 ? 0 : row < 1000 ? 12 : -500));
    });
    REQUIRE(are_near(alarms, {500, 1000}, 0));
    CHECK(alarms[0].rows <= 520);
    CHECK(std::abs((alarms[0].before - origin) / unit) < 0.3);
    CHECK(std::abs((alarms[1].after - origin) / unit + 500) < 3);
  }
}

TEST_CASE("False alarms come at about the stated rate", "[monitor][slow]") {
  constexpr Index rows = 300'000;
  Random random(2);
  double last = 0;
  const auto count = [&](const std::function<double(Index)>& value) {
    Monitor monitor(seam::Auto{}, 1000);
    return alarms_of(monitor, rows, value).size();
  };
  for (const std::size_t alarms :
       {count([&](Index) { return random.normal(); }), count([&](Index) { return last = last / 2 + random.normal(); }),
        count([&](Index) { return random.normal() / std::sqrt(-std::log(random.uniform() * random.uniform()) / 2); }),
        count([&](Index) { return random.poisson(5); }),
        alarms_of(Monitor(seam::Logistic{}, 1000), seam::simulate({.rows = rows, .changes = 0, .seed = seeded(3)}))
            .size()}) {
    CHECK(alarms > 100);
    CHECK(alarms < 450);
  }
}

TEST_CASE("A monitor finds the changes of the paper's regressions", "[monitor]") {
  using seam::Design;
  const Design design{.rows = 9000, .changes = 2, .size = Design::Size::large, .seed = seeded(4)};
  const seam::Simulation outcomes = seam::simulate(design);
  CHECK(are_near(alarms_of(Monitor(seam::Logistic{}, hardly_ever), outcomes), outcomes.change_points, 250));
  Design counted = design;
  counted.model = Design::Model::poisson;
  const seam::Simulation counts = seam::simulate(counted);
  CHECK(are_near(alarms_of(Monitor(seam::Poisson{}, hardly_ever), counts), counts.change_points, 250));
}

TEST_CASE("No lone spike raises an alarm or hides a later step", "[monitor]") {
  const double spike = GENERATE(40.0, 1e6, 9.97e36);
  Random random(5);
  const auto spiked = [&](Index row, double value) { return row % 97 == 11 ? spike : value; };
  Monitor measured(seam::Linear{}, hardly_ever);
  CHECK(are_near(
      alarms_of(measured, 1500, [&](Index row) { return spiked(row, random.normal() + (row < 1000 ? 0 : 3)); }), {1000},
      8));
  Monitor counted(seam::Poisson{}, hardly_ever);
  CHECK(are_near(alarms_of(counted, 1500, [&](Index row) { return spiked(row, random.poisson(row < 1000 ? 3 : 12)); }),
                 {1000}, 8));

  seam::Simulation data =
      seam::simulate({.model = seam::Design::Model::linear, .rows = 1000, .changes = 0, .seed = seeded(6)});
  data.x(600, 2) = spike;
  CHECK(alarms_of(Monitor(seam::Linear{}, hardly_ever), data).empty());
}

TEST_CASE("A flat stream has an alarm at a step, and none at a blip", "[monitor]") {
  const double level = GENERATE(0.0, 7.5);
  Monitor monitor(seam::Linear{});
  CHECK(are_near(alarms_of(monitor, 900, [&](Index row) { return level + (row == 200 || row >= 500 ? 1 : 0); }), {500},
                 0));
}

TEST_CASE("Noise that rises or falls does not flood a monitor or deafen it", "[monitor]") {
  Random random(7);
  Monitor monitor(seam::Linear{}, hardly_ever);
  const Alarms alarms = alarms_of(monitor, 4000, [&](Index row) {
    return (row >= 1000 && row < 2000 ? 30 : 1) * random.normal() + (row < 3000 ? 0 : 8);
  });
  REQUIRE(!alarms.empty());
  CHECK(alarms.size() <= 4);
  CHECK(alarms.back().change_point == 3000);
}

TEST_CASE("Weights and offsets count", "[monitor]") {
  Random random(8);
  Monitor rates(seam::Poisson{}, hardly_ever);
  Monitor means(seam::Linear{}, hardly_ever);
  Alarms of_rates;
  Alarms of_means;
  for (Index row = 0; row < 1200; ++row) {
    const double size = row < 400 ? 100 : 900;
    if (const auto alarm = rates.push(random.poisson(size * (row < 800 ? 0.1 : 0.2)), {.offset = std::log(size)}))
      of_rates.push_back(*alarm);
    if (const auto alarm = means.push(size + random.normal() / std::sqrt(size) + (row < 800 ? 0 : 0.4),
                                      {.weight = size, .offset = size}))
      of_means.push_back(*alarm);
  }
  REQUIRE(are_near(of_rates, {800}, 0));
  CHECK(std::abs(of_rates[0].before - 0.1) < 0.003);
  CHECK(are_near(of_means, {800}, 0));
}

TEST_CASE("A predictor that the first rows lack, or that grows without end, makes no alarm", "[monitor]") {
  Random random(9);
  CHECK(count_of(10, [&] {
          Monitor monitor(seam::Linear{}, hardly_ever);
          Alarms alarms;
          for (Index row = 0; row < 30'000; ++row) {
            const double time = 1.7e9 + static_cast<double>(row);
            const double rare = row > 300 && row % 50 == 0 ? 1 : 0;
            if (const auto alarm =
                    monitor.push({1, time, rare}, 0.01 * time + 40 * rare + random.normal() + (row < 25'000 ? 0 : 9)))
              alarms.push_back(*alarm);
          }
          return are_near(alarms, {25'000}, 3);
        }) >= 8);
}

TEST_CASE("A general loss is watched through its gradient", "[monitor]") {
  Random random(10);
  Monitor monitor(MeanAndVariance{}, hardly_ever);
  const Alarms alarms = alarms_of(monitor, 3000, [&](Index row) { return (row < 2000 ? 1 : 5) * random.normal(); });
  REQUIRE(are_near(alarms, {2000}, 20));
  CHECK(alarms[0].coefficients_after[1] > alarms[0].coefficients_before[1] + 0.5);
}

TEST_CASE("A guess of the loss gives way to a value that does not suit it", "[monitor]") {
  Random random(11);
  Monitor monitor(seam::Auto{}, hardly_ever);
  const Alarms alarms = alarms_of(
      monitor, 800, [&](Index row) { return row < 400 ? (random.uniform() < 0.5 ? 1 : 0) : random.normal() / 2 - 20; });
  CHECK(are_near(alarms, {400}, 0));
}

TEST_CASE("A missing value is counted, and a bad one leaves a monitor as its copy is", "[monitor]") {
  Random random(12);
  Monitor monitor(seam::Poisson{}, hardly_ever);
  alarms_of(monitor, 300, [&](Index row) { return row % 10 == 0 ? absent : random.poisson(4); });
  CHECK(monitor.rows() == 300);
  CHECK(monitor.skipped() == 30);

  Monitor copy;
  copy = monitor;
  CHECK_THROWS_WITH(monitor.push(-1), "y[300] is -1; Poisson needs values from 0 up");
  CHECK_THROWS_AS(monitor.push(std::numeric_limits<double>::infinity()), seam::BadValue);
  CHECK_THROWS_AS(monitor.push(1, {.weight = -1}), seam::BadValue);
  CHECK_THROWS_AS(monitor.push(1, {.offset = 1e4}), seam::BadValue);
  CHECK_THROWS_WITH(monitor.push({1, 2}, 3), "x has 2 values, but the rows before had 1");
  CHECK_THROWS_AS(Monitor(seam::Linear{}, 0), seam::Error);

  const auto raised = [](Index row) { return row % 2 == 0 ? 30.0 : 34.0; };
  const Alarms own = alarms_of(monitor, 50, raised);
  const Alarms others = alarms_of(copy, 50, raised);
  REQUIRE(are_near(own, {300}, 0));
  REQUIRE(others.size() == 1);
  CHECK(std::tuple(own[0].rows, own[0].before, own[0].after) ==
        std::tuple(others[0].rows, others[0].before, others[0].after));
}

TEST_CASE("A history gives a monitor its season, its trend and its last level", "[monitor]") {
  Random random(13);
  const auto value = [&](Index row) {
    const auto t = static_cast<double>(row);
    return 10 * std::sin(t * std::numbers::pi / 12) + 0.02 * t + random.normal() + (row < 700 ? 0 : 30) +
           (row < 1911 ? 0 : 5);
  };
  int placed = 0;
  for (int draw = 0; draw < 20; ++draw) {
    std::vector<double> history(1511);
    for (Index row = 0; double& past : history) past = value(row++);
    Monitor monitor = Monitor::after(history, hardly_ever);
    const Alarms alarms = alarms_of(monitor, 800, [&](Index row) { return value(1511 + row); });
    if (are_near(alarms, {400}, 4) && alarms[0].rows < 415) ++placed;
  }
  CHECK(placed >= 17);
  CHECK_THROWS_WITH(Monitor::after(std::vector{1.5, 2.5, 1.0}),
                    "the history has 3 rows in use; a monitor needs at least 32 to learn the noise");
}

template <class Loss>
void check_restarts(Monitor whole, const Loss& loss, Random& random) {
  Monitor broken = whole;
  Index alarms = 0;
  for (Index row = 0; row < 1500; ++row) {
    if (row < 40 || random.uniform() < 0.02 || row % 500 < 8) broken = Monitor::restore(broken.save(), loss, 1e4);
    const double y = row % 41 == 7 ? absent : random.poisson(row % 1000 < 500 ? 4 : 20);
    const Alarm own = whole.push(y).value_or(Alarm{});
    const Alarm other = broken.push(y).value_or(Alarm{});
    REQUIRE(std::pair(own.rows, own.change_point) == std::pair(other.rows, other.change_point));
    alarms += own.rows > 0 ? 1 : 0;
  }
  CHECK(alarms >= 2);
  CHECK(whole.save() == broken.save());
}

TEST_CASE("A monitor that is restored at any row goes on as an unbroken one does", "[monitor]") {
  Random random(15);
  check_restarts(Monitor(seam::Auto{}, 1e4), seam::Auto{}, random);
  check_restarts(Monitor(Huber{}, 1e4), Huber{}, random);
  check_restarts(Monitor(MeanAndVariance{}, 1e4), MeanAndVariance{}, random);
  std::vector<double> history(300);
  for (double& value : history) value = random.poisson(4);
  check_restarts(Monitor::after(history, 1e4), seam::Auto{}, random);

  const std::string state = Monitor(seam::Poisson{}).save();
  CHECK_THROWS_WITH(Monitor::restore(state, seam::Logistic{}), "the state was saved under another loss");
  CHECK_THROWS_WITH(Monitor::restore(state, seam::Poisson{}, 500), "the state was saved under other options");
  CHECK_THROWS_WITH(Monitor::restore(state.substr(0, 90), seam::Poisson{}), "the state is cut off or damaged");
}

TEST_CASE("A burst that recurs stops being news, until it is higher or lasts longer", "[monitor]") {
  Random random(16);
  const auto value = [&](Index row) { return random.normal() + (row % 300 >= 280 ? 10 : 0); };
  Monitor monitor(seam::Linear{}, hardly_ever);
  CHECK(!alarms_of(monitor, 1000, value).empty());
  CHECK(alarms_of(monitor, 3000, [&](Index row) { return value(row + 1000); }).size() <= 1);
  Monitor other = monitor;
  CHECK(!alarms_of(monitor, 100, [&](Index) { return random.normal() + 10; }).empty());
  CHECK(!alarms_of(other, 10, [&](Index) { return random.normal() + 30; }).empty());
}

TEST_CASE("A monitor with no history learns a season, and seldom alarms at a walk", "[monitor][slow]") {
  Random random(17);
  CHECK(count_of(10, [&] {
          Monitor monitor;
          const Alarms alarms = alarms_of(monitor, 3540, [&](Index row) {
            return 20 * std::sin(to_double(row) * std::numbers::pi / 48) + random.normal() + (row < 3500 ? 0 : 4);
          });
          return !alarms.empty() && std::abs(alarms.back().change_point - 3500) < 5;
        }) >= 8);
  Monitor monitor;
  double walk = 0;
  CHECK(alarms_of(monitor, 100'000, [&](Index) { return walk += random.normal(); }).size() < 100);
}

TEST_CASE("The candidates grow with the logarithm of the rows", "[monitor]") {
  Random random(14);
  seam::detail::Stream stream(seam::detail::Stream::Setup{.loss = seam::detail::AnyLoss::of(seam::Linear{})}, 1e15);
  constexpr double one = 1;
  for (Index row = 0; row < 1 << 16; ++row) stream.push({{&one, 1}, random.normal()});
  CHECK(stream.open_positions().second.size() >= 16);
  CHECK(stream.open_positions().second.size() <= 2 * 16 + 8);
}

}  // namespace monitor_tests
