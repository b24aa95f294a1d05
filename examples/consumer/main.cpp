#include <iostream>
#include <seam/detect.hpp>
#include <seam/simulate.hpp>

int main() {
  const seam::Simulation data = seam::simulate({.rows = 6000, .changes = 2});
  const seam::Segmentation found = seam::detect(data.x, data.y, seam::Logistic{});
  for (const seam::Segment& s : found.segments) {
    std::cout << "rows " << s.begin << " to " << s.end << ": first coefficient " << s.coefficients[0] << '\n';
  }
}
