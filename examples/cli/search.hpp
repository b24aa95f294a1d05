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
  /// As --model names it, and whether it has a trend.
  std::string model;
  bool trend = false;
};

/// Runs the model and the method that the settings name. `progress` is given the share done.
Findings search(const Series& series, const Settings& settings, int threads,
                const std::function<void(double)>& progress);

}  // namespace cli
