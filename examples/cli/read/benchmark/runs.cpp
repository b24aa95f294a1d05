#include "read/benchmark/runs.hpp"

#include <algorithm>
#include <charconv>

#include "read/text/cells.hpp"

namespace cli {

std::optional<double> nanoseconds_in(std::string_view unit) {
  static const std::map<std::string_view, double> units{{"ns", 1}, {"us", 1e3}, {"ms", 1e6}, {"s", 1e9}};
  return units.contains(unit) ? std::optional(units.at(unit)) : std::nullopt;
}

std::optional<BenchmarkRuns> BenchmarkRuns::of(const std::vector<std::string>& names) {
  if (std::ranges::count(names, "time_unit") == 0 || std::ranges::count(names, "real_time") == 0) return std::nullopt;
  BenchmarkRuns runs;
  for (std::size_t index = 0; index < names.size(); ++index) runs.columns_.emplace(names[index], index);
  return runs;
}

bool BenchmarkRuns::take(std::vector<std::string_view>& cells) {
  const auto cell = [&](std::string_view name) {
    const auto column = columns_.find(name);
    return column == columns_.end() ? std::string_view() : cells[column->second];
  };
  // The CSV has no column for the type of a run, and shows it in the name.
  constexpr std::array endings{"_mean", "_median", "_stddev", "_cv", "_BigO", "_RMS"};
  const bool aggregate =
      is_missing(cell("run_type"))
          ? std::ranges::any_of(endings, [&](const char* ending) { return cell("name").ends_with(ending); })
          : cell("run_type") == "aggregate";
  if (aggregate || parse_truth(cell("error_occurred")) == 1 || parse_truth(cell("skipped")) == 1)
    return ++left_out_, false;

  const std::optional<double> unit = nanoseconds_in(cell("time_unit"));
  if (!unit) return true;
  const double factor = *unit / units_.emplace(cell("name"), *unit).first->second;
  constexpr std::array times{"real_time", "cpu_time"};
  for (std::size_t i = 0; i < times.size() && factor != 1; ++i) {
    const std::optional<double> time = parse_number(cell(times.at(i)), Decimal::point);
    if (!time) continue;
    std::array<char, 32> digits{};
    converted_.at(i).assign(digits.data(),
                            std::to_chars(digits.data(), digits.data() + digits.size(), *time * factor).ptr);
    cells[columns_.at(times.at(i))] = converted_.at(i);
  }
  return true;
}

}  // namespace cli
