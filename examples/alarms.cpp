// Watches a logistic regression a row at a time, and then a seasonal series from the end of its history.
#include <cmath>
#include <iostream>
#include <numbers>
#include <seam/seam.hpp>

int main() {
  const seam::Simulation data = seam::simulate({.rows = 6000, .changes = 2, .size = seam::Design::Size::large});
  seam::Monitor monitor(seam::Logistic{}, 1e6);  // about one false alarm in a million rows
  for (seam::Index row = 0; row < data.x.rows(); ++row) {
    if (const std::optional<seam::Alarm> alarm = monitor.push(data.x.row(row), data.y[row]))
      std::cout << "at row " << alarm->rows << ": a change after row " << alarm->change_point << '\n';
  }

  // A daily cycle of ten times the noise, and from hour 1,000 a rise of three times the noise.
  const seam::Simulation noise = seam::simulate({.model = seam::Design::Model::linear, .rows = 1200, .columns = 1});
  std::vector<double> hours;
  hours.reserve(1200);
  for (int hour = 0; hour < 1200; ++hour)
    hours.push_back(50 + 10 * std::sin(hour * std::numbers::pi / 12) + noise.x(hour, 0) + (hour < 1000 ? 0 : 3));
  const std::span history = std::span(hours).first(800);
  seam::Monitor seasonal = seam::Monitor::after(history);
  for (const double value : std::span(hours).subspan(800)) {
    if (const auto alarm = seasonal.push(value))
      std::cout << "from " << alarm->before << " to " << alarm->after << " after hour " << 800 + alarm->change_point
                << '\n';
  }
}
