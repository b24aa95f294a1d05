// study REPEATS ROWS: the paper's simulation study and the harder designs, as CSV on standard output.
#include <iostream>

#include "hard_designs.hpp"

namespace {

using bench::Model;
using Methods = std::vector<std::string>;

/// The first method is the one that the others are compared with.
void measure(const std::string& study, const seam::Design& cell, const seam::Simulation& data, const Methods& methods) {
  seam::Segmentation reference;
  for (const std::string& method : methods) {
    seam::Segmentation found;
    const double seconds = bench::seconds_of([&] { found = bench::run(cell.model, method, data); });
    if (method == methods.front()) reference = found;
    std::cout << study << ',' << bench::name_of(cell.model) << ',' << cell.support << ',' << cell.changes << ','
              << static_cast<int>(cell.size) << ',' << cell.seed << ',' << method << ',' << seconds << ','
              << seam::rand_index(found.change_points, data.change_points, data.x.rows()) << ','
              << seam::hausdorff_distance(found.change_points, data.change_points, data.x.rows()) << ','
              << found.change_points.size() << ',' << (found.change_points == reference.change_points ? 1 : 0) << ','
              << (found.objective - reference.objective) / found.penalty << ','
              << (found.optimal && found.lower_bound <= reference.objective ? 1 : 0) << std::endl;
  }
}

void run_repeat(int repeat, int repeats, seam::Index rows) {
  for (const Model model : {Model::logistic, Model::poisson, Model::lasso}) {
    int done = 0;
    for (seam::Design cell : bench::paper_cells(model, repeat)) {
      std::cerr << "\rrepeat " << repeat + 1 << " of " << repeats << ": " << bench::name_of(model) << ' ' << ++done
                << " of 30    ";
      cell.rows = rows;
      Methods methods{"Pelt", "Fast", "SeN", "SeGD"};
      if (model != Model::lasso) methods.emplace_back("Exact");
      measure("paper", cell, seam::simulate(cell), methods);
    }
  }
  for (int index = 0; index < 40 * rows / 1500; ++index) {
    const seam::Design cell{.model = index % 2 == 0 ? Model::logistic : Model::poisson,
                            .seed = static_cast<std::uint64_t>(7000 + 40 * repeat + index)};
    measure("untidy", cell, bench::untidy(cell.model, cell.seed), {"Pelt", "Fast", "Exact"});
  }
}

/// Fast is quick enough for many more data sets than the other methods get.
void run_fast_alone(int repeats) {
  for (int repeat = 0; repeat < 15 * repeats; ++repeat) {
    for (const seam::Design& cell : bench::paper_cells(Model::lasso, 1000 + repeat))
      measure("lasso", cell, seam::simulate(cell), {"Fast"});
    for (const Model model : {Model::logistic, Model::poisson}) {
      for (const seam::Design& cell : bench::paper_cells(model, 1000 + repeat))
        measure("auto", cell, seam::simulate(cell), {"Fast", "Auto"});
    }
    const seam::Design cell{.model = Model::lasso, .seed = static_cast<std::uint64_t>(9000 + repeat)};
    measure("moving", cell, bench::moving_support(cell.seed), {"Fast"});
  }
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 3) throw std::invalid_argument("usage: study REPEATS ROWS");
  const int repeats = std::stoi(arguments[1]);
  std::cout << "study,model,width,changes,size,seed,method,seconds,rand,hausdorff,found,same,gap,proved\n";
  run_fast_alone(repeats);
  for (int repeat = 0; repeat < repeats; ++repeat) run_repeat(repeat, repeats, std::stol(arguments[2]));
  std::cerr << '\n';
} catch (const std::exception& error) {
  std::cerr << "study: " << error.what() << '\n';
  return 2;
}
