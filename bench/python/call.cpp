// call FILE DATED MODEL RUNS
// The least seconds that `seam::detect` takes for a series of raw doubles, with the fitted values that Python gets.
// Dates are minutes from 2020. MODEL is auto or linear.
#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <seam/seam.hpp>

int main(int count, char** arguments) try {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  std::vector<double> values(std::filesystem::file_size(words.at(0)) / sizeof(double));
  std::ifstream(words.at(0), std::ios::binary)
      .read(reinterpret_cast<char*>(values.data()), static_cast<std::streamsize>(sizeof(double) * values.size()));
  seam::Series series;
  series.add("y", values);
  std::vector<std::chrono::sys_seconds> minutes(values.size());
  for (std::size_t row = 0; row < minutes.size(); ++row)
    minutes[row] = std::chrono::sys_days(std::chrono::year(2020) / 1 / 1) + std::chrono::minutes(row);
  if (words.at(1) == "1") series.add("time", minutes);
  const seam::Request request{
      .spec = {.model = words.at(2) == "auto" ? seam::Spec::Model::automatic : seam::Spec::Model::linear},
      .fitted = true};
  double least = 1e9;
  for (int run = 0; run < std::stoi(words.at(3)); ++run) {
    const auto start = std::chrono::steady_clock::now();
    static_cast<void>(seam::detect(series, request));
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::cout << least << '\n';
} catch (const std::exception& error) {
  std::cerr << "call: " << error.what() << '\n';
  return 2;
}
