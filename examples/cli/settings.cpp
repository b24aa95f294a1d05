#include "settings.hpp"

#include <CLI/CLI.hpp>
#include <cmath>
#include <filesystem>
#include <map>
#include <seam/core/version.hpp>
#include <utility>

#include "read/lines/records.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr const char* examples = R"(Examples:
  seam coal.csv
  seam faults.csv --response faults --exposure hours --plot faults.svg
  seam visits.csv --at 2024-03-01
  seam timings.csv --each --direction up --min-size 5% --since 4f2a9c1 --fail-on-change
  tail -n 0 -f load.csv | seam --watch --history load.csv
  seam rates.csv --model joinpoint --response deaths --order-by year
  seam sensors.csv --response left,right --lags 1 --season 24
  seam trial.csv --model logistic --response cured --predictors age,arm --order-by dose
  seam sales.csv --model linear --response units --order-by date --group-by shop --json
  seam genes.csv --model lasso --response level --changes 2 --plot changes.svg

A change point is the number of rows before the change. The exit status is 2 for bad usage or
input, 3 if --fail-on-change finds one, and otherwise 1 if some groups failed.)";

/// The options that arrive as words, and are converted once all are parsed.
struct Words {
  std::optional<std::string> delimiter;
  std::optional<std::string> decimal;
  std::optional<std::string> date_order;
  std::optional<std::string> penalty;
  std::string dispersion = "auto";
  std::optional<std::string> season;
  std::optional<std::string> each;
  std::optional<std::string> at;
  std::optional<std::string> min_size;
  std::optional<std::string> direction;
  std::optional<std::string> row_order;
  std::string model = "auto";
  std::string method = "fast";
};

CLI::Option* add_choice(CLI::App& app, const std::string& name, auto& word, const std::vector<std::string>& choices,
                        const std::string& help) {
  std::string listed;
  for (const std::string& choice : choices) listed += (listed.empty() ? "" : "|") + choice;
  CLI::Validator member = CLI::IsMember(choices, CLI::ignore_case);
  return app.add_option(name, word, help)->transform(member.description(""))->type_name(listed);
}

template <class Enum>
  requires std::is_enum_v<Enum>
std::vector<std::string> names_up_to(Enum last) {
  std::vector<std::string> names;
  for (int value = 0; value <= static_cast<int>(last); ++value) names.emplace_back(name_of(static_cast<Enum>(value)));
  return names;
}

/// The first value that has this name, which must be one of them.
template <class Enum>
  requires std::is_enum_v<Enum>
void set_by_name(Enum& value, const std::string& name) {
  for (value = Enum{}; name_of(value) != name;) value = static_cast<Enum>(static_cast<int>(value) + 1);
}

/// It writes the number out afresh, or a leading 0 would make it octal.
CLI::Validator at_least(long least) {
  return {[least](std::string& word) -> std::string {
            const std::optional<double> value = parse_number(word, Decimal::point);
            if (!value || *value < static_cast<double>(least) || *value != std::floor(*value) || *value > 1e18)
              return quote(word) + " must be a whole number from " + std::to_string(least) + " up";
            word = std::to_string(static_cast<long long>(*value));
            return "";
          },
          ""};
}

void add_columns(CLI::App& app, Settings& settings) {
  app.option_defaults()->group("Columns");
  const auto column = [&](const std::string& name, auto& target, const std::string& help) {
    return app.add_option(name, target, help)->type_name("COLUMN");
  };
  column("--response", settings.response, "What is modelled. Default: the only column of numbers")
      ->type_name("A[,B,C]");
  app.add_option_function<std::string>(
         "--predictors", [&settings](const std::string& names) { settings.predictors = names; },
         "Default: none; under a named model, all but dates and identifiers")
      ->type_name("A,B,C");
  column("--shared", settings.shared, "Predictors whose coefficients never change")->type_name("A,B,C");
  app.add_flag("--no-intercept", settings.request.no_intercept, "Fit no constant term");
  column("--offset", settings.request.offset, "A known term of the linear predictor");
  column("--weights", settings.request.weights, "Row weights, or the trials behind proportions");
  column("--exposure", settings.request.exposure, "The hours, people or area behind each count");
  column("--trials", settings.request.trials, "The response counts the successes among these");
  auto* order_by = column("--order-by", settings.request.order_by, "Sort first, and never cut between equal values");
  app.add_flag("--descending", settings.request.descending, "Sort from the highest down")->needs(order_by);
  column("--time", settings.request.time, "Label changes with this column's values");
  column("--group-by", settings.request.group_by, "One search for each group");
}

void add_search(CLI::App& app, Settings& settings, Words& words) {
  app.option_defaults()->group("Search");
  add_choice(app, "--model", words.model, names_up_to(seam::Spec::Model::walk), "Default: auto");
  app.add_option("--quantile", settings.request.spec.quantile, "Of --model quantile. Default: 0.5")->type_name("Q");
  app.add_option("--shape", settings.request.spec.shape, "Of --model negbin. Default: estimated")->type_name("K");
  app.add_flag("--trend", settings.request.spec.trend, "Give each segment a slope");
  app.add_option("--lags", settings.request.spec.lags, "Add past responses to the predictors")
      ->type_name("P")
      ->transform(at_least(0));
  app.add_option("--season", words.season, "Repeating patterns: periods in rows, or day, week, year or none")
      ->type_name("PERIOD[,PERIOD]");
  app.add_flag("--log", settings.request.spec.log, "Search the logarithm, and report in the response's units");
  app.add_flag("--clip", settings.request.spec.clip, "Pull each value in towards its neighbours");
  app.add_flag("--check", settings.request.spec.check, "Drop the changes that the noise nearby can explain");
  app.add_flag("--shrink", settings.request.spec.shrink, "Shrink the correlations of many responses");
  app.add_flag("--outliers", settings.request.spec.outliers, "Set isolated outliers aside");
  add_choice(app, "--method", words.method, names_up_to(seam::Request::Method::segd),
             "Default: fast. exact proves the optimum");
  app.add_option("--penalty", words.penalty, "For each change. Default: bic")->type_name("bic|mbic|mdl|NUMBER");
  app.add_option("--changes", settings.request.spec.changes, "Find exactly this many")
      ->type_name("K")
      ->transform(at_least(0));
  app.add_option("--path", settings.request.path, "Also list each best answer between two penalties")
      ->type_name("LOW HIGH");
  app.add_option("--min-segment", settings.request.spec.min_segment, "The fewest rows in a segment")
      ->type_name("N")
      ->transform(at_least(1));
  app.add_option("--dispersion", words.dispersion, "Divides every cost. Default: auto")
      ->type_name("auto|long-run|NUMBER");
  app.add_option("--confidence", settings.request.confidence, "Of the changes' intervals. Default: 0.95")
      ->type_name("LEVEL");
  app.add_option("--threads", settings.request.threads, "Default: 1")->type_name("N")->transform(at_least(1));
}

void add_questions(CLI::App& app, Settings& settings, Words& words) {
  app.option_defaults()->group("Known changes, and gates");
  app.add_option("--at", words.at, "Size and test the changes that start here")->type_name("WHEN[,WHEN]");
  app.add_option("--min-size", words.min_size, "Report only changes this large")->type_name("5%|NUMBER");
  add_choice(app, "--direction", words.direction, {"up", "down"}, "Report only rises, or only falls");
  app.add_option("--since", settings.request.since, "Report only changes from here on")->type_name("WHEN");
  app.add_flag("--fail-on-change", settings.request.fail_on_change, "Exit with status 3 if a change is reported");
}

void add_input_and_output(CLI::App& app, Settings& settings, Words& words) {
  app.option_defaults()->group("Reading");
  app.add_flag("--drop-missing", settings.request.drop_missing, "Leave out the rows that have a missing cell");
  app.add_flag("--fill-missing", settings.request.fill_missing, "Fill in a response that is missing beside others");
  add_choice(app, "--delimiter", words.delimiter, {",", ";", "|", "tab", "space"},
             "A comma, semicolon, bar, tab or space. Default: what the file shows")
      ->type_name("CHARACTER");
  add_choice(app, "--decimal", words.decimal, {"point", "comma"}, "Default: what the file shows");
  add_choice(app, "--date-order", words.date_order, {"dmy", "mdy", "ymd"}, "Default: what the file shows");
  add_choice(app, "--row-order", words.row_order, {"oldest-first", "newest-first"},
             "How the rows run as they stand. Default: by their dates");

  app.option_defaults()->group("Output");
  app.add_flag("--json", settings.json, "Print one JSON object in place of the table");
  app.add_option("--plot", settings.plot, "Draw the result")->type_name("FILE.svg");
  app.add_option("--fitted", settings.fitted, "Write each row's value, fit and segment")->type_name("FILE.csv");
  app.add_flag("--stats", settings.stats, "Add the time that the search took");
}

void add_watch(CLI::App& app, Settings& settings) {
  app.option_defaults()->group("Watching");
  CLI::Option* const watch =
      app.add_flag("--watch", settings.watch, "Read rows as they come, and print each alarm at once");
  for (const char* other : {"--plot", "--fitted", "--stats", "--confidence"}) watch->excludes(other);
  app.add_option("--false-alarm-every", settings.false_alarm_every, "With no change. Default: 100000")
      ->type_name("ROWS")
      ->transform(at_least(20))
      ->needs(watch);
  app.add_option("--history", settings.history, "Earlier rows, to learn the model and the seasons from")
      ->type_name("FILE")
      ->needs(watch);
}

double number_from(const std::string& word, std::string_view option, std::string_view others) {
  const std::optional<double> value = parse_number(word, Decimal::point);
  if (!value) throw Refusal(option, " is ", quote(word), "; it must be ", others, " or a number");
  return *value;
}

/// One whole number is a season with an effect for each phase. Any other list is of smooth ones.
void set_seasons(const std::string& list, seam::Spec& spec) {
  using Unit = seam::Season::Unit;
  std::vector<seam::Season>& seasons = spec.seasons.emplace();
  for (const std::string& part : CLI::detail::split(lower_case(list), ',')) {
    std::string word(trim(part));
    if (word == "none" && list.find(',') == std::string::npos) return;
    seam::Season& season = seasons.emplace_back();
    for (const Unit unit : {Unit::day, Unit::week, Unit::year})
      season.unit = word == name_of(seam::Season{unit}) ? unit : season.unit;
    if (season.unit == Unit::rows) {
      season.rows = number_from(word.ends_with("rows") ? word.substr(0, word.size() - 4) : word, "--season",
                                "day, week, year, none");
      if (season.rows < 2 || season.rows > 1e15)
        throw Refusal("--season is ", quote(word), "; a period must be from 2 rows up");
    }
    if (std::ranges::count(seasons, season) > 1) throw Refusal("--season names ", quote(word), " twice");
  }
  const std::optional<double> alone = parse_number(list, Decimal::point);
  if (seasons.size() != 1 || !alone || *alone != std::floor(*alone)) return;
  spec.season = static_cast<seam::Index>(*alone);
  spec.seasons.reset();
}

void convert_questions(const Words& words, seam::Request& request) {
  if (words.at) {
    for (const std::string& when : CLI::detail::split(*words.at, ',')) request.at.emplace_back(trim(when));
  }
  if (words.direction)
    request.direction = *words.direction == "up" ? seam::Request::Direction::up : seam::Request::Direction::down;
  if (!words.min_size) return;
  const std::optional<Amount> size = parse_amount(trim(*words.min_size), Decimal::point);
  if (!size || size->value < 0)
    throw Refusal("--min-size is ", quote(*words.min_size), "; it must be a number from 0 up, or a share such as 5%");
  (size->unit == "%" ? request.min_share : request.min_size) = size->value;
}

void convert(const Words& words, Settings& settings) {
  seam::Request& request = settings.request;
  set_by_name(request.spec.model, words.model);
  set_by_name(request.method, words.method);
  if (words.season) set_seasons(*words.season, request.spec);
  settings.confidence = request.confidence.has_value();
  if (!settings.confidence && (settings.plot || !settings.json)) request.confidence = 0.95;
  request.fitted = settings.plot || settings.fitted;
  convert_questions(words, request);
  if (words.row_order == "oldest-first") request.row_order = seam::Request::RowOrder::oldest_first;
  if (words.row_order == "newest-first") request.row_order = seam::Request::RowOrder::newest_first;
  if (words.delimiter) settings.delimiter = words.delimiter->front();
  if (words.delimiter == "tab") settings.delimiter = '\t';
  if (words.delimiter == "space") settings.delimiter = any_space;
  if (words.decimal) settings.decimal = *words.decimal == "point" ? Decimal::point : Decimal::comma;
  if (words.date_order == "dmy") settings.date_order = DateOrder::day_first;
  if (words.date_order == "mdy") settings.date_order = DateOrder::month_first;
  if (words.date_order == "ymd") settings.date_order = DateOrder::year_first;
  if (words.penalty) {
    const std::string name = lower_case(*words.penalty);
    const std::map<std::string, seam::Criterion> criteria{
        {"bic", seam::Criterion::bic}, {"mbic", seam::Criterion::mbic}, {"mdl", seam::Criterion::mdl}};
    request.spec.penalty = criteria.contains(name)
                               ? seam::Penalty(criteria.at(name))
                               : seam::Penalty(number_from(*words.penalty, "--penalty", "bic, mbic, mdl"));
  }
  const std::string dispersion = lower_case(words.dispersion);
  settings.request.spec.long_run = dispersion == "long-run";
  if (dispersion != "auto" && !settings.request.spec.long_run)
    settings.request.spec.dispersion = number_from(words.dispersion, "--dispersion", "auto, long-run");
}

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

}  // namespace

std::vector<std::string> reading_arguments(const Settings& settings) {
  std::vector<std::string> words;
  const auto add = [&](const char* option, const std::string& value) { words.insert(words.end(), {option, value}); };
  if (const std::optional<char> mark = settings.delimiter) {
    const std::string spelled = *mark == any_space ? "space" : std::string(1, *mark);
    add("--delimiter", *mark == '\t' ? "tab" : spelled);
  }
  if (settings.decimal) add("--decimal", settings.decimal == Decimal::point ? "point" : "comma");
  if (settings.date_order)
    add("--date-order", std::array{"dmy", "mdy", "ymd"}.at(static_cast<std::size_t>(*settings.date_order)));
  return words;
}

std::optional<Settings> parse_settings(int count, const char* const* arguments) {
  Settings settings;
  Words words;
  CLI::App app("Finds where the coefficients of a regression change along the rows of a table.", "seam");
  app.footer(examples);
  app.get_formatter()->column_width(50);
  app.set_version_flag("--version", "seam " + std::to_string(SEAM_VERSION_MAJOR) + '.' +
                                        std::to_string(SEAM_VERSION_MINOR) + '.' + std::to_string(SEAM_VERSION_PATCH));
  app.add_option("FILE", settings.file, "A table as text, plain or gzip, or - for standard input")->type_name("");
  add_columns(app, settings);
  CLI::Option* const each = app.add_option("--each", words.each, "One search for each column. Default: each of numbers")
                                ->type_name("[A,B,C]")
                                ->expected(0, 1)
                                ->excludes("--response");
  add_search(app, settings, words);
  add_questions(app, settings, words);
  add_input_and_output(app, settings, words);
  add_watch(app, settings);
  try {
    app.parse(for_the_parser(count, arguments));
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw Refusal(error.what(), " (see --help)");
  }
  settings.request.each = each->count() > 0;
  // In `seam --each FILE`, what looks like the columns is the file.
  std::error_code unknown;
  if (settings.watch && settings.file.empty() &&
      !(words.each && (words.each == "-" || std::filesystem::exists(*words.each, unknown))))
    settings.file = "-";
  if (settings.file.empty() && words.each) settings.file = *std::exchange(words.each, std::nullopt);
  if (settings.file.empty()) throw Refusal("FILE is required (see --help)");
  if (words.each && !words.each->empty()) settings.response = words.each;
  convert(words, settings);
  return settings;
}

}  // namespace cli
