// sample MODEL ROWS COLUMNS CHANGES SEED FILE METHOD...
// Draws one data set, saves it to FILE (y, then the columns of x, as raw doubles; "-" for no file), and
// prints a line of JSON for each method: its time, its changes, and the process's peak memory.
#include <sys/resource.h>

#include <fstream>
#include <iostream>

#include "runner.hpp"

namespace {

void save(const seam::Simulation& data, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  const auto write = [&](const auto& numbers) {
    file.write(reinterpret_cast<const char*>(numbers.data()), 8 * numbers.size());
  };
  write(data.y);
  write(data.x);
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

void time_method(bench::Model model, const std::string& method, const seam::Simulation& data) {
  seam::Segmentation found;
  double total = 0;
  int runs = 0;
  for (; total < 0.1; ++runs) total += bench::seconds_of([&] { found = bench::run(model, method, data); });
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::cout << R"({"method": ")" << method << R"(", "seconds": )" << total / runs << R"(, "peak_kib": )"
            << usage.ru_maxrss << R"(, "changes": [)";
  for (const seam::Index change : found.change_points)
    std::cout << (change == found.change_points.front() ? "" : ", ") << change;
  std::cout << "]}\n";
}

}  // namespace

int main(int count, char** arguments) try {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  if (words.size() < 6) throw std::invalid_argument("usage: sample MODEL ROWS COLUMNS CHANGES SEED FILE METHOD...");
  const seam::Design design{.model = bench::model_named(words[0]),
                            .rows = std::stol(words[1]),
                            .columns = std::stol(words[2]),
                            .changes = std::stol(words[3]),
                            .seed = std::stoul(words[4])};
  const seam::Simulation data = seam::simulate(design);
  if (words[5] != "-") save(data, words[5]);
  for (std::size_t index = 6; index < words.size(); ++index) time_method(design.model, words[index], data);
} catch (const std::exception& error) {
  std::cerr << "sample: " << error.what() << '\n';
  return 2;
}
