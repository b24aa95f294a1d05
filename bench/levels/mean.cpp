// mean FILE RUNS
// Finds the changes in the mean of some raw doubles, with unit noise and no minimum segment. Prints a line with the
// seconds of each run, and a line with the changes.
#include <filesystem>
#include <fstream>
#include <iostream>

#include "../runner.hpp"

int main(int count, char** arguments) try {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  const auto rows = static_cast<seam::Index>(std::filesystem::file_size(words.at(0)) / sizeof(double));
  seam::Simulation data{.x = Eigen::MatrixXd::Ones(rows, 1), .y = Eigen::VectorXd(rows)};
  std::ifstream(words.at(0), std::ios::binary).read(reinterpret_cast<char*>(data.y.data()), 8 * rows);
  const auto search = [&] {
    return bench::run(bench::Model::linear, "Fast", data, {.min_segment = 1, .dispersion = 1.0});
  };
  for (int run = 0; run < std::stoi(words.at(1)); ++run) std::cout << bench::seconds_of(search) << ' ';
  std::cout << '\n';
  for (const seam::Index change : search().change_points) std::cout << change << ' ';
  std::cout << '\n';
} catch (const std::exception& error) {
  std::cerr << "mean: " << error.what() << '\n';
  return 2;
}
