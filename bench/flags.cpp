// Fast on the paper's designs: prints each data set's changes, and last the total seconds.
#include <iostream>

#include "runner.hpp"

namespace {

template <seam::Loss Loss>
double print_changes(bench::Model model) {
  double seconds = 0;
  for (int repeat = 0; repeat < 10; ++repeat) {
    for (const seam::Design& cell : bench::paper_cells(model, repeat)) {
      const seam::Simulation data = seam::simulate(cell);
      seam::Segmentation found;
      seconds += bench::seconds_of([&] { found = seam::detect(data.x, data.y, Loss{}); });
      for (const seam::Index change : found.change_points) std::cout << change << ' ';
      std::cout << '\n';
    }
  }
  return seconds;
}

}  // namespace

int main() {
  double seconds = print_changes<seam::Logistic>(bench::Model::logistic);
  seconds += print_changes<seam::Poisson>(bench::Model::poisson);
  seconds += print_changes<seam::Lasso>(bench::Model::lasso);
  std::cout << seconds << '\n';
}
