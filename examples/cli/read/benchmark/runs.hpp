#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

std::optional<double> nanoseconds_in(std::string_view unit);

/// The rows of Google Benchmark's output, as JSON or as CSV. Some are no runs, and each has its own unit of time.
class BenchmarkRuns {
 public:
  /// Nothing unless the table has that library's columns.
  static std::optional<BenchmarkRuns> of(const std::vector<std::string>& names);

  /// Whether a row is a run, and no aggregate or error. If so, its times are put in the unit of its benchmark's first
  /// run, and stay valid until the next call.
  bool take(std::vector<std::string_view>& cells);

  [[nodiscard]] std::size_t left_out() const { return left_out_; }

 private:
  std::map<std::string, std::size_t, std::less<>> columns_;
  /// In nanoseconds, by benchmark.
  std::map<std::string, double, std::less<>> units_;
  std::array<std::string, 2> converted_;
  std::size_t left_out_ = 0;
};

}  // namespace cli
