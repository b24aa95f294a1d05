#include <algorithm>
#include <exception>
#include <filesystem>
#include <iostream>
#include <new>

#include "outcome.hpp"
#include "processor.hpp"
#include "read/text/text.hpp"
#include "show/json.hpp"
#include "show/picture/plot.hpp"
#include "show/picture/replace_file.hpp"
#include "show/table.hpp"

namespace {

void complain(const std::string& message) { std::cerr << "seam: " << cli::printable(message) << '\n'; }

int run(const cli::Settings& settings) {
  std::error_code absent;
  if (settings.plot && std::filesystem::equivalent(*settings.plot, settings.file, absent)) {
    throw cli::Refusal("--plot names the input file, which it would overwrite");
  }
  cli::Source source = cli::Source::open(settings.file);
  const cli::Input input = cli::read_input(source, settings);
  const cli::Report report = cli::search_groups(input, settings);

  const auto failed = [](const cli::Outcome& outcome) { return !outcome.answer; };
  const auto failure = [&](const cli::Outcome& outcome) {
    return (settings.group_by ? "group " + cli::quote(outcome.group) + ": " : "") + outcome.error;
  };
  if (std::ranges::all_of(report.outcomes, failed)) throw cli::Refusal(failure(report.outcomes.front()));
  // The answer goes out first, so that a picture that cannot be saved does not lose it.
  std::cout << (settings.json ? cli::as_json(report, settings) : cli::as_table(report, settings)) << std::flush;
  if (!std::cout) throw cli::Refusal("cannot write the output");
  if (settings.plot) cli::replace_file(*settings.plot, cli::as_svg(report, settings));
  for (const cli::Outcome& outcome : report.outcomes) {
    if (failed(outcome)) complain(failure(outcome));
  }
  return std::ranges::any_of(report.outcomes, failed) ? 1 : 0;
}

}  // namespace

int main(int count, char** arguments) {
  cli::use_the_best_build(arguments);
  try {
    const std::optional<cli::Settings> settings = cli::parse_settings(count, arguments);
    return settings ? run(*settings) : 0;
  } catch (const std::bad_alloc&) {
    complain("there is not enough memory for this file");
    return 2;
  } catch (const std::exception& error) {
    complain(error.what());
    return 2;
  }
}
