#include "read/benchmark/output.hpp"

#include <map>
#include <nlohmann/json.hpp>
#include <seam/detail/base/statistics.hpp>

#include "read/benchmark/runs.hpp"
#include "read/table/json.hpp"
#include "read/text/dates.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

/// The times of each benchmark: its repetitions', and failing those its median's or its mean's.
using Times = std::map<std::string, std::vector<double>>;

double middle_of(Times& times) {
  return seam::detail::median(times[times.contains("") ? "" : times.contains("median") ? "median" : "mean"]);
}

}  // namespace

std::optional<BenchmarkOutput> BenchmarkOutput::in(Source& source) try {
  std::string text;
  source.rewind();
  source.append_to(text);
  if (text.find("\"context\"") == std::string::npos && text.find("\"benchmarks\"") == std::string::npos)
    return std::nullopt;
  while (source.append_to(text)) {
  }
  const nlohmann::json whole = nlohmann::json::parse(with_null_for_nan(to_utf8(text)), nullptr, false);
  if (!whole.is_object() || !whole.contains("benchmarks") ||
      !(whole.contains("context") || whole.contains("/benchmarks/0/real_time"_json_pointer)))
    return std::nullopt;
  BenchmarkOutput output;
  if (const auto date = parse_date(whole.value("/context/date"_json_pointer, ""), DateOrder::year_first))
    output.date = date->whole + date->fraction;
  std::map<std::string, Times> times;
  for (const nlohmann::json& run : whole["benchmarks"]) {
    const std::string aggregate = run.value("aggregate_name", "");
    if (run.value("error_occurred", false) || run.value("skipped", false) || !run.contains("real_time") ||
        !run["real_time"].is_number() || (!aggregate.empty() && aggregate != "median" && aggregate != "mean"))
      continue;
    const std::string name = run.value("run_name", run.value("name", ""));
    const std::optional<double> unit = nanoseconds_in(run.value("time_unit", "ns"));
    if (!unit) throw Refusal("benchmark ", quote(name), " has an unknown time_unit");
    if (!times.contains(name)) output.timings.push_back({name, 0, *unit});
    times[name][aggregate].push_back(*unit * run["real_time"].get<double>());
  }
  for (Timing& timing : output.timings) timing.nanoseconds = middle_of(times[timing.name]);
  return output;
} catch (const nlohmann::json::exception&) {
  throw Refusal("it lists benchmarks, but not as Google Benchmark does");
}

}  // namespace cli
