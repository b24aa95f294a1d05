#include "load/columns.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <seam/detail/table/order.hpp>
#include <set>
#include <tuple>
#include <utility>

#include "read/layout/layout.hpp"
#include "read/text/text.hpp"
#include "values.hpp"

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

std::vector<std::string> names_in(const std::optional<std::vector<std::string>>& given, const Header& header) {
  if (!given) return {};
  return given->size() == 1 ? names_in(std::string_view(given->front()), header) : *given;
}

std::vector<std::string> response_names(const Settings& settings, const Header& header) {
  std::vector<std::string> names = names_in(settings.response, header);
  return names.empty() && settings.response ? std::vector<std::string>{""} : names;
}

/// Collects the columns to read, each once.
class Picker {
 public:
  Picker(const Header& header, std::vector<ColumnSurvey> surveys, Spelling spell)
      : header_(header), surveys_(std::move(surveys)), spell_(spell) {}

  /// The column takes the user's spelling of its name, so that output does not depend on the file's.
  std::size_t pick(std::string_view name, std::string_view option) {
    const std::size_t index = header_.find(name, spell_({option}));
    return pick_index(index, name_key(name) == name_key(header_.names()[index]) ? to_utf8(trim(name)) : name_of(index));
  }

  /// Puts the column's own name in place of the one that was typed.
  std::optional<std::size_t> pick_if(std::string& name, std::string_view option) {
    if (name.empty()) return std::nullopt;
    const std::size_t picked = pick(name, option);
    name = columns_[picked].name();
    return picked;
  }

  /// One column, or the parts of a date or of a key.
  std::vector<std::size_t> pick_parts(const std::string& list, std::string_view option) {
    return pick_list(names_in(std::string_view(list), header_), option);
  }

  /// Where no column of numbers is left: the only one of classes or, if it is alone, a column of the times of events.
  std::optional<std::size_t> pick_outcome() {
    if (std::ranges::any_of(unpicked(may_be_searched), [&](std::size_t index) { return !counts_rows(index); }))
      return std::nullopt;
    std::vector<std::size_t> left = unpicked(holds_classes);
    if (left.empty()) {
      left = unpicked([](const ColumnSurvey& /*any*/) { return true; });
      if (left.size() == 1 && !holds_times(left.front())) return std::nullopt;
    }
    return left.size() == 1 ? std::optional(pick_index(left.front(), name_of(left.front()))) : std::nullopt;
  }

  /// Whether a response of this name is words or dates, and not numbers with mistakes.
  [[nodiscard]] bool is_outcome(const std::string& name) const {
    const ColumnSurvey& survey = surveys_[header_.find(name, spell_({"response"}))];
    return holds_classes(survey) || survey.kind == Kind::date;
  }

  [[nodiscard]] bool holds_times(std::size_t index) const {
    return surveys_[index].kind == Kind::date || surveys_[index].surely_time;
  }
  [[nodiscard]] std::size_t index_of(std::size_t picked) const { return columns_[picked].index(); }

  /// The only column of numbers that is left, once those that number or date the rows are set aside.
  std::size_t pick_response(Notes& notes) {
    std::vector<std::size_t> left = unpicked(may_be_searched);
    const auto numbers_rows = [&](std::size_t index) {
      return surveys_[index].identifier && !surveys_[index].measured;
    };
    const auto narrow = [&](auto unlikely) {
      std::vector<std::size_t> passed_over;
      std::copy_if(left.begin(), left.end(), std::back_inserter(passed_over), unlikely);
      if (passed_over.size() == left.size()) return std::vector<std::size_t>();
      std::erase_if(left, unlikely);
      return passed_over;
    };
    narrow(numbers_rows);
    const std::vector<std::size_t> even = narrow([&](std::size_t index) { return surveys_[index].clock; });
    const std::vector<std::size_t> worded = narrow([&](std::size_t index) { return surveys_[index].measured; });
    const std::vector<std::size_t> text =
        unpicked([](const ColumnSurvey& survey) { return survey.kind == Kind::text && !survey.measured; });
    // Beside a column that could not be read, one that only counts the rows is not what was meant.
    if (left.size() == 1 && !text.empty() && counts_rows(left.front())) left.clear();
    if (left.empty()) {
      throw Refusal("no column of numbers is left to search, other than times and row numbers",
                    text.empty() ? ""
                                 : ", and column " + quote(name_of(text.front())) + " holds text such as " +
                                       quote(surveys_[text.front()].first),
                    "; name one, or give the delimiter", Remedy{"response"}, Remedy{"delimiter"});
    }
    if (left.size() > 1) {
      throw Refusal(left.size(), " columns could be searched: ", listed(left), "; choose one",
                    Remedy{"response", quote(name_of(left.front()))});
    }
    const std::string searched = "column " + quote(name_of(left.front())) + " is searched, and not ";
    if (!worded.empty()) notes.push_back(searched + listed(worded) + ", whose numbers have units");
    if (!even.empty()) notes.push_back(searched + listed(even) + ", whose numbers move by even steps");
    expect_numbers(left.front());
    return pick_index(left.front(), name_of(left.front()));
  }

  /// Every column of numbers that is left, but for those that number or date the rows.
  std::vector<std::size_t> pick_each(Notes& notes) {
    std::vector<std::size_t> picks;
    std::vector<std::size_t> passed_over;
    for (const std::size_t index : unpicked(may_be_searched)) {
      if (counts_rows(index)) {
        passed_over.push_back(index);
      } else {
        expect_numbers(index);
        picks.push_back(pick_index(index, name_of(index)));
      }
    }
    if (picks.empty()) throw Refusal("no column of numbers is left to search; name some", Remedy{"each"});
    if (!passed_over.empty())
      notes.push_back("columns that only number the rows are not searched: " + listed(passed_over));
    return picks;
  }

  /// The columns of text that name each row, as a commit's hash does.
  std::vector<std::size_t> pick_row_names() {
    std::vector<std::size_t> picks = unpicked(
        [](const ColumnSurvey& survey) { return survey.kind == Kind::text && survey.identifier && !survey.measured; });
    for (std::size_t& index : picks) index = pick_index(index, name_of(index));
    return picks;
  }

  /// The columns that say when each row is: the finest dates, or else the parts of a date, or else numbers that look
  /// like times. Parts are put together only for `Auto`, or to find a date.
  std::vector<std::size_t> pick_calendar(bool with_parts, Notes& notes) {
    std::vector<std::size_t> found = unpicked([](const ColumnSurvey& survey) { return survey.kind == Kind::date; });
    std::vector<std::size_t> parts = with_parts ? parts_of_a_date(found) : std::vector<std::size_t>();
    const auto varies = [&](std::size_t index) { return surveys_[index].distinct > 2; };
    if (parts.empty() && std::none_of(found.begin(), found.end(), varies)) {
      for (const std::size_t index :
           unpicked([](const ColumnSurvey& survey) { return survey.clock && survey.decimal; })) {
        // An index with no name only numbers the rows, unless it holds epoch times.
        if (!header_.names()[index].empty() || surveys_[index].first.size() > 10) found.push_back(index);
      }
    }
    if (parts.empty() && std::ranges::none_of(found, [&](std::size_t index) {
          return varies(index) && (surveys_[index].kind == Kind::date || surveys_[index].surely_time);
        })) {
      // Dates that cannot be read still label the rows, so that the library can say that it took the file's order.
      parts = unpicked([](const ColumnSurvey& survey) {
        return survey.kind == Kind::text && survey.identifier && !survey.measured &&
               seam::detail::look_like_dates(survey.words);
      });
      parts.resize(std::min<std::size_t>(parts.size(), 1));
    }
    if (parts.empty() && !found.empty()) {
      const auto standing = [&](std::size_t index) {
        return std::tuple(varies(index), surveys_[index].surely_time, surveys_[index].distinct);
      };
      parts = {*std::max_element(found.begin(), found.end(),
                                 [&](std::size_t a, std::size_t b) { return standing(a) < standing(b); })};
      if (with_parts && found.size() > 1)
        notes.push_back({"of " + listed(found) + ", column " + listed(parts) + " is taken for the time", {{"time"}}});
    }
    for (std::size_t& index : parts) index = pick_index(index, name_of(index));
    return parts;
  }

  /// A time that is among the predictors, and gives each row its own place.
  [[nodiscard]] std::vector<std::size_t> time_among(const std::vector<std::size_t>& predictors) const {
    for (const std::size_t picked : predictors) {
      if (const ColumnSurvey& survey = surveys_[columns_[picked].index()]; survey.surely_time && survey.unique)
        return {picked};
    }
    return {};
  }

  /// The only column of dates, if the rows are labelled by words.
  std::optional<std::size_t> pick_dates_beside(const std::vector<std::size_t>& label) {
    const std::vector<std::size_t> found =
        unpicked([](const ColumnSurvey& survey) { return survey.kind == Kind::date; });
    if (label.size() != 1 || surveys_[columns_[label.front()].index()].kind != Kind::text || found.size() != 1)
      return std::nullopt;
    return pick_index(found.front(), name_of(found.front()));
  }

  /// For a role that needs numbers. Any other cell then counts as mistyped, and is reported by its line.
  void expect_numbers(const std::string& name, std::string_view option) {
    if (!name.empty()) expect_numbers(header_.find(name, spell_({option})));
  }

  std::vector<std::size_t> pick_list(const std::vector<std::string>& names, std::string_view option) {
    std::vector<std::size_t> picks;
    std::set<std::size_t> seen;
    for (const std::string& name : names) {
      picks.push_back(pick(name, option));
      if (!seen.insert(picks.back()).second) throw Refusal(spell_({option}), " names ", quote(name), " twice");
    }
    return picks;
  }

  /// Every column not yet picked, but for dates and identifiers.
  std::vector<std::size_t> pick_rest(Notes& notes) {
    std::vector<std::size_t> picks;
    std::vector<std::size_t> passed_over;
    for (std::size_t index = 0; index < surveys_.size(); ++index) {
      const std::string& name = header_.names()[index];
      if (picked_.contains(index) || name.empty()) continue;
      if (surveys_[index].identifier || surveys_[index].kind == Kind::date) {
        passed_over.push_back(index);
      } else {
        picks.push_back(pick(name, "predictors"));
      }
    }
    if (!passed_over.empty())
      notes.push_back(
          {"dates and identifiers are not predictors unless they are named: " + listed(passed_over), {{"predictors"}}});
    return picks;
  }

  [[nodiscard]] std::vector<std::string> names_of(const std::vector<std::size_t>& picks) const {
    std::vector<std::string> names;
    names.reserve(picks.size());
    for (const std::size_t picked : picks) names.push_back(columns_[picked].name());
    return names;
  }

  void pick_first() {
    if (columns_.empty()) pick_index(0, name_of(0));
  }

  std::vector<Column> release() { return std::move(columns_); }

 private:
  static bool holds_classes(const ColumnSurvey& survey) {
    return survey.kind == Kind::text && !survey.measured && !survey.identifier && !survey.empty;
  }

  static bool may_be_searched(const ColumnSurvey& survey) {
    return (survey.kind == Kind::number || survey.kind == Kind::truth || survey.measured) && !survey.surely_time;
  }

  /// A name such as BM_FindById is not enough. The numbers must count too.
  [[nodiscard]] bool counts_rows(std::size_t index) const {
    const ColumnSurvey& survey = surveys_[index];
    return survey.clock || header_.names()[index].empty() ||
           (survey.identifier && !survey.measured && survey.monotone && survey.unique);
  }

  void expect_numbers(std::size_t index) {
    if (surveys_[index].kind != Kind::truth) surveys_[index].kind = Kind::number;
  }

  /// A year with its month, quarter or week, and then any day; or a date. Either may go on with a time of day.
  [[nodiscard]] std::vector<std::size_t> parts_of_a_date(const std::vector<std::size_t>& dates) const {
    std::vector<std::size_t> parts;
    const auto add = [&](std::initializer_list<std::string_view> names) {
      for (std::size_t index = 0; index < surveys_.size(); ++index) {
        const bool named = std::find(names.begin(), names.end(), name_key(header_.names()[index])) != names.end();
        // A part is short. A whole date under the name `month` is not one.
        if (!named || picked_.contains(index) || surveys_[index].empty || !is_part(surveys_[index])) continue;
        parts.push_back(index);
        return true;
      }
      return false;
    };
    const auto is_day = [&](std::size_t index) {
      return surveys_[index].distinct > 1 && surveys_[index].first.find(':') == std::string::npos;
    };
    if (const auto day = std::find_if(dates.begin(), dates.end(), is_day); day != dates.end()) {
      parts.push_back(*day);
      add({"hour", "hr", "time"});
    } else if (add({"year"})) {
      if (add({"month"}) && add({"day"})) add({"hour", "hr", "time"});
      if (parts.size() == 1) add({"quarter", "week"});
    }
    return parts.size() > 1 ? parts : std::vector<std::size_t>();
  }

  static bool is_part(const ColumnSurvey& survey) {
    if (survey.kind == Kind::date) return survey.first.find(':') <= 2;
    return survey.kind != Kind::number || (survey.first.size() <= 4 && survey.first.find('.') == std::string::npos);
  }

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
  Spelling spell_;
  std::map<std::size_t, std::size_t> picked_;
  std::vector<Column> columns_;
};

/// The columns that a prediction needs. The first is read in any case, so that the rows are counted.
Picks pick_new_rows(Picker& picker, const Header& header, const Settings& settings) {
  Picks picks{.request = settings.request};
  for (const std::string& name : settings.new_rows.value_or(std::vector<std::string>())) picker.pick(name, "predict");
  if (const std::optional<std::size_t> unit = picker.pick_if(picks.request.unit, "unit")) picks.keys = {*unit};
  if (!picks.request.time.empty() && header.has(picks.request.time))
    picks.label = {picker.pick(picks.request.time, "time")};
  if (picks.label.empty()) picker.pick_first();
  picks.columns = picker.release();
  for (const std::size_t index : picks.label) picks.columns[index].keep_text(false);
  for (const std::size_t key : picks.keys) picks.columns[key].name_groups();
  return picks;
}

/// The responses that no option names. Words and times of events serve only a search of one series.
std::vector<std::size_t> guess_responses(Picker& picker, const Settings& settings, Picks& picks, Notes& notes) {
  if (settings.request.each || settings.request.spec.is_nonparametric()) return picker.pick_each(notes);
  const std::optional<std::size_t> outcome = settings.watch ? std::nullopt : picker.pick_outcome();
  if (!outcome) return {picker.pick_response(notes)};
  if (picker.holds_times(picker.index_of(*outcome)) && picks.order.empty()) picks.label = {*outcome};
  return {*outcome};
}

/// What says when each row is, if no option does.
void guess_labels(Picker& picker, const Settings& settings, Picks& picks, Notes& notes) {
  const seam::Request& request = settings.request;
  if (picks.order.empty() && !settings.watch) picks.dates = picker.pick_dates_beside(picks.label);
  const bool names_rows = !request.at.empty() || !request.since.empty();
  if (picks.order.empty() && picks.label.empty())
    picks.label = picker.pick_calendar(settings.automatic() || names_rows, notes);
  if (picks.order.empty() && picks.label.empty()) picks.label = picker.time_among(picks.predictors);
  if (!request.each && !names_rows) return;
  const std::vector<std::size_t> row_names = picker.pick_row_names();
  if (picks.order.empty() && picks.label.empty() && !row_names.empty()) picks.label = {row_names.front()};
}

}  // namespace

/// A list of all the columns is also the name of the one column that another delimiter would find.
Header header_naming(Source& source, const Settings& settings) {
  const std::string first = settings.response && !settings.response->empty() ? settings.response->front() : "";
  Header header = find_header(source, first, settings.delimiter);
  const std::vector<std::string> names = names_in(std::string_view(first), Header());
  if (names.size() > 1 && !(header.has(first) && header.names().size() > 1)) {
    Header split = find_header(source, names.front(), settings.delimiter);
    if (!header.has(first) || split.has(names.front())) header = std::move(split);
  }
  // A mistyped name says more than the faults in the rows that a wrong header leads to.
  for (const std::string& name : response_names(settings, header))
    static_cast<void>(header.find(name, settings.spell({"response"})));
  return header;
}

Picks pick_columns(const Header& header, std::vector<ColumnSurvey> surveys, const Settings& settings, Notes& notes) {
  Picker picker(header, std::move(surveys), settings.spell);
  if (settings.new_rows) return pick_new_rows(picker, header, settings);
  Picks picks;
  seam::Request& request = picks.request = settings.request;
  const std::vector<std::string> named = response_names(settings, header);
  const std::array<std::pair<std::string*, std::string_view>, 4> numbers{{{&request.offset, "offset"},
                                                                          {&request.weights, "weights"},
                                                                          {&request.exposure, "exposure"},
                                                                          {&request.trials, "trials"}}};
  const bool outcome = named.size() == 1 && !request.each && !settings.watch && picker.is_outcome(named.front());
  for (const std::string& name : named) picker.expect_numbers(outcome ? "" : name, "response");
  for (const auto& [name, option] : numbers) picker.expect_numbers(*name, option);
  std::vector<std::size_t> responses = picker.pick_list(named, "response");
  for (const auto& [name, option] : numbers) picker.pick_if(*name, option);
  picks.order = picker.pick_parts(request.order_by, "order_by");
  picks.label = picker.pick_parts(request.time, "time");
  picks.keys = picker.pick_parts(request.group_by, "group_by");
  request.group_by = values::joined(picker.names_of(picks.keys));
  if (const std::optional<std::size_t> unit = picker.pick_if(request.unit, "unit")) picks.keys.push_back(*unit);
  if (outcome && picks.order.empty() && picker.holds_times(picker.index_of(responses.front()))) picks.label = responses;
  const std::vector<std::size_t> shared = picker.pick_list(names_in(settings.shared, header), "shared");
  picks.predictors = picker.pick_list(names_in(settings.predictors, header), "predictors");
  if (named.empty()) responses = guess_responses(picker, settings, picks, notes);
  if (!settings.predictors && settings.takes_the_rest()) picks.predictors = picker.pick_rest(notes);
  guess_labels(picker, settings, picks, notes);

  request.responses = picker.names_of(responses);
  request.predictors = picker.names_of(picks.predictors);
  request.shared = picker.names_of(shared);
  picks.response = responses.front();
  picks.predictors.insert(picks.predictors.end(), shared.begin(), shared.end());
  picks.columns = picker.release();
  for (const std::vector<std::size_t>* parts : {&picks.order, &picks.label}) {
    for (const std::size_t index : *parts)
      picks.columns[index].keep_text(std::ranges::count(picks.predictors, index) == 0);
  }
  for (const std::size_t key : picks.keys) picks.columns[key].name_groups();
  if (picks.dates) picks.columns[*picks.dates].keep_text(true);
  return picks;
}

}  // namespace cli
