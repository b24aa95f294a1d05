#include <chrono>
#include <cmath>
#include <iostream>
#include <seam/seam.hpp>

int main() {
  using namespace std::chrono;
  std::vector<sys_days> dates;
  std::vector<double> sales;
  for (int day = 0; day < 140; ++day) {
    dates.push_back(sys_days(2024y / January / 1) + days(day));
    const double usual = (day < 60 ? 100 : 112) + (day % 7 == 5 ? 30 : 0) + day * day % 11 / 4.0;
    sales.push_back(day % 25 == 3 ? NAN : usual);
  }
  seam::Series series;
  series.add("day", dates);
  series.add("sales", sales);

  const seam::Finding found = seam::detect(series).findings.front();
  std::cout << found.responses[0] << " is read as " << found.reason << '\n';
  for (const seam::Index change : found.segmentation.change_points)
    std::cout << "new from " << found.label(change) << '\n';
}
