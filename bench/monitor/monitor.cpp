// monitor rates|mean|logistic|speed [SEED]
// One measurement of `seam::Monitor`, as lines of JSON. report.py puts them beside the peers'.
#include <malloc.h>

#include <chrono>
#include <iostream>
#include <seam/seam.hpp>

namespace monitor_bench {

using seam::Design;
using seam::Index;
using seam::Monitor;
using seam::Simulation;
using seam::detail::to_double;
using Draw = std::function<Simulation(std::uint64_t seed)>;

Simulation series_of(Index rows, std::uint64_t seed, const std::function<double(seam::detail::Random&, Index)>& next) {
  seam::detail::Random random(seed);
  Simulation data{.x = Eigen::MatrixXd::Ones(rows, 1), .y = Eigen::VectorXd(rows)};
  for (Index row = 0; row < rows; ++row) data.y[row] = next(random, row);
  return data;
}

Index count_alarms(Monitor& monitor, const Simulation& data) {
  Index alarms = 0;
  for (Index row = 0; row < data.y.size(); ++row) alarms += monitor.push(data.x.row(row), data.y[row]) ? 1 : 0;
  return alarms;
}

/// The rows so far at the first alarm, or one more than all.
Index first_alarm(Monitor monitor, const Simulation& data) {
  for (Index row = 0; row < data.y.size(); ++row) {
    if (monitor.push(data.x.row(row), data.y[row])) return row + 1;
  }
  return data.y.size() + 1;
}

void rates(std::uint64_t seed) {
  constexpr Index rows = 10'000'000;
  const auto measure = [](const char* name, const auto& loss, const Simulation& data) {
    std::array<double, 3> ratios{};
    seam::detail::parallel_for(3, 2, [&](Index i, Index /*worker*/) {
      const double every = std::pow(10, to_double(3 + i));
      Monitor monitor(loss, every);
      ratios.at(seam::detail::to_size(i)) = to_double(count_alarms(monitor, data)) * every / to_double(rows);
    });
    std::cout << "[\"" << name << "\", " << ratios[0] << ", " << ratios[1] << ", " << ratios[2] << "]" << std::endl;
  };
  const auto noise = [&](const auto& next) {
    return series_of(rows, ++seed, [&](auto& random, Index) { return next(random); });
  };
  double last = 0;
  measure("White noise", seam::Auto{}, noise([](auto& random) { return random.normal(); }));
  measure("Correlation of 0.5", seam::Auto{}, noise([&](auto& random) { return last = last / 2 + random.normal(); }));
  measure("Student, 4 degrees of freedom", seam::Auto{}, noise([](auto& random) {
            return random.normal() / std::sqrt(-std::log(random.uniform() * random.uniform()) / 2);
          }));
  measure("Counts with a mean of 5", seam::Auto{}, noise([](auto& random) { return random.poisson(5); }));
  measure("Logistic, five predictors", seam::Logistic{}, seam::simulate({.rows = rows, .changes = 0, .seed = ++seed}));
  measure("Poisson, five predictors", seam::Poisson{},
          seam::simulate({.model = Design::Model::poisson, .rows = rows, .changes = 0, .seed = ++seed}));
}

/// The setting at which this share of the draws raises an alarm.
template <class Loss>
double calibrated(const Loss& loss, const Draw& draw, std::uint64_t first, Index draws, double share) {
  double low = 100;
  double high = 1e6;
  while (high > 1.03 * low) {
    const double every = std::sqrt(low * high);
    std::atomic<Index> alarms = 0;
    seam::detail::parallel_for(draws, 2, [&](Index i, Index /*worker*/) {
      const Simulation data = draw(first + static_cast<std::uint64_t>(i));
      alarms += first_alarm(Monitor(loss, every), data) <= data.y.size() ? 1 : 0;
    });
    (to_double(alarms) > share * to_double(draws) ? low : high) = every;
  }
  return high;
}

/// Over the draws with no alarm before the change. One with none after it counts to its end.
double mean_delay(Index draws, Index change, const std::function<Index(Index draw)>& alarm_of) {
  std::atomic<Index> sum = 0;
  std::atomic<Index> count = 0;
  seam::detail::parallel_for(draws, 2, [&](Index i, Index /*worker*/) {
    const Index delay = alarm_of(i) - change;
    sum += std::max(delay, Index{0});
    count += delay > 0 ? 1 : 0;
  });
  return to_double(sum) / to_double(count);
}

/// At 5% false alarms in 2,000 rows, with the shift after 1,000.
void mean(std::uint64_t seed) {
  constexpr Index draws = 3000;
  const auto shifted = [](double shift) -> Draw {
    return [=](std::uint64_t own) {
      return series_of(2000, own, [&](auto& random, Index row) { return random.normal() + (row >= 1000 ? shift : 0); });
    };
  };
  const double every = calibrated(seam::Linear{}, shifted(0), seed * 4 * draws, draws, 0.05);
  for (const double shift : {0.5, 1.0}) {
    std::cout << mean_delay(draws, 1000, [&](Index i) {
      return first_alarm(Monitor(seam::Linear{}, every),
                         shifted(shift)((seed * 4 + 1) * draws + static_cast<std::uint64_t>(i)));
    }) << '\n';
  }
}

/// The shortest sides that the exact refits are tried with. Short ones separate, and raise the threshold.
constexpr std::array<Index, 3> shortest_sides{10, 25, 50};
using Gains = std::array<double, shortest_sides.size()>;

/// Refits both sides of every split at every row, and hands on the best gains for as long as they are wanted.
void refit_every_split(const Simulation& data, const std::function<bool(Index rows, const Gains&)>& wanted) {
  using namespace seam::detail;
  const LinearModel model(static_cast<Rows>(seam::Data(data.x, data.y)), AnyLoss::of(seam::Logistic{}), {});
  RefittedCosts costs(model.fitter(), shortest_sides.front(), 1);
  std::vector<double> before{0};
  for (Index t = 1; t <= data.y.size(); ++t) {
    costs.open(t - 1, t > 1 ? 0 : -1);
    costs.extend(t);
    before.push_back(costs.cost(0));
    Gains gains{};
    for (std::size_t k = 0; k < gains.size(); ++k) {
      for (Index split = shortest_sides.at(k); split <= t - shortest_sides.at(k); ++split)
        gains.at(k) = std::max(gains.at(k), before.back() - before[to_size(split)] - costs.cost(split));
    }
    if (!wanted(t, gains)) return;
  }
}

Gains exact_thresholds(const Draw& draw, std::uint64_t first, Index draws, double share) {
  std::array<std::vector<double>, shortest_sides.size()> highest;
  highest.fill(std::vector<double>(seam::detail::to_size(draws)));
  seam::detail::parallel_for(draws, 2, [&](Index i, Index /*worker*/) {
    refit_every_split(draw(first + static_cast<std::uint64_t>(i)), [&](Index /*rows*/, const Gains& gains) {
      for (std::size_t k = 0; k < gains.size(); ++k)
        highest.at(k)[seam::detail::to_size(i)] = std::max(highest.at(k)[seam::detail::to_size(i)], gains.at(k));
      return true;
    });
  });
  Gains thresholds{};
  for (std::size_t k = 0; k < thresholds.size(); ++k)
    thresholds.at(k) = seam::detail::quantile_of(highest.at(k), 1 - share);
  return thresholds;
}

/// The paper's design at 10% false alarms in 600 rows, with the change after 300. Both methods see the same draws.
void logistic(std::uint64_t seed) {
  constexpr Index draws = 150;
  const Draw unchanging = [](std::uint64_t own) { return seam::simulate({.rows = 600, .changes = 0, .seed = own}); };
  const double every = calibrated(seam::Logistic{}, unchanging, seed * 2 * draws, draws, 0.1);
  const Gains thresholds = exact_thresholds(unchanging, seed * 2 * draws, draws, 0.1);
  for (const Design::Size size : {Design::Size::medium, Design::Size::large}) {
    const auto draw = [&](Index i) {
      return seam::simulate(
          {.rows = 600, .changes = 1, .size = size, .seed = (seed * 2 + 1) * draws + static_cast<std::uint64_t>(i)});
    };
    std::vector<std::array<Index, shortest_sides.size()>> alarms(draws, {601, 601, 601});
    std::cout << '[' << mean_delay(draws, 300, [&](Index i) {
      auto& own = alarms[seam::detail::to_size(i)];
      refit_every_split(draw(i), [&](Index rows, const Gains& gains) {
        for (std::size_t k = 0; k < gains.size(); ++k)
          own.at(k) = gains.at(k) > thresholds.at(k) ? std::min(own.at(k), rows) : own.at(k);
        return std::ranges::max(own) > rows;
      });
      return first_alarm(Monitor(seam::Logistic{}, every), draw(i));
    });
    for (std::size_t k = 0; k < shortest_sides.size(); ++k)
      std::cout << ", " << mean_delay(draws, 300, [&](Index i) { return alarms[seam::detail::to_size(i)].at(k); });
    std::cout << "]\n";
  }
}

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// In µs a row, and in bytes.
void speed(std::uint64_t seed) {
  const auto quickest = [](Index rows, const std::function<void()>& work) {
    return 1e6 * std::min({seconds_of(work), seconds_of(work), seconds_of(work)}) / to_double(rows);
  };
  const auto watching = [&](const auto& loss, const Simulation& data) {
    return quickest(data.y.size(), [&] {
      Monitor monitor(loss);
      count_alarms(monitor, data);
    });
  };
  const Simulation noise = series_of(100'000, seed, [](auto& random, Index) { return random.normal(); });
  const Simulation paper = seam::simulate({.rows = 1'000'000, .changes = 5, .seed = seed});
  std::cout << R"({"mean": )" << watching(seam::Linear{}, noise) << R"(, "logistic": )"
            << watching(seam::Logistic{}, paper) << R"(, "fast": )"
            << quickest(paper.y.size(), [&] { static_cast<void>(seam::detect(paper.x, paper.y, seam::Logistic{})); })
            << "}\n";

  // No alarm may cut the segment short. Each time is that of the last tenth of the rows so far.
  const std::size_t others = mallinfo2().uordblks;
  Monitor monitor(seam::Linear{}, 1e15);
  seam::detail::Random random(seed);
  for (Index rows = 100'000; rows <= 100'000'000; rows *= 10) {
    const auto push_until = [&](Index end) {
      while (monitor.rows() < end)
        seam::detail::require(!monitor.push(random.uniform()), "an alarm has ended the segment");
    };
    push_until(rows - rows / 10);
    const double seconds = seconds_of([&] { push_until(rows); });
    std::cout << '[' << rows << ", " << 1e7 * seconds / to_double(rows) << ", " << mallinfo2().uordblks - others
              << "]\n";
  }
}

}  // namespace monitor_bench

int main(int count, char** arguments) try {
  using namespace monitor_bench;
  const std::map<std::string, void (*)(std::uint64_t)> parts{
      {"rates", rates}, {"mean", mean}, {"logistic", logistic}, {"speed", speed}};
  if (count < 2 || !parts.contains(arguments[1]))
    throw std::invalid_argument("usage: monitor rates|mean|logistic|speed [SEED]");
  parts.at(arguments[1])(count > 2 ? std::stoull(arguments[2]) : 1);
} catch (const std::exception& error) {
  std::cerr << "monitor: " << error.what() << '\n';
  return 2;
}
