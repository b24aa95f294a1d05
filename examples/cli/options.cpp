#include "options.hpp"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "read/lines/records.hpp"
#include "values.hpp"

namespace cli {
namespace {

using namespace values;

template <class T>
using Place = T& (*)(Settings&);
#define SETTING(member) (+[](Settings& settings) -> auto& { return settings.member; })

template <class T>
Option field(std::string_view name, Place<T> place, const char* type, const char* help) {
  return {name, type, help, [place](Settings& settings, const Value& value) { read(value, place(settings)); },
          [place](Settings& settings) { return written(place(settings)); }};
}

template <class T>
Option count(std::string_view name, Place<T> place, int least, const char* type, const char* help) {
  using Number = typename decltype(std::optional(T()))::value_type;
  const auto set = [place, least](Settings& settings, const Value& value) {
    place(settings) =
        static_cast<Number>(whole_number_in(only(value), least, std::is_same_v<Number, int> ? 1e9 : 1e18));
  };
  const auto get = [place](Settings& settings) {
    return place(settings) == T() ? std::nullopt : Word(seam::detail::message(*std::optional(place(settings))));
  };
  return {name, type, help, set, get};
}

/// One of some names. Their `meanings` are by default an enumeration's values in order, of which the first may have no
/// name.
template <class T>
Option choice(std::string_view name, Place<T> place, const std::vector<std::string>& names, const char* help,
              std::vector<T> meanings = {}) {
  if constexpr (std::is_enum_v<T>) {
    while (meanings.size() < names.size()) meanings.push_back(static_cast<T>(meanings.size()));
  }
  const std::vector<std::string> listed(names.begin() + (names.front().empty() ? 1 : 0), names.end());
  const auto set = [=](Settings& settings, const Value& value) {
    const std::optional<std::size_t> found = place_among(only(value), names);
    if (!found) refuse(only(value), "one of: " + joined(listed, " "));
    place(settings) = meanings[*found];
  };
  const auto get = [=](Settings& settings) {
    const auto found = static_cast<std::size_t>(std::ranges::find(meanings, place(settings)) - meanings.begin());
    return place(settings) == T() ? std::nullopt : Word(names.at(found));
  };
  return {name, joined(listed, listed.front() == "," ? " " : "|"), help, set, get};
}

template <class Enum>
std::vector<std::string> names_up_to(Enum last) {
  std::vector<std::string> names;
  for (int value = 0; value <= static_cast<int>(last); ++value) names.emplace_back(name_of(static_cast<Enum>(value)));
  return names;
}

Option unwritten(Option option) {
  option.get = nullptr;
  return option;
}

void set_each(Settings& settings, const Value& value) {
  if (settings.response) throw Refusal("names the responses, so it does not go with ", settings.spell({"response"}));
  settings.request.each = true;
  if (!value.empty()) read(value, settings.response);
}

/// One whole number is a season with an effect for each phase. Any other list is of smooth ones.
void set_seasons(Settings& settings, const Value& value) {
  seam::Spec& spec = settings.request.spec;
  std::vector<seam::Season>& seasons = spec.seasons.emplace();
  const Value items = split(value);
  if (items.size() == 1 && place_among(items.front(), {"none"})) return;
  for (const Item& item : items) {
    const std::string word = lower_case(text_of(item));
    const std::size_t unit = place_among(item, {"", "day", "week", "year"}).value_or(0);
    seam::Season& season = seasons.emplace_back(seam::Season{static_cast<seam::Season::Unit>(unit)});
    if (unit == 0)
      season.rows = number_in(word.ends_with("rows") ? word.substr(0, word.size() - 4) : item,
                              "day, week, year, none or a number");
    if (unit == 0 && (season.rows < 2 || season.rows > 1e15)) refuse(item, "a period from 2 rows up");
    if (std::ranges::count(seasons, season) > 1) throw Refusal("names ", quote(word), " twice");
    if (items.size() == 1 && unit == 0 && season.rows == std::floor(season.rows) && !word.ends_with("rows"))
      spec.season = static_cast<seam::Index>(season.rows);
  }
  if (spec.season > 0) spec.seasons.reset();
}

Word seasons_of(Settings& settings) {
  const seam::Spec& spec = settings.request.spec;
  std::vector<std::string> names;
  for (const seam::Season& season : spec.seasons.value_or(std::vector<seam::Season>()))
    names.push_back(name_of(season));
  return written(spec.season > 0 ? std::to_string(spec.season) : joined(names));
}

std::vector<std::string> criteria() { return {"bic", "mbic", "mdl"}; }

void set_penalty(Settings& settings, const Value& value) {
  const std::optional<std::size_t> rule = place_among(only(value), criteria());
  settings.request.spec.penalty =
      rule ? seam::Penalty(static_cast<seam::Criterion>(*rule)) : number_in(only(value), "bic, mbic, mdl or a number");
}

Word penalty_of(Settings& settings) {
  const seam::Penalty& penalty = settings.request.spec.penalty;
  if (const double* const number = std::get_if<double>(&penalty)) return written(*number);
  return criteria().at(static_cast<std::size_t>(std::get<seam::Criterion>(penalty)));
}

void set_path(Settings& settings, const Value& value) {
  if (value.size() != 2) throw Refusal("takes a low penalty and a high one");
  settings.request.path = {number_in(value[0]), number_in(value[1])};
}

void set_dispersion(Settings& settings, const Value& value) {
  const std::optional<std::size_t> rule = place_among(only(value), {"auto", "long-run"});
  settings.request.spec.long_run = rule == 1U;
  if (!rule) settings.request.spec.dispersion = number_in(only(value), "auto, long-run or a number");
}

void set_confidence(Settings& settings, const Value& value) {
  read(value, settings.request.confidence);
  settings.confidence = true;
}

void set_min_size(Settings& settings, const Value& value) {
  const double* const number = std::get_if<double>(&only(value));
  const std::string word = number != nullptr ? "" : text_of(only(value));
  const std::optional<Amount> size = number != nullptr ? Amount{*number, {}} : parse_amount(trim(word), Decimal::point);
  if (!size || size->value < 0) refuse(only(value), "a number from 0 up, or a share such as 5%");
  (size->unit == "%" ? settings.request.min_share : settings.request.min_size) = size->value;
}

Word min_size_of(Settings& settings) {
  const seam::Request& request = settings.request;
  if (request.min_size > 0) return written(request.min_size);
  return written(request.min_share > 0 ? seam::detail::message(100 * request.min_share, "%") : "");
}

void set_only(Settings& settings, const Value& value) {
  const std::vector<std::string> names = names_up_to(seam::Request::Kind::pattern);
  for (const Item& item : split(value)) {
    const std::optional<std::size_t> found = place_among(item, names);
    if (!found) refuse(item, "one of: " + joined(names, " "));
    settings.request.only.push_back(static_cast<seam::Request::Kind>(*found));
  }
}

Word only_of(Settings& settings) {
  std::vector<std::string> names;
  for (const seam::Request::Kind kind : settings.request.only) names.emplace_back(name_of(kind));
  return written(joined(names));
}

std::vector<Option> all_options() {
  std::vector<Option> all;
  const auto add = [&](std::string_view group, const std::vector<Option>& some) {
    for (const Option& option : some) all.emplace_back(option).group = group;
  };
  add("Columns",
      {
          field("response", SETTING(response), "A[,B,C]", "What is modelled. Default: the only column of numbers"),
          field("predictors", SETTING(predictors), "A,B,C",
                "Default: none; under a named model, all but dates and identifiers"),
          field("shared", SETTING(shared), "A,B,C", "Predictors whose coefficients never change"),
          field("no_intercept", SETTING(request.no_intercept), "", "Fit no constant term"),
          field("offset", SETTING(request.offset), "COLUMN", "A known term of the linear predictor"),
          field("weights", SETTING(request.weights), "COLUMN", "Row weights, or the trials behind proportions"),
          field("exposure", SETTING(request.exposure), "COLUMN", "The hours, people or area behind each count"),
          field("trials", SETTING(request.trials), "COLUMN", "The response counts the successes among these"),
          field("order_by", SETTING(request.order_by), "COLUMN", "Sort first, and never cut between equal values"),
          field("descending", SETTING(request.descending), "", "Sort from the highest down"),
          field("time", SETTING(request.time), "COLUMN", "Label changes with this column's values"),
          field("group_by", SETTING(request.group_by), "A[,B]", "One search for each group"),
          field("unit", SETTING(request.unit), "COLUMN", "A panel: common changes, and a level for each of these"),
          {"each", "[A,B,C]", "One search for each column. Default: each of numbers", set_each},
      });
  add("Search",
      {
          choice("model", SETTING(request.spec.model), names_up_to(seam::Spec::Model::pattern), "Default: auto"),
          field("quantile", SETTING(request.spec.quantile), "Q", "Of --model quantile. Default: 0.5"),
          field("shape", SETTING(request.spec.shape), "K", "Of --model negbin. Default: estimated"),
          field("trend", SETTING(request.spec.trend), "", "Give each segment a slope"),
          count("lags", SETTING(request.spec.lags), 0, "P", "Add past responses to the predictors"),
          {"season", "PERIOD[,PERIOD]", "Repeating patterns: periods in rows, or day, week, year or none", set_seasons,
           seasons_of},
          field("log", SETTING(request.spec.log), "", "Search the logarithm, and report in the response's units"),
          field("clip", SETTING(request.spec.clip), "", "Pull each value in towards its neighbours"),
          field("check", SETTING(request.spec.check), "", "Drop the changes that the noise nearby can explain"),
          field("shrink", SETTING(request.spec.shrink), "", "Shrink the correlations of many responses"),
          field("regimes", SETTING(request.spec.regimes), "",
                "Also find changes in the noise's spread, memory and correlation"),
          field("sparse", SETTING(request.spec.sparse), "", "Also find changes in a few coefficients among many"),
          field("outliers", SETTING(request.spec.outliers), "", "Set isolated outliers aside"),
          choice("method", SETTING(request.method), names_up_to(seam::Request::Method::segd),
                 "Default: fast. exact proves the optimum"),
          {"penalty", "bic|mbic|mdl|NUMBER", "For each change. Default: bic", set_penalty, penalty_of},
          count("changes", SETTING(request.spec.changes), 0, "K", "Find exactly this many"),
          {"path", "LOW HIGH", "Also list each best answer between two penalties", set_path},
          count("min_segment", SETTING(request.spec.min_segment), 1, "N", "The fewest rows in a segment"),
          {"dispersion", "auto|long-run|NUMBER", "Divides every cost. Default: auto", set_dispersion,
           [](Settings& settings) { return written(settings.request.spec.dispersion); }},
          {"confidence", "LEVEL", "Of the changes' intervals. Default: 0.95", set_confidence},
          unwritten(count("threads", SETTING(request.threads), 1, "N", "Default: 1")),
      });
  add("Known changes, and gates",
      {
          {"at", "WHEN[,WHEN]", "Size and test the changes that start here",
           [](Settings& settings, const Value& value) { read(split(value), settings.request.at); },
           [](Settings& settings) { return written(joined(settings.request.at)); }},
          {"min_size", "5%|NUMBER", "Report only changes this large", set_min_size, min_size_of},
          choice("direction", SETTING(request.direction), {"", "up", "down"}, "Report only rises, or only falls"),
          {"only", "KIND[,KIND]", "Report only changes of level, slope, coefficients, spread, memory or correlation",
           set_only, only_of},
          field("since", SETTING(request.since), "WHEN", "Report only changes from here on"),
          field("fail_on_change", SETTING(request.fail_on_change), "", "Exit with status 3 if a change is reported"),
      });
  add("Reading",
      {
          field("drop_missing", SETTING(request.drop_missing), "", "Leave out the rows that have a missing cell"),
          field("fill_missing", SETTING(request.fill_missing), "", "Fill in a response that is missing beside others"),
          choice("delimiter", SETTING(delimiter), {",", ";", "|", "tab", "space"}, "Default: what the file shows",
                 {',', ';', '|', '\t', any_space}),
          choice("decimal", SETTING(decimal), {"point", "comma"}, "Default: what the file shows",
                 {Decimal::point, Decimal::comma}),
          choice("date_order", SETTING(date_order), {"dmy", "mdy", "ymd"}, "Default: what the file shows",
                 {DateOrder::day_first, DateOrder::month_first, DateOrder::year_first}),
          choice("row_order", SETTING(request.row_order), {"", "oldest-first", "newest-first"},
                 "How the rows run as they stand. Default: by their dates"),
      });
  add("Output",
      {
          unwritten(field("json", SETTING(json), "", "Print one JSON object in place of the table")),
          unwritten(field("markdown", SETTING(markdown), "", "Print the summary as a table for a pull request")),
          unwritten(field("plot", SETTING(plot), "FILE.svg", "Draw the result")),
          unwritten(field("fitted", SETTING(fitted), "FILE.csv", "Write each row's value, fit and segment")),
          unwritten(field("predict", SETTING(predict), "FILE", "The last segment's fit for these new rows")),
          unwritten(field("stats", SETTING(stats), "", "Add the time that the search took")),
      });
  add("Watching",
      {
          unwritten(field("watch", SETTING(watch), "", "Read rows as they come, and print each alarm at once")),
          unwritten(
              count("false_alarm_every", SETTING(false_alarm_every), 20, "ROWS", "With no change. Default: 100000")),
          unwritten(
              field("history", SETTING(history), "FILE", "Earlier rows, to learn the model and the seasons from")),
          unwritten(field("state", SETTING(state), "FILE", "Go on from this file if it exists, and keep it current")),
      });
  return all;
}

#undef SETTING

std::string advice(const std::string& verb, const std::vector<Remedy>& remedies, Spelling spell) {
  std::vector<std::string> spelled(remedies.size());
  std::ranges::transform(remedies, spelled.begin(), spell);
  return remedies.empty() ? "" : " (" + verb + ' ' + joined(spelled, " or ") + ')';
}

}  // namespace

const std::vector<Option>& options() {
  static const std::vector<Option> all = all_options();
  return all;
}

void set_option(Settings& settings, std::string_view name, const Value& value) {
  const auto option = std::ranges::find(options(), name, &Option::name);
  if (option == options().end()) throw Refusal("there is no option named ", quote(name));
  try {
    option->set(settings, value);
  } catch (const Refusal& fault) {
    throw Refusal(settings.spell({name}), " ", fault.what());
  }
}

void require_compatible(const Settings& settings) {
  const auto refuse_if = [&](bool clash, std::string_view option, const char* relation, std::string_view other) {
    if (clash) throw Refusal(settings.spell({option}), relation, settings.spell({other}));
  };
  refuse_if(settings.request.descending && settings.request.order_by.empty(), "descending", " requires ", "order_by");
  refuse_if(settings.false_alarm_every && !settings.watch, "false_alarm_every", " requires ", "watch");
  refuse_if(settings.predict && settings.grouped(), "predict", " does not go with ",
            settings.request.each ? "each" : "group_by");
  refuse_if(settings.history && !settings.watch, "history", " requires ", "watch");
  refuse_if(settings.state && !settings.watch, "state", " requires ", "watch");
  refuse_if(settings.markdown && settings.json, "markdown", " does not go with ", "json");
  refuse_if(settings.markdown && settings.predict, "markdown", " does not go with ", "predict");
  for (const auto& [given, option] : {std::pair{settings.plot.has_value(), "plot"},
                                      {settings.fitted.has_value(), "fitted"},
                                      {settings.predict.has_value(), "predict"},
                                      {settings.stats, "stats"},
                                      {settings.markdown, "markdown"},
                                      {settings.confidence, "confidence"}})
    refuse_if(given && settings.watch, option, " does not go with ", "watch");
}

std::vector<std::string> arguments_for(const seam::Request& request, Settings settings) {
  settings.request = request;
  settings.response = request.responses;
  settings.predictors = request.predictors;
  settings.shared = request.shared.empty() ? std::nullopt : std::optional(request.shared);
  std::vector<std::string> words;
  for (const Option& option : options()) {
    const Word word = option.get ? option.get(settings) : std::nullopt;
    if (word) words.push_back(as_flag({option.name}));
    if (word && !option.type.empty()) words.push_back(*word);
  }
  return words;
}

std::string as_flag(const Remedy& option) {
  std::string flag = "--" + std::string(option.option);
  std::ranges::replace(flag, '_', '-');
  return option.value.empty() ? flag : flag + ' ' + option.value;
}

std::string worded(const std::string& message, const std::vector<Remedy>& remedies, Spelling spell) {
  return message + advice(remedies.empty() || remedies.back().value.empty() ? "see" : "try", remedies, spell);
}

std::string worded(const seam::Warning& warning, Spelling spell) {
  return warning.message + advice("try", warning.remedies, spell);
}

std::vector<std::string> worded(const Notes& notes, Spelling spell) {
  std::vector<std::string> texts;
  for (const Note& note : notes) texts.push_back(worded(note.text, note.remedies, spell));
  return texts;
}

}  // namespace cli
