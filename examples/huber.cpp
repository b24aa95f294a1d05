// Changes in level among outliers. `huber FILE` reads one column of numbers under a header.
#include "huber.hpp"

#include <fstream>
#include <iostream>
#include <string>
#include <vector>

int main(int count, char** arguments) try {
  std::vector<double> y;
  if (count > 1) {
    std::ifstream file(arguments[1]);
    std::string line;
    std::getline(file, line);
    while (std::getline(file, line)) y.push_back(std::stod(line));
  } else {
    for (int row = 0; row < 400; ++row)
      y.push_back((row < 250 ? 0 : 2) + std::sin(row * row) + (row % 90 == 45 ? 30 : 0));
  }
  const seam::Segmentation found = seam::detect(Eigen::VectorXd::Ones(std::ssize(y)), y, Huber{});
  std::cout << "changes at";
  for (const seam::Index change : found.change_points) std::cout << ' ' << change;
  std::cout << '\n';
} catch (const std::exception& error) {
  std::cerr << "huber: " << error.what() << '\n';
  return 2;
}
