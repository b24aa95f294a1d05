// The default method beside exact PELT, on the paper's Poisson design.
#include <chrono>
#include <iomanip>
#include <iostream>
#include <seam/seam.hpp>

namespace {

/// Repeats the search for a tenth of a second, and gives the time of the last.
template <seam::Method Method>
double show(const char* name, const seam::Simulation& data, const Method& method) {
  using Clock = std::chrono::steady_clock;
  seam::Segmentation found;
  std::chrono::duration<double, std::milli> time{};
  for (const auto until = Clock::now() + std::chrono::milliseconds(100); Clock::now() < until;) {
    const auto start = Clock::now();
    found = seam::detect(data.x, data.y, seam::Poisson{}, {}, method);
    time = Clock::now() - start;
  }
  std::cout << "  " << name << std::fixed << std::setprecision(2) << std::setw(10) << time.count() << " ms, objective "
            << found.objective << ", changes at";
  for (const seam::Index change : found.change_points) std::cout << ' ' << change;
  std::cout << std::endl;
  return time.count();
}

}  // namespace

int main() {
  const seam::Simulation data =
      seam::simulate({.model = seam::Design::Model::poisson, .size = seam::Design::Size::large});
  std::cout << "Simulated counts: 1,500 rows, 5 predictors, changes at 375, 750 and 1125\n";
  const double fast = show("Fast", data, seam::Fast{});
  const double pelt = show("Pelt", data, seam::Pelt{});
  std::cout << "Fast was " << std::setprecision(0) << pelt / fast << " times quicker.\n";
}
