#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "read/lines/source.hpp"

namespace cli {

/// One output of Google Benchmark.
struct BenchmarkOutput {
  struct Timing {
    std::string name;
    /// The median real time of the repetitions that had no error. They share a machine and a build, so they count as
    /// one.
    double nanoseconds;
    /// The nanoseconds in the unit that it was written in.
    double unit;
  };

  /// Seconds since 1970, if it says when it ran.
  std::optional<double> date;
  std::vector<Timing> timings;

  /// There is none if the file is anything else.
  static std::optional<BenchmarkOutput> in(Source& source);
};

}  // namespace cli
