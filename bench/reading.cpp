// The command's reader, on plain numbers. A name is Read/rows/digits.
#include <benchmark/benchmark.h>

#include <seam/simulate.hpp>
#include <sstream>

#include "read/layout/layout.hpp"
#include "read/table/sheet.hpp"

namespace {

void read_numbers(benchmark::State& state) {
  const Eigen::IOFormat commas(static_cast<int>(state.range(1)), Eigen::DontAlignCols, ",");
  std::ostringstream text;
  text << "y,a,b,c,d\n" << seam::simulate({.rows = state.range(0)}).x.format(commas);
  cli::Source source = cli::Source::from_text(text.view());
  for ([[maybe_unused]] const auto iteration : state) {
    const cli::Header header = cli::find_header(source, "y", std::nullopt);
    std::vector<cli::Column> columns;
    for (const cli::ColumnSurvey& survey : cli::survey_columns(source, header, std::nullopt))
      columns.emplace_back("", columns.size(), survey);
    benchmark::DoNotOptimize(cli::Sheet(source, header, std::move(columns)).rows());
  }
  state.SetBytesProcessed(state.iterations() * std::ssize(text.view()));
}

BENCHMARK(read_numbers)
    ->Name("Read")
    ->ArgsProduct({{100000, 1000000}, {6, 17}})
    ->Unit(benchmark::kMillisecond)
    ->UseRealTime();

}  // namespace
