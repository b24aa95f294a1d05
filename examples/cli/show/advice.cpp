#include "show/advice.hpp"

#include <array>
#include <charconv>
#include <utility>

#include "read/lines/records.hpp"

namespace cli {
namespace {

std::string all_digits(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

std::string delimiter_name(char delimiter) {
  if (delimiter == any_space) return "space";
  return delimiter == '\t' ? "tab" : std::string(1, delimiter);
}

}  // namespace

std::vector<Caution> cautions_for(const Answer& answer, const Report& report) {
  // In the order of Warning::Kind.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kinds{
      {{"autocorrelated", "--dispersion long-run"},
       {"separated", ""},
       {"rank_deficient", ""},
       {"not_converged", ""},
       {"exact_fit", "--model lasso"},
       {"trend", "--trend"},
       {"outliers", "--outliers"},
       {"changing_noise", "--model meanvar"},
       {"min_segment", "a lower --min-segment"},
       {"raw_exposure", "--exposure in place of --offset"}}};
  std::vector<Caution> cautions;
  for (const seam::Warning& warning : answer.found.best.warnings) {
    auto [kind, option] = kinds.at(static_cast<std::size_t>(warning.kind));
    if (kind == "trend" && answer.found.model == "rank") option = "--model quantile --trend";
    if (kind == "changing_noise" && answer.found.model == "joinpoint") option = "--weights";
    cautions.push_back(
        {std::string(kind), warning.message + (option.empty() ? "" : " (try " + std::string(option) + ")")});
  }
  if (!report.date_warning.empty()) cautions.push_back({"date_order", report.date_warning});
  return cautions;
}

std::vector<std::string> model_arguments(const Answer& answer, const Settings& settings) {
  const seam::Segmentation& best = answer.found.best;
  const seam::Options& options = best.choice->options;
  std::vector<std::string> words{"--model", answer.found.model};
  const auto add = [&](const char* option, const std::string& value) { words.insert(words.end(), {option, value}); };
  if (options.trend) words.emplace_back("--trend");
  if (options.lags > 0) add("--lags", std::to_string(options.lags));
  if (options.season > 0) add("--season", std::to_string(options.season));
  if (options.outliers) words.emplace_back("--outliers");
  if (options.changes) add("--changes", std::to_string(*options.changes));
  const std::string* criterion = std::get_if<std::string>(&settings.penalty);
  add("--penalty", criterion != nullptr && !criterion->empty() ? *criterion : all_digits(best.penalty));
  add("--dispersion", all_digits(best.dispersion));
  add("--min-segment", std::to_string(best.min_segment));
  if (!settings.predictors) add("--predictors", "");
  if (!settings.drop_missing && answer.series.dropped() > 0) words.emplace_back("--drop-missing");
  return words;
}

std::vector<std::string> equivalent_arguments(const Answer& answer, const Settings& settings) {
  std::vector<std::string> words{"--response", answer.series.response_name(0)};
  for (std::size_t index = 1; index < answer.series.input().roles.responses.size(); ++index)
    words.back() += ',' + answer.series.response_name(index);
  const auto add = [&](const char* option, const std::optional<std::string>& value) {
    if (value) words.insert(words.end(), {option, *value});
  };
  add("--predictors", settings.predictors);
  add("--shared", settings.shared);
  add("--offset", settings.offset);
  add("--weights", settings.weights);
  add("--exposure", settings.exposure);
  add("--trials", settings.trials);
  add("--order-by", settings.order_by);
  add("--time", settings.time);
  add("--group-by", settings.group_by);
  if (settings.method != "fast") add("--method", settings.method);
  if (settings.delimiter) add("--delimiter", delimiter_name(*settings.delimiter));
  if (settings.decimal) add("--decimal", settings.decimal == Decimal::point ? "point" : "comma");
  if (settings.date_order)
    add("--date-order", std::array{"dmy", "mdy", "ymd"}.at(static_cast<std::size_t>(*settings.date_order)));
  if (settings.no_intercept) words.emplace_back("--no-intercept");
  if (settings.descending) words.emplace_back("--descending");
  if (settings.drop_missing || (settings.group_by && answer.series.dropped() == 0))
    words.emplace_back("--drop-missing");
  for (std::string& word : model_arguments(answer, settings)) words.push_back(std::move(word));
  return words;
}

}  // namespace cli
