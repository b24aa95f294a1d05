#include "arguments.hpp"

#include <CLI/CLI.hpp>
#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "options.hpp"

namespace cli {
namespace {

constexpr const char* examples = R"(Examples:
  seam coal.csv
  seam faults.csv --response faults --exposure hours --plot faults.svg
  seam visits.csv --at 2024-03-01
  seam timings.csv --each --direction up --min-size 5% --since 4f2a9c1 --fail-on-change
  seam runs/*.json --direction up --since 4f2a9c1 --fail-on-change --markdown
  tail -n 0 -f load.csv | seam --watch --history load.csv --state load.state
  seam rates.csv --model joinpoint --response deaths --order-by year
  seam sensors.csv --response left,right --lags 1 --season 24
  seam trial.csv --model logistic --response cured --predictors age,arm --order-by dose
  seam sales.csv --model linear --response units --order-by date --group-by shop --json
  seam genes.csv --model lasso --response level --changes 2 --plot changes.svg

A change point is the number of rows before the change. The exit status is 2 for bad usage or
input, 3 if --fail-on-change finds one, and otherwise 1 if some groups failed.)";

/// The arguments in the reverse order that the parser wants. It would take `--predictors=` to lack its value, and
/// swallow the next argument.
std::vector<std::string> for_the_parser(int count, const char* const* arguments) {
  std::vector<std::string> words;
  for (int index = count - 1; index > 0; --index) {
    std::string word = arguments[index];
    if (word.starts_with("--") && word.find('=') == word.size() - 1) {
      words.emplace_back();
      word.pop_back();
    }
    words.push_back(std::move(word));
  }
  return words;
}

/// In `seam --each FILE`, what looks like the columns is a file. A watch reads its standard input by default.
void find_files(std::vector<std::string>& each, Settings& settings) {
  std::error_code unknown;
  std::vector<std::string>& files = settings.files;
  if (!each.empty() && ((files.empty() && (!settings.watch || each.front() == "-")) ||
                        std::filesystem::is_regular_file(each.front(), unknown) ||
                        (files.empty() && std::filesystem::exists(each.front(), unknown))))
    files.insert(files.begin(), std::exchange(each, {}).front());
  if (files.empty() && settings.watch) files = {"-"};
  if (files.empty()) throw Refusal("FILE is required (see --help)");
  if (files.size() > 1 && settings.watch) throw Refusal("--watch reads one file; give earlier rows as --history");
}

}  // namespace

std::optional<Settings> parse_arguments(int count, const char* const* arguments) {
  Settings settings;
  CLI::App app("Finds where the coefficients of a regression change along the rows of a table.", "seam");
  app.footer(examples);
  app.get_formatter()->column_width(50);
  app.set_version_flag("--version", seam::detail::message("seam ", SEAM_VERSION_MAJOR, ".", SEAM_VERSION_MINOR, ".",
                                                          SEAM_VERSION_PATCH));
  app.add_option("FILE", settings.files,
                 "A table as text, plain or gzip, or - for standard input. Several make one table")
      ->type_name("");
  std::map<std::string_view, CLI::Option*> parsed;
  for (const Option& option : options()) {
    const std::string flag = as_flag({option.name});
    CLI::Option* const own = parsed[option.name] = option.type.empty()
                                                       ? app.add_flag(flag, option.help)
                                                       : app.add_option(flag, option.help)->type_name(option.type);
    own->group(std::string(option.group));
  }
  parsed["path"]->type_size(2);
  parsed["each"]->expected(0, 1);
  try {
    app.parse(for_the_parser(count, arguments));
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw Refusal(error.what(), " (see --help)");
  }
  settings.watch = parsed["watch"]->count() > 0;
  std::vector<std::string> each = parsed["each"]->results();
  std::erase(each, "");
  find_files(each, settings);
  for (const Option& option : options()) {
    const CLI::Option& given = *parsed[option.name];
    if (given.count() == 0) continue;
    std::vector<std::string> words = option.name == "each" ? each : given.results();
    if (option.type.empty()) words = {words.back()};
    if (words.size() > (option.name == "path" ? 2U : 1U)) throw Refusal(as_flag({option.name}), " is given twice");
    set_option(settings, option.name, {words.begin(), words.end()});
  }
  require_compatible(settings);
  // The table and the picture show intervals unasked.
  if (!settings.confidence && (settings.plot || !settings.json)) settings.request.confidence = 0.95;
  settings.request.fitted = settings.plot || settings.fitted || settings.predict;
  return settings;
}

}  // namespace cli
