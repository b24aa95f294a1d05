#include "prepare/input.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "prepare/levels.hpp"
#include "prepare/summary.hpp"
#include "read/table/json.hpp"
#include "read/table/layout.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

/// The names in a list, unless a column has the whole of it for its name.
std::vector<std::string> names_in(std::string_view list, const Header& header) {
  if (!trim(list).empty() && header.has(list)) return {std::string(list)};
  std::vector<std::string> names;
  while (!trim(list).empty()) {
    names.emplace_back(list.substr(0, list.find(',')));
    list.remove_prefix(std::min(list.size(), names.back().size() + 1));
  }
  return names;
}

std::vector<std::string> response_names(const Settings& settings, const Header& header) {
  if (!settings.response) return {};
  std::vector<std::string> names = names_in(*settings.response, header);
  return names.empty() ? std::vector{*settings.response} : names;
}

/// A list of all the columns is also the name of the one column that another delimiter would find.
Header header_naming(Source& source, const Settings& settings) {
  Header whole = find_header(source, settings.response.value_or(""), settings.delimiter);
  const std::vector<std::string> names = names_in(settings.response.value_or(""), Header());
  if (names.size() < 2 || (whole.has(*settings.response) && whole.names().size() > 1)) return whole;
  Header split = find_header(source, names.front(), settings.delimiter);
  return whole.has(*settings.response) && !split.has(names.front()) ? whole : split;
}

/// Collects the columns to read, each once.
class Picker {
 public:
  Picker(const Header& header, std::vector<ColumnSurvey> surveys) : header_(header), surveys_(std::move(surveys)) {}

  /// The column takes the user's spelling of its name, so that output does not depend on the file's.
  std::size_t pick(std::string_view name, std::string_view option) {
    const std::size_t index = header_.find(name, option);
    return pick_index(index, name_key(name) == name_key(header_.names()[index]) ? to_utf8(trim(name)) : name_of(index));
  }

  std::optional<std::size_t> pick_if(const std::optional<std::string>& name, std::string_view option) {
    return name ? std::optional(pick(*name, option)) : std::nullopt;
  }

  /// The only column of numbers that is left, once those that number or date the rows are set aside.
  std::size_t pick_response() {
    std::vector<std::size_t> left =
        unpicked([](const ColumnSurvey& survey) { return survey.kind == Kind::number || survey.kind == Kind::truth; });
    const auto narrow = [&](auto unlikely) {
      if (!std::all_of(left.begin(), left.end(), unlikely)) std::erase_if(left, unlikely);
    };
    narrow([&](std::size_t index) { return surveys_[index].identifier; });
    narrow([&](std::size_t index) { return surveys_[index].clock; });
    if (left.size() == 1) return pick_index(left.front(), name_of(left.front()));
    if (left.empty())
      throw Refusal("no column of numbers is left to search; name one with --response, or give --delimiter");
    throw Refusal(left.size(), " columns could be searched: ", listed(left),
                  "; choose one with --response, as in --response ", quote(name_of(left.front())));
  }

  std::optional<std::size_t> pick_calendar() {
    std::vector<std::size_t> found = unpicked([](const ColumnSurvey& survey) { return survey.kind == Kind::date; });
    if (found.empty()) found = unpicked([](const ColumnSurvey& survey) { return survey.clock && survey.decimal; });
    if (found.size() != 1 || header_.names()[found.front()].empty()) return std::nullopt;
    return pick_index(found.front(), name_of(found.front()));
  }

  /// For a role that needs numbers. Any other cell then counts as mistyped, and is reported by its line.
  void expect_numbers(const std::optional<std::string>& name, std::string_view option) {
    if (!name) return;
    Kind& kind = surveys_[header_.find(*name, option)].kind;
    if (kind != Kind::truth) kind = Kind::number;
  }

  std::vector<std::size_t> pick_list(const std::vector<std::string>& names, std::string_view option) {
    std::vector<std::size_t> picks;
    std::set<std::size_t> seen;
    for (const std::string& name : names) {
      picks.push_back(pick(name, option));
      if (!seen.insert(picks.back()).second) throw Refusal(option, " names ", quote(name), " twice");
    }
    return picks;
  }

  /// Every column not yet picked, but for dates and identifiers.
  std::vector<std::size_t> pick_rest(std::vector<std::string>& notes) {
    std::vector<std::size_t> picks;
    std::vector<std::size_t> passed_over;
    for (std::size_t index = 0; index < surveys_.size(); ++index) {
      const std::string& name = header_.names()[index];
      if (picked_.contains(index) || name.empty()) continue;
      if (surveys_[index].identifier || surveys_[index].kind == Kind::date) {
        passed_over.push_back(index);
      } else {
        picks.push_back(pick(name, "the default --predictors"));
      }
    }
    if (!passed_over.empty())
      notes.push_back("dates and identifiers are not predictors unless --predictors names them: " +
                      listed(passed_over));
    return picks;
  }

  void keep_text(std::optional<std::size_t> column) {
    if (column) columns_[*column].keep_text();
  }

  [[nodiscard]] const std::vector<ColumnSurvey>& surveys() const { return surveys_; }
  std::vector<Column> release() { return std::move(columns_); }

 private:
  std::size_t pick_index(std::size_t index, std::string name) {
    const auto [entry, fresh] = picked_.emplace(index, columns_.size());
    if (fresh) columns_.emplace_back(std::move(name), index, surveys_[index]);
    return entry->second;
  }

  [[nodiscard]] std::string name_of(std::size_t index) const {
    return header_.names()[index].empty() ? std::to_string(index + 1) : header_.names()[index];
  }

  [[nodiscard]] std::vector<std::size_t> unpicked(bool (*wanted)(const ColumnSurvey&)) const {
    std::vector<std::size_t> found;
    for (std::size_t index = 0; index < surveys_.size(); ++index) {
      if (!picked_.contains(index) && !surveys_[index].empty && wanted(surveys_[index])) found.push_back(index);
    }
    return found;
  }

  [[nodiscard]] std::string listed(const std::vector<std::size_t>& columns) const {
    constexpr std::size_t most = 20;
    std::string text;
    for (std::size_t i = 0; i < std::min(columns.size(), most); ++i)
      text += (i > 0 ? ", " : "") + quote(name_of(columns[i]));
    return columns.size() > most ? text + " and " + std::to_string(columns.size() - most) + " more" : text;
  }

  const Header& header_;
  std::vector<ColumnSurvey> surveys_;
  std::map<std::size_t, std::size_t> picked_;
  std::vector<Column> columns_;
};

Roles pick_roles(Picker& picker, const Header& header, const Settings& settings, std::vector<std::string>& notes) {
  const std::vector<std::string> responses = response_names(settings, header);
  for (const std::string& name : responses) picker.expect_numbers(name, "--response");
  picker.expect_numbers(settings.offset, "--offset");
  picker.expect_numbers(settings.weights, "--weights");
  picker.expect_numbers(settings.exposure, "--exposure");
  picker.expect_numbers(settings.trials, "--trials");
  Roles roles;
  roles.responses = picker.pick_list(responses, "--response");
  roles.offset = picker.pick_if(settings.offset, "--offset");
  roles.weights = picker.pick_if(settings.weights, "--weights");
  roles.exposure = picker.pick_if(settings.exposure, "--exposure");
  roles.trials = picker.pick_if(settings.trials, "--trials");
  roles.order = picker.pick_if(settings.order_by, "--order-by");
  roles.time = picker.pick_if(settings.time, "--time");
  roles.group = picker.pick_if(settings.group_by, "--group-by");
  if (settings.shared) roles.shared = picker.pick_list(names_in(*settings.shared, header), "--shared");
  if (settings.predictors) roles.predictors = picker.pick_list(names_in(*settings.predictors, header), "--predictors");
  if (responses.empty()) roles.responses = {picker.pick_response()};
  if (!settings.predictors && settings.takes_the_rest()) roles.predictors = picker.pick_rest(notes);
  if (!roles.label() && (!settings.takes_the_rest() || settings.season > 0)) roles.calendar = picker.pick_calendar();
  for (const std::optional<std::size_t>& key : {roles.order, roles.group, roles.label()}) picker.keep_text(key);

  for (std::size_t index = 0; index < responses.size(); ++index) {
    if (std::ranges::count(roles.predictors, roles.responses[index]) +
            std::ranges::count(roles.shared, roles.responses[index]) >
        0)
      throw Refusal(quote(responses[index]), " is the response, so it cannot be a predictor too");
  }
  for (const std::size_t column : roles.shared) std::erase(roles.predictors, column);
  if (settings.no_intercept && roles.predictors.empty())
    throw Refusal("with --no-intercept and no predictors there is nothing to fit");
  return roles;
}

void note_layout(const Header& header, const Sheet& sheet, std::vector<std::string>& notes) {
  if (header.line == 0) notes.emplace_back("the file has no header, so its columns are named by number");
  if (header.line > 0 && header.last_line > header.line)
    notes.push_back("line " + std::to_string(header.last_line) + " is taken for units, and left out");
  if (sheet.note()) notes.push_back(*sheet.note());
  const std::size_t passed = sheet.line(sheet.rows() - 1) - sheet.line(0) + 1 - sheet.rows();
  if (header.names().size() == 1 && passed > 0) {
    notes.push_back("empty lines, comments and rules are not counted as rows (there are " + std::to_string(passed) +
                    "); write NA for a missing value");
  }
}

}  // namespace

Input read_input(Source& file, const Settings& settings) {
  std::optional<Source> json = settings.delimiter ? std::nullopt : table_from_json(file);
  Source& source = json ? *json : file;
  const Header header = json ? json_header(source) : header_naming(source, settings);
  // A mistyped name says more than the faults in the rows that a wrong header leads to.
  for (const std::string& name : response_names(settings, header)) static_cast<void>(header.find(name, "--response"));
  Picker picker(header, survey_columns(source, header, settings.decimal));
  std::vector<std::string> notes;
  Roles roles = pick_roles(picker, header, settings, notes);

  Sheet sheet(source, header, picker.release());
  note_layout(header, sheet, notes);
  if (const std::size_t count =
          count_summary_rows(sheet, sheet.column(roles.responses.front()), header, picker.surveys());
      count > 0) {
    const std::string first = std::to_string(sheet.line(sheet.rows() - count));
    notes.push_back(count == 1 ? "line " + first + " is a total or other summary of the rows above, and is left out"
                               : "the lines from " + first +
                                     " on are totals or other summaries of the rows above, and are left out");
    sheet.truncate(sheet.rows() - count);
  }
  for (const std::size_t column : roles.predictors) join_stray_levels(sheet.column(column), sheet.rows(), notes);
  for (const std::size_t column : roles.shared) join_stray_levels(sheet.column(column), sheet.rows(), notes);
  return {std::move(sheet), std::move(roles), std::move(notes)};
}

}  // namespace cli
