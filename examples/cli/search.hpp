#pragma once

#include <functional>
#include <seam/core/result.hpp>
#include <vector>

#include "prepare/series.hpp"

namespace cli {

/// What the library found in one series.
struct Findings {
  seam::Segmentation best;
  std::vector<seam::PathStep> path;
  double seconds = 0;
  /// As --model names it, whether it has a trend, and its season's period or 0.
  std::string model;
  bool trend = false;
  long season = 0;
  /// Of a segment's coefficients, and of the shared ones.
  std::vector<std::string> names{};
  std::vector<std::string> shared_names{};
};

/// Runs the model and the method that the settings name. `progress` is given the share done.
Findings search(const Series& series, const Settings& settings, int threads,
                const std::function<void(double)>& progress);

}  // namespace cli
