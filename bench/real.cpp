// The real series of the suite, from the folder that SEAM_DATA_DIR names. A name is method/real/file/columns.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "runner.hpp"

namespace {

using Names = std::vector<std::string>;

Names cells_of(const std::string& line) {
  Names cells;
  std::istringstream stream(line);
  for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
  return cells;
}

/// The first of `columns` is the response, and an intercept joins the others.
seam::Simulation read_series(const std::filesystem::path& path, const Names& columns) {
  std::ifstream file(path);
  std::string line;
  std::getline(file, line);
  const Names header = cells_of(line);
  std::vector<double> numbers;
  while (std::getline(file, line)) {
    const Names cells = cells_of(line);
    for (const std::string& name : columns)
      numbers.push_back(std::stod(
          cells.at(static_cast<std::size_t>(std::find(header.begin(), header.end(), name) - header.begin()))));
  }
  const Eigen::Map<Eigen::MatrixXd> table(numbers.data(), std::ssize(columns),
                                          std::ssize(numbers) / std::ssize(columns));
  return {.x = seam::with_intercept(table.bottomRows(table.rows() - 1).transpose()), .y = table.row(0).transpose()};
}

bool add_real(const std::string& file, bench::Model model, const std::string& columns) {
  const char* folder = std::getenv("SEAM_DATA_DIR");
  const std::filesystem::path path = std::filesystem::path(folder == nullptr ? "" : folder) / (file + ".csv");
  if (!std::filesystem::exists(path)) return false;
  for (const char* method : {"Fast", "Exact"}) {
    const auto body = [=](benchmark::State& state) {
      const seam::Simulation data = read_series(path, cells_of(columns));
      seam::Segmentation found;
      for ([[maybe_unused]] const auto iteration : state) found = bench::run(model, method, data);
      state.counters["rows"] = static_cast<double>(data.y.size());
      state.counters["changes"] = static_cast<double>(found.change_points.size());
      state.counters["penalties"] = found.objective / found.penalty;
    };
    const std::string name = seam::detail::message(method, "/real/", file, "/", cells_of(columns).size() - 1);
    benchmark::RegisterBenchmark(name.c_str(), body)->Unit(benchmark::kMillisecond)->UseRealTime()->Repetitions(3);
  }
  return true;
}

[[maybe_unused]] const std::array real_series{
    add_real("elec2", bench::Model::logistic, "up,period,nswdemand,vicdemand,transfer"),
    add_real("elec2", bench::Model::logistic, "up,day,period,nswprice,nswdemand,vicprice,vicdemand,transfer"),
    add_real("bike_hour", bench::Model::poisson, "cnt,temp,hum,windspeed,workingday"),
    add_real("occupancy", bench::Model::logistic, "Occupancy,Temperature,Humidity,Light,CO2"),
    add_real("noaa_weather", bench::Model::logistic, "rain,temp,dew_point,sea_level_pressure,visibility"),
    add_real("noaa_weather", bench::Model::logistic,
             "rain,temp,dew_point,sea_level_pressure,visibility,avg_wind,max_wind,max_temp,min_temp"),
};

}  // namespace
