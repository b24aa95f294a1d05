#include "prepare/input.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "read/text/text.hpp"

namespace cli {
namespace {

/// Collects the columns to read, each once.
class Picker {
 public:
  Picker(const Header& header, std::vector<ColumnSurvey> surveys) : header_(header), surveys_(std::move(surveys)) {}

  /// The column takes the user's spelling of its name, so that output does not depend on the file's.
  std::size_t pick(std::string_view name, std::string_view option) {
    const std::size_t index = header_.find(name, option);
    const auto [entry, fresh] = picked_.emplace(index, columns_.size());
    if (fresh) columns_.emplace_back(to_utf8(trim(name)), index, surveys_[index]);
    return entry->second;
  }

  std::optional<std::size_t> pick_if(const std::optional<std::string>& name, std::string_view option) {
    return name ? std::optional(pick(*name, option)) : std::nullopt;
  }

  /// For a role that needs numbers. Any other cell then counts as mistyped, and is reported by its line.
  void expect_numbers(const std::optional<std::string>& name, std::string_view option) {
    if (!name) return;
    Kind& kind = surveys_[header_.find(*name, option)].kind;
    if (kind != Kind::truth) kind = Kind::number;
  }

  std::vector<std::size_t> pick_list(std::string_view list) {
    const bool one_name = std::find(header_.names.begin(), header_.names.end(), list) != header_.names.end();
    std::vector<std::size_t> picks;
    while (!trim(list).empty()) {
      const std::string_view name = one_name ? list : list.substr(0, list.find(','));
      list.remove_prefix(std::min(list.size(), name.size() + 1));
      const std::size_t column = pick(name, "--predictors");
      if (std::count(picks.begin(), picks.end(), column) > 0)
        throw Refusal("--predictors names ", quote(name), " twice");
      picks.push_back(column);
    }
    return picks;
  }

  /// Every column not yet picked, but for dates and identifiers.
  std::vector<std::size_t> pick_rest(std::vector<std::string>& notes) {
    std::vector<std::size_t> picks;
    std::string passed_over;
    for (std::size_t index = 0; index < surveys_.size(); ++index) {
      const std::string& name = header_.names[index];
      if (picked_.contains(index) || name.empty()) continue;
      if (surveys_[index].identifier || surveys_[index].kind == Kind::date) {
        passed_over += (passed_over.empty() ? "" : ", ") + quote(name);
      } else {
        picks.push_back(pick(name, "the default --predictors"));
      }
    }
    if (!passed_over.empty())
      notes.push_back("dates and identifiers are not predictors unless --predictors names them: " + passed_over);
    return picks;
  }

  std::vector<Column> release() { return std::move(columns_); }

 private:
  const Header& header_;
  std::vector<ColumnSurvey> surveys_;
  std::map<std::size_t, std::size_t> picked_;
  std::vector<Column> columns_;
};

/// A slip in a text cell makes a level of its own, with a coefficient that nobody meant.
void note_stray_level(const Sheet& sheet, const Column& factor, std::vector<std::string>& notes) {
  std::vector<std::size_t> uses(factor.levels().size());
  for (std::size_t row = 0; row < sheet.rows() && !uses.empty(); ++row) {
    if (!std::isnan(factor.value(row))) ++uses[static_cast<std::size_t>(factor.value(row))];
  }
  std::set<std::string> spellings;
  for (std::size_t level = 0; level < uses.size(); ++level) {
    const std::string& name = factor.levels()[level];
    const bool respelled = !spellings.insert(lower_case(name)).second;
    if (!respelled && uses[level] > 1) continue;
    notes.push_back("column " + quote(factor.name()) + " has a level " + quote(name) + ", which " +
                    (respelled ? "differs from another only in letter case" : "only one row holds"));
    return;
  }
}

}  // namespace

Input read_input(Source& source, const Settings& settings) {
  const Header header = find_header(source, settings.response, settings.delimiter);
  // A mistyped name says more than the faults in the rows that a wrong header leads to.
  static_cast<void>(header.find(settings.response, "--response"));
  Picker picker(header, survey_columns(source, header, settings.decimal));
  picker.expect_numbers(settings.response, "--response");
  picker.expect_numbers(settings.offset, "--offset");
  picker.expect_numbers(settings.weights, "--weights");
  Roles roles{.response = picker.pick(settings.response, "--response"),
              .predictors = {},
              .offset = picker.pick_if(settings.offset, "--offset"),
              .weights = picker.pick_if(settings.weights, "--weights"),
              .order = picker.pick_if(settings.order_by, "--order-by"),
              .time = picker.pick_if(settings.time, "--time"),
              .group = picker.pick_if(settings.group_by, "--group-by")};
  std::vector<std::string> notes;
  roles.predictors = settings.predictors ? picker.pick_list(*settings.predictors) : picker.pick_rest(notes);
  if (std::count(roles.predictors.begin(), roles.predictors.end(), roles.response) > 0) {
    throw Refusal(quote(settings.response), " is the response, so it cannot be a predictor too");
  }
  if (settings.no_intercept && roles.predictors.empty())
    throw Refusal("with --no-intercept and no predictors there is nothing to fit");

  Sheet sheet(source, header, picker.release());
  for (const std::size_t column : roles.predictors) note_stray_level(sheet, sheet.column(column), notes);
  const std::size_t empty_lines = sheet.line(sheet.rows() - 1) - sheet.line(0) + 1 - sheet.rows();
  if (header.names.size() == 1 && empty_lines > 0) {
    notes.push_back("empty lines are not counted as rows (there are " + std::to_string(empty_lines) +
                    "); write NA for a missing value");
  }
  return {std::move(sheet), std::move(roles), std::move(notes)};
}

}  // namespace cli
