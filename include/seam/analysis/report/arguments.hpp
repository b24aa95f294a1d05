#pragma once

#include <string>
#include <vector>

#include "seam/series/request.hpp"

// A request, printed as the command's arguments.
namespace seam::detail {

class Arguments {
 public:
  std::vector<std::string> words;

  explicit Arguments(const Request& request) {
    add("--response", listed(request.responses));
    add("--predictors", listed(request.predictors));
    add("--shared", listed(request.shared));
    add("--offset", request.offset);
    add("--weights", request.weights);
    add("--exposure", request.exposure);
    add("--trials", request.trials);
    add("--group-by", request.group_by);
    if (request.method != Request::Method::fast) add("--method", std::string(name_of(request.method)));
    flag("--no-intercept", request.no_intercept);
    add_filters(request);
    add_spec(request.spec);
    if (request.predictors.empty()) words.insert(words.end(), {"--predictors", ""});
    add("--at", listed(request.at));
    add("--order-by", request.order_by);
    flag("--descending", request.descending);
    add("--row-order", std::array{"", "oldest-first", "newest-first"}.at(static_cast<std::size_t>(request.row_order)));
    add("--time", request.time);
    flag("--drop-missing", request.drop_missing);
    flag("--fill-missing", request.fill_missing);
  }

 private:
  static std::string listed(const std::vector<std::string>& names) {
    std::string text;
    for (const std::string& name : names) text += (&name == names.data() ? "" : ",") + name;
    return text;
  }

  void add(const char* option, const std::string& value) {
    if (!value.empty()) words.insert(words.end(), {option, value});
  }

  void flag(const char* option, bool set) {
    if (set) words.emplace_back(option);
  }

  /// Under any of these, a change in the last rows is one of the answer's.
  void add_filters(const Request& request) {
    add("--direction", std::array{"", "up", "down"}.at(static_cast<std::size_t>(request.direction)));
    if (request.min_size > 0 || request.min_share > 0)
      add("--min-size", request.min_size > 0 ? exactly(request.min_size) : message(100 * request.min_share, "%"));
    add("--since", request.since);
    flag("--fail-on-change", request.fail_on_change);
  }

  void add_spec(const Spec& spec) {
    constexpr std::array criteria{"bic", "mbic", "mdl"};
    add("--model", std::string(name_of(spec.model)));
    flag("--trend", spec.trend);
    if (spec.lags > 0) add("--lags", message(spec.lags));
    if (spec.season > 0) add("--season", message(spec.season));
    std::vector<std::string> seasons;
    for (const Season& season : spec.seasons.value_or(std::vector<Season>())) seasons.push_back(name_of(season));
    add("--season", listed(seasons));
    flag("--log", spec.log);
    flag("--outliers", spec.outliers);
    flag("--clip", spec.clip);
    flag("--check", spec.check);
    flag("--shrink", spec.shrink);
    if (spec.changes) add("--changes", message(*spec.changes));
    const Criterion* criterion = std::get_if<Criterion>(&spec.penalty);
    add("--penalty", criterion != nullptr ? criteria.at(static_cast<std::size_t>(*criterion))
                                          : exactly(std::get<double>(spec.penalty)));
    if (spec.dispersion) add("--dispersion", exactly(*spec.dispersion));
    if (spec.min_segment) add("--min-segment", message(*spec.min_segment));
  }
};

}  // namespace seam::detail
