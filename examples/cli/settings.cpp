#include "settings.hpp"

#include <CLI/CLI.hpp>
#include <cmath>
#include <seam/core/version.hpp>

#include "read/lines/records.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr const char* examples = R"(Examples:
  seam coal.csv
  seam faults.csv --response faults --exposure hours --plot faults.svg
  seam rates.csv --model joinpoint --response deaths --order-by year
  seam sensors.csv --response left,right --lags 1 --season 24
  seam trial.csv --model logistic --response cured --predictors age,arm --order-by dose
  seam sales.csv --model linear --response units --order-by date --group-by shop --json
  seam genes.csv --model lasso --response level --changes 2 --plot changes.svg

A change point is the number of rows before the change. The exit status is 2 for bad usage or
input, and 1 if some groups failed.)";

/// The options that arrive as words, and are converted once all are parsed.
struct Words {
  std::optional<std::string> delimiter;
  std::optional<std::string> decimal;
  std::optional<std::string> date_order;
  std::optional<std::string> penalty;
  std::string dispersion = "auto";
};

CLI::Option* add_choice(CLI::App& app, const std::string& name, auto& word, const std::vector<std::string>& choices,
                        const std::string& help) {
  std::string listed;
  for (const std::string& choice : choices) listed += (listed.empty() ? "" : "|") + choice;
  CLI::Validator member = CLI::IsMember(choices, CLI::ignore_case);
  return app.add_option(name, word, help)->transform(member.description(""))->type_name(listed);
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
  app.add_flag("--no-intercept", settings.no_intercept, "Fit no constant term");
  column("--offset", settings.offset, "A known term of the linear predictor");
  column("--weights", settings.weights, "Row weights, or the trials behind proportions");
  column("--exposure", settings.exposure, "The hours, people or area behind each count");
  column("--trials", settings.trials, "The response counts the successes among these");
  auto* order_by = column("--order-by", settings.order_by, "Sort first, and never cut between equal values");
  app.add_flag("--descending", settings.descending, "Sort from the highest down")->needs(order_by);
  column("--time", settings.time, "Label changes with this column's values");
  column("--group-by", settings.group_by, "One search for each group");
}

void add_search(CLI::App& app, Settings& settings, Words& words) {
  app.option_defaults()->group("Search");
  add_choice(app, "--model", settings.model,
             {"auto", "linear", "huber", "quantile", "rank", "joinpoint", "meanvar", "variance", "gamma", "poisson",
              "negbin", "logistic", "probit", "lasso"},
             "Default: auto");
  app.add_option("--quantile", settings.quantile, "Of --model quantile. Default: 0.5")->type_name("Q");
  app.add_option("--shape", settings.shape, "Of --model negbin. Default: estimated")->type_name("K");
  app.add_flag("--trend", settings.trend, "Give each segment a slope");
  app.add_option("--lags", settings.lags, "Add past responses to the predictors")
      ->type_name("P")
      ->transform(at_least(0));
  app.add_option("--season", settings.season, "Fit one repeating pattern to all the rows")
      ->type_name("PERIOD")
      ->transform(at_least(2));
  app.add_flag("--outliers", settings.outliers, "Set isolated outliers aside");
  add_choice(app, "--method", settings.method, {"fast", "exact", "sen", "segd", "pelt"},
             "Default: fast. exact proves the optimum");
  app.add_option("--penalty", words.penalty, "For each change. Default: bic")->type_name("bic|mbic|mdl|NUMBER");
  app.add_option("--changes", settings.changes, "Find exactly this many")->type_name("K")->transform(at_least(0));
  app.add_option("--path", settings.path, "Also list each best answer between two penalties")->type_name("LOW HIGH");
  app.add_option("--min-segment", settings.min_segment, "The fewest rows in a segment")
      ->type_name("N")
      ->transform(at_least(1));
  app.add_option("--dispersion", words.dispersion, "Divides every cost. Default: auto")
      ->type_name("auto|long-run|NUMBER");
  app.add_option("--confidence", settings.confidence, "Of the changes' intervals. Default: 0.95")->type_name("LEVEL");
  app.add_option("--threads", settings.threads, "Default: 1")->type_name("N")->transform(at_least(1));
}

void add_input_and_output(CLI::App& app, Settings& settings, Words& words) {
  app.option_defaults()->group("Reading");
  app.add_flag("--drop-missing", settings.drop_missing, "Leave out the rows that have a missing cell");
  add_choice(app, "--delimiter", words.delimiter, {",", ";", "|", "tab", "space"},
             "A comma, semicolon, bar, tab or space. Default: what the file shows")
      ->type_name("CHARACTER");
  add_choice(app, "--decimal", words.decimal, {"point", "comma"}, "Default: what the file shows");
  add_choice(app, "--date-order", words.date_order, {"dmy", "mdy", "ymd"},
             "For --order-by. Default: what the file shows");
  app.option_defaults()->group("Output");
  app.add_flag("--json", settings.json, "Print one JSON object in place of the table");
  app.add_option("--plot", settings.plot, "Draw the result")->type_name("FILE.svg");
  app.add_flag("--stats", settings.stats, "Add the time that the search took");
}

double number_from(const std::string& word, std::string_view option, std::string_view others) {
  const std::optional<double> value = parse_number(word, Decimal::point);
  if (!value) throw Refusal(option, " is ", quote(word), "; it must be ", others, " or a number");
  return *value;
}

/// An option that belongs to one model names it too.
void imply_model(std::string_view option, const std::string& model, Settings& settings) {
  if (settings.automatic()) settings.model = model;
  if (settings.model != model)
    throw Refusal(option, " belongs to --model ", model, ", but the model is ", settings.model);
}

void convert(const Words& words, Settings& settings) {
  if (settings.quantile) imply_model("--quantile", "quantile", settings);
  if (settings.shape) imply_model("--shape", "negbin", settings);
  if (words.delimiter) settings.delimiter = words.delimiter->front();
  if (words.delimiter == "tab") settings.delimiter = '\t';
  if (words.delimiter == "space") settings.delimiter = any_space;
  if (words.decimal) settings.decimal = *words.decimal == "point" ? Decimal::point : Decimal::comma;
  if (words.date_order == "dmy") settings.date_order = DateOrder::day_first;
  if (words.date_order == "mdy") settings.date_order = DateOrder::month_first;
  if (words.date_order == "ymd") settings.date_order = DateOrder::year_first;
  if (words.penalty) {
    const std::string name = lower_case(*words.penalty);
    settings.penalty = name;
    if (name != "bic" && name != "mbic" && name != "mdl")
      settings.penalty = number_from(*words.penalty, "--penalty", "bic, mbic, mdl");
  }
  const std::string dispersion = lower_case(words.dispersion);
  settings.long_run = dispersion == "long-run";
  if (dispersion != "auto" && !settings.long_run)
    settings.dispersion = number_from(words.dispersion, "--dispersion", "auto, long-run");
}

}  // namespace

std::optional<Settings> parse_settings(int count, const char* const* arguments) {
  Settings settings;
  Words words;
  CLI::App app("Finds where the coefficients of a regression change along the rows of a table.", "seam");
  app.footer(examples);
  app.get_formatter()->column_width(50);
  app.set_version_flag("--version", "seam " + std::to_string(SEAM_VERSION_MAJOR) + '.' +
                                        std::to_string(SEAM_VERSION_MINOR) + '.' + std::to_string(SEAM_VERSION_PATCH));
  app.add_option("FILE", settings.file, "A table as text, plain or gzip, or - for standard input")
      ->required()
      ->type_name("");
  add_columns(app, settings);
  add_search(app, settings, words);
  add_input_and_output(app, settings, words);
  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw Refusal(error.what(), " (see --help)");
  }
  convert(words, settings);
  return settings;
}

}  // namespace cli
