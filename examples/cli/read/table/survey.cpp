#include "read/table/survey.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <set>

#include "read/table/body.hpp"
#include "read/text/dates.hpp"
#include "read/text/stamps.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr std::size_t numbers_kept = 200;
constexpr std::ptrdiff_t words_kept = 200;

bool names_an_identifier(const std::string& name) {
  constexpr std::array words{"id", "index", "row", "date", "time", "timestamp", "datetime", "year", "unnamed: 0"};
  const std::string lower = lower_case(name);
  return std::find(words.begin(), words.end(), lower) != words.end() || lower.ends_with("_id") ||
         lower.ends_with(" id") || lower.ends_with(".id") || name.ends_with("Id");
}

/// Whether the numbers move one way by steps that are even, to within the difference between months, or would be
/// but for a few gaps.
bool is_evenly_spaced(const std::vector<double>& numbers) {
  if (numbers.size() < 4) return false;
  std::vector<double> steps;
  for (std::size_t i = 1; i < numbers.size(); ++i) steps.push_back(numbers[i] - numbers[i - 1]);
  std::sort(steps.begin(), steps.end());
  const double typical = steps[steps.size() / 2];
  const auto even =
      std::count_if(steps.begin(), steps.end(), [&](double step) { return std::abs(step / typical - 1) < 0.11; });
  const auto backward = std::count_if(steps.begin(), steps.end(), [&](double step) { return step * typical <= 0; });
  return typical != 0 && backward <= 1 && 10 * even >= 7 * std::ssize(steps);
}

/// Whether numbers are dates such as 20240331. Measurements seldom all are, unless they are few or hardly differ.
bool are_date_digits(const std::set<double>& numbers, bool named) {
  const bool telling = numbers.size() >= 6 && (*numbers.begin() > 1e7 || *numbers.rbegin() - *numbers.begin() > 12);
  return (named || telling) && numbers.size() > 2 &&
         std::ranges::all_of(numbers, [](double one) { return parse_date_digits(one).has_value(); });
}

/// Whether numbers under the name of a time are instants, in whatever order they come. Under `time` itself they may be
/// how long something took, unless they are whole minutes apart, or count the milliseconds or less to recent years.
bool are_instants(const std::set<double>& numbers, const std::string& name) {
  if (numbers.size() < 4) return false;
  const double first = *numbers.begin();
  if (is_evenly_spaced({numbers.begin(), numbers.end()}) && first > 1500) return true;
  if (const std::string key = name_key(name);
      !key.empty() && key != "time" && key != "t" && key != "dt" && key != "period")
    return first >= 15000;
  const auto recent = [&](double each_second) {
    return first > 9.4e8 * each_second && *numbers.rbegin() < 2.1e9 * each_second;
  };
  return recent(1e3) || recent(1e6) || recent(1e9) ||
         (first > 3e8 && first < 4.2e9 &&
          std::ranges::all_of(numbers, [&](double one) { return std::fmod(one - first, 60) == 0; }));
}

class Tally {
 public:
  /// Its kind is judged by the first cells that it has, however late those come.
  [[nodiscard]] bool is_judged() const { return cells_ >= rows_surveyed; }
  [[nodiscard]] bool is_empty() const { return cells_ == 0; }

  void add(std::string_view cell) {
    if (is_missing(cell)) return;
    if (is_placeholder(cell)) return static_cast<void>(++placeholders_);
    std::string_view amount = cell;
    const bool limit = strip_limit(amount) != 0;
    const std::optional<Amount> point = parse_measurement(amount, Decimal::point);
    const std::optional<Amount> comma = parse_measurement(amount, Decimal::comma);
    note_mark(cell, point, comma);
    if (is_judged()) return;
    ++cells_;
    if (first_.empty()) first_ = cell;
    if (parse_amount(cell, Decimal::point) || parse_amount(cell, Decimal::comma)) {
      ++count(Kind::number);
      add_number(point ? point->value : comma->value);
    } else if (parse_truth(cell)) {
      ++count(Kind::truth);
    } else if (is_date(cell)) {
      ++count(Kind::date);
      dates_.emplace(cell);
    } else {
      ++count(Kind::text);
      words_.emplace(cell);
      limits_ += limit && (point || comma) ? 1 : 0;
      if ((point || comma) && !limit) add_number(point ? point->value : comma->value);
    }
  }

  /// A number that was never text.
  void add(double value) {
    if (std::isnan(value) || is_judged()) return;
    if (cells_++ == 0) first_ = std::abs(value) < 1e15 ? fmt::format("{}", value) : fmt::format("{:.0f}", value);
    ++count(Kind::number);
    add_number(value);
  }

  /// What this column's own cells show.
  [[nodiscard]] std::optional<Decimal> decimal() const {
    if (points_ == commas_ || (kind() != Kind::number && !measured())) return std::nullopt;
    return points_ > commas_ ? Decimal::point : Decimal::comma;
  }

  [[nodiscard]] ColumnSurvey conclude(const std::string& name) const {
    const bool counts_rows = count(Kind::number) >= 10 && steps_of_one_ + 1 == count(Kind::number);
    const bool numbers_rows = kind() == Kind::number && whole_ && (counts_rows || names_an_identifier(name));
    const bool names_rows =
        kind() == Kind::text && (2 * words_.size() > count(Kind::text) || names_an_identifier(name));
    const bool rising = std::is_sorted(first_numbers_.begin(), first_numbers_.end()) ||
                        std::is_sorted(first_numbers_.rbegin(), first_numbers_.rend());
    // Under a name such as `time`, numbers that go up and down are how long something took.
    const std::set<double> numbers(first_numbers_.begin(), first_numbers_.end());
    const bool may_be_time = names_a_time(name) || (name.empty() && whole_);
    const bool named =
        (may_be_time && (rising || (whole_ && names_a_date_part(name)) || are_instants(numbers, name))) ||
        (kind() == Kind::number && are_date_digits(numbers, may_be_time));
    const bool clock = (kind() == Kind::number || measured()) && (named || is_evenly_spaced(first_numbers_));
    const bool empty = is_empty();
    const auto is_code = [](const std::string& word) {
      return word.size() >= 2 && word.size() <= 5 &&
             std::ranges::all_of(word, [](char c) { return c >= 'A' && c <= 'Z'; });
    };
    return {
        .kind = empty && placeholders_ > 0 ? Kind::text : kind(),
        .decimal = decimal(),
        .ambiguous = ambiguous_,
        .identifier = name.empty() || numbers_rows || names_rows,
        .clock = clock,
        .surely_time = clock && named,
        .measured = measured(),
        .empty = empty,
        .distinct = kind() == Kind::date ? dates_.size() : numbers.size(),
        .first = first_,
        .unique = numbers.size() == first_numbers_.size(),
        .monotone = rising,
        .codes = !words_.empty() && std::ranges::all_of(words_, is_code),
        .words = {words_.begin(), std::next(words_.begin(), std::min<std::ptrdiff_t>(std::ssize(words_), words_kept))}};
  }

  [[nodiscard]] const std::string& ambiguous() const { return ambiguous_; }

 private:
  std::size_t& count(Kind kind) { return counts_.at(static_cast<std::size_t>(kind)); }
  [[nodiscard]] std::size_t count(Kind kind) const { return counts_.at(static_cast<std::size_t>(kind)); }

  [[nodiscard]] Kind kind() const {
    // Limits are numbers among numbers, and words among words such as 5-10.
    if (limits_ > 0 && count(Kind::number) > cells_ - count(Kind::number) - limits_) return Kind::number;
    const auto most = static_cast<Kind>(std::max_element(counts_.begin(), counts_.end()) - counts_.begin());
    // Yes, no and maybe are three levels, where a single other word is a slip.
    return most == Kind::truth && count(Kind::text) > 1 ? Kind::text : most;
  }

  [[nodiscard]] bool measured() const {
    return kind() == Kind::text && 2 * numbers_ > count(Kind::text) + count(Kind::number);
  }

  /// What a cell says of the decimal mark, from how it reads under each.
  void note_mark(std::string_view cell, const std::optional<Amount>& point, const std::optional<Amount>& comma) {
    points_ += point && !comma ? 1 : 0;
    commas_ += comma && !point ? 1 : 0;
    if (point && comma && point->value != comma->value && ambiguous_.empty()) ambiguous_ = cell;
  }

  void add_number(double value) {
    steps_of_one_ += numbers_++ > 0 && value == last_ + 1 ? 1 : 0;
    whole_ = whole_ && value == std::round(value);
    last_ = value;
    if (first_numbers_.size() < numbers_kept) first_numbers_.push_back(value);
  }

  std::array<std::size_t, 4> counts_{};
  std::size_t cells_ = 0;
  std::size_t points_ = 0;
  std::size_t commas_ = 0;
  std::string ambiguous_;
  std::set<std::string, std::less<>> words_;
  std::set<std::string, std::less<>> dates_;
  std::string first_;
  std::size_t placeholders_ = 0;
  std::size_t limits_ = 0;
  /// With or without a suffix.
  std::size_t numbers_ = 0;
  std::size_t steps_of_one_ = 0;
  std::vector<double> first_numbers_;
  double last_ = 0;
  bool whole_ = true;
};

/// What the columns that show a decimal mark agree on.
std::optional<Decimal> shared_decimal(const std::vector<Tally>& tallies) {
  std::set<Decimal> seen;
  for (const Tally& tally : tallies) {
    if (const std::optional<Decimal> decimal = tally.decimal()) seen.insert(*decimal);
  }
  return seen.size() == 1 ? std::optional(*seen.begin()) : std::nullopt;
}

/// With nothing else to go by, 1.234 is near 1, except among semicolons, the mark of a locale that
/// writes decimal commas. 1,234 could always be either.
bool point_will_do(const Tally& tally, char delimiter) {
  return tally.ambiguous().find(',') == std::string::npos && (delimiter != ';' || tally.ambiguous().empty());
}

}  // namespace

bool names_a_date_part(const std::string& name) {
  constexpr std::array words{"year", "quarter", "month", "week", "day", "hour", "date", "period"};
  return std::find(words.begin(), words.end(), name_key(name)) != words.end();
}

bool names_a_time(const std::string& name) {
  constexpr std::array words{"t", "ts", "ds", "dt", "when", "time", "datetime", "stamp", "epoch", "serial"};
  const std::string key = name_key(name);
  const auto holds = [&](std::string_view part) { return key.find(part) != std::string::npos; };
  return names_a_date_part(name) || std::find(words.begin(), words.end(), key) != words.end() || holds("timestamp") ||
         holds("unix") || key.starts_with("epoch_") || key.starts_with("date_") || key.ends_with("_date") ||
         key.ends_with(" date") || key.ends_with("_at");
}

ColumnSurvey survey_numbers(const std::string& name, const std::vector<double>& numbers) {
  Tally tally;
  for (const double number : numbers) tally.add(number);
  ColumnSurvey survey = tally.conclude(name);
  survey.decimal = Decimal::point;
  return survey;
}

ColumnSurvey survey_cells(const std::string& name, const std::vector<std::string>& cells,
                          std::optional<Decimal> decimal) {
  Tally tally;
  for (const std::string& cell : cells) tally.add(cell);
  ColumnSurvey survey = tally.conclude(name);
  if (decimal) survey.decimal = decimal;
  if (!survey.decimal && point_will_do(tally, ',')) survey.decimal = Decimal::point;
  return survey;
}

namespace {

std::vector<Tally> tally_columns(Source& source, const Header& header, std::optional<Decimal> decimal) {
  std::vector<Tally> tallies(header.names().size());
  // Later rows are read only while a column has yet to start, or they may yet show the decimal mark.
  const auto settled = [&] {
    for (std::size_t column = 0; column < tallies.size(); ++column) {
      if (tallies[column].is_empty() && !header.names()[column].empty()) return false;
    }
    const auto plain = [&](const Tally& tally) { return point_will_do(tally, header.delimiter); };
    return decimal || std::any_of(tallies.begin(), tallies.end(), [](const Tally& tally) { return tally.decimal(); }) ||
           (header.delimiter == ',' && std::all_of(tallies.begin(), tallies.end(), plain));
  };
  Body body(source, header);
  for (std::size_t row = 0; (row == 0 || row % rows_surveyed != 0 || !settled()) && body.next(); ++row) {
    for (std::size_t column = 0; column < tallies.size(); ++column) {
      const std::string_view cell = body.cells()[column];
      const auto mark = [](char c) { return c == '.' || c == ','; };
      if (!tallies[column].is_judged() || std::any_of(cell.begin(), cell.end(), mark)) tallies[column].add(cell);
    }
  }

  return tallies;
}

}  // namespace

std::vector<ColumnSurvey> survey_columns(Source& source, const Header& header, std::optional<Decimal> decimal) {
  const std::vector<Tally> tallies = tally_columns(source, header, decimal);
  const std::optional<Decimal> shared = shared_decimal(tallies);
  std::vector<ColumnSurvey> surveys;
  for (std::size_t column = 0; column < tallies.size(); ++column) {
    ColumnSurvey& survey = surveys.emplace_back(tallies[column].conclude(header.names()[column]));
    if (decimal) survey.decimal = decimal;
    if (header.json && header.holds_json_numbers[column]) survey.decimal = Decimal::point;
    if (!survey.decimal) survey.decimal = shared;
    if (!survey.decimal && point_will_do(tallies[column], header.delimiter)) survey.decimal = Decimal::point;
  }
  return surveys;
}

}  // namespace cli
