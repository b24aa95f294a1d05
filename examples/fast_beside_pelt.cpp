// The default method beside exact PELT, on the paper's logistic design.
#include <chrono>
#include <iomanip>
#include <iostream>
#include <seam/seam.hpp>

namespace {

template <seam::Method Method>
double show(const char* name, const seam::Simulation& data, const Method& method) {
  const auto start = std::chrono::steady_clock::now();
  const seam::Segmentation found = seam::detect(data.x, data.y, seam::Logistic{}, {}, method);
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  std::cout << "  " << name << std::fixed << std::setprecision(2) << std::setw(10) << time.count() << " ms, objective "
            << found.objective << ", changes at";
  for (const seam::Index change : found.change_points) std::cout << ' ' << change;
  std::cout << std::endl;
  return time.count();
}

}  // namespace

int main() {
  const seam::Simulation data = seam::simulate({.changes = 3, .size = seam::Design::Size::large});
  std::cout << "A simulated logistic series: 1,500 rows, 5 predictors, changes at 375, 750 and 1125\n";
  const double fast = show("Fast", data, seam::Fast{});
  const double pelt = show("Pelt", data, seam::Pelt{});
  std::cout << "Fast was " << std::setprecision(0) << pelt / fast << " times quicker.\n";
}
