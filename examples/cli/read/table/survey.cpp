#include "read/table/survey.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "read/table/body.hpp"
#include "read/text/dates.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr std::size_t numbers_kept = 200;

bool names_an_identifier(const std::string& name) {
  constexpr std::array words{"id", "index", "row", "date", "time", "timestamp", "datetime", "year", "unnamed: 0"};
  const std::string lower = lower_case(name);
  return std::find(words.begin(), words.end(), lower) != words.end() || lower.ends_with("_id") ||
         lower.ends_with(" id") || lower.ends_with(".id") || name.ends_with("Id");
}

bool names_a_date_part(const std::string& name) {
  constexpr std::array words{"year", "quarter", "month", "week", "day", "hour", "date", "period"};
  return std::find(words.begin(), words.end(), name_key(name)) != words.end();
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

class Tally {
 public:
  void add(std::string_view cell, bool judge_kind) {
    if (is_missing(cell)) return;
    if (is_placeholder(cell)) return static_cast<void>(++placeholders_);
    const std::optional<Amount> point = parse_measurement(cell, Decimal::point);
    const std::optional<Amount> comma = parse_measurement(cell, Decimal::comma);
    points_ += point && !comma ? 1 : 0;
    commas_ += comma && !point ? 1 : 0;
    if (point && comma && point->value != comma->value && ambiguous_.empty()) ambiguous_ = cell;
    if (!judge_kind) return;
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
      if (point || comma) add_number(point ? point->value : comma->value);
    }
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
    const bool named =
        (names_a_time(name) || (name.empty() && whole_)) && (rising || (whole_ && names_a_date_part(name)));
    const bool clock = (kind() == Kind::number || measured()) && (named || is_evenly_spaced(first_numbers_));
    const bool empty = std::all_of(counts_.begin(), counts_.end(), [](std::size_t cells) { return cells == 0; });
    const std::set<double> numbers(first_numbers_.begin(), first_numbers_.end());
    return {.kind = empty && placeholders_ > 0 ? Kind::text : kind(),
            .decimal = decimal(),
            .ambiguous = ambiguous_,
            .identifier = name.empty() || numbers_rows || names_rows,
            .clock = clock,
            .surely_time = clock && named,
            .measured = measured(),
            .empty = empty,
            .distinct = kind() == Kind::date ? dates_.size() : numbers.size(),
            .first = first_};
  }

  [[nodiscard]] const std::string& ambiguous() const { return ambiguous_; }

 private:
  std::size_t& count(Kind kind) { return counts_.at(static_cast<std::size_t>(kind)); }
  [[nodiscard]] std::size_t count(Kind kind) const { return counts_.at(static_cast<std::size_t>(kind)); }

  [[nodiscard]] Kind kind() const {
    const auto most = static_cast<Kind>(std::max_element(counts_.begin(), counts_.end()) - counts_.begin());
    // Yes, no and maybe are three levels, where a single other word is a slip.
    return most == Kind::truth && count(Kind::text) > 1 ? Kind::text : most;
  }

  [[nodiscard]] bool measured() const {
    return kind() == Kind::text && 2 * numbers_ > count(Kind::text) + count(Kind::number);
  }

  void add_number(double value) {
    steps_of_one_ += numbers_++ > 0 && value == last_ + 1 ? 1 : 0;
    whole_ = whole_ && value == std::round(value);
    last_ = value;
    if (first_numbers_.size() < numbers_kept) first_numbers_.push_back(value);
  }

  std::array<std::size_t, 4> counts_{};
  std::size_t points_ = 0;
  std::size_t commas_ = 0;
  std::string ambiguous_;
  std::set<std::string, std::less<>> words_;
  std::set<std::string, std::less<>> dates_;
  std::string first_;
  std::size_t placeholders_ = 0;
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

bool names_a_time(const std::string& name) {
  constexpr std::array words{"t", "ts", "ds", "dt", "when", "time", "datetime", "stamp", "epoch", "serial"};
  const std::string key = name_key(name);
  const auto holds = [&](std::string_view part) { return key.find(part) != std::string::npos; };
  return names_a_date_part(name) || std::find(words.begin(), words.end(), key) != words.end() || holds("timestamp") ||
         holds("unix") || key.starts_with("epoch_") || key.starts_with("date_") || key.ends_with("_date") ||
         key.ends_with(" date") || key.ends_with("_at");
}

ColumnSurvey survey_cells(const std::string& name, const std::vector<std::string>& cells,
                          std::optional<Decimal> decimal) {
  Tally tally;
  for (const std::string& cell : cells) tally.add(cell, true);
  ColumnSurvey survey = tally.conclude(name);
  if (decimal) survey.decimal = decimal;
  if (!survey.decimal && point_will_do(tally, ',')) survey.decimal = Decimal::point;
  return survey;
}

std::vector<ColumnSurvey> survey_columns(Source& source, const Header& header, std::optional<Decimal> decimal) {
  std::vector<Tally> tallies(header.names().size());
  // Later rows are read only while they may yet show the decimal mark.
  const auto settled = [&] {
    const auto plain = [&](const Tally& tally) { return point_will_do(tally, header.delimiter); };
    return decimal || std::any_of(tallies.begin(), tallies.end(), [](const Tally& tally) { return tally.decimal(); }) ||
           (header.delimiter == ',' && std::all_of(tallies.begin(), tallies.end(), plain));
  };
  Body body(source, header);
  for (std::size_t row = 0; (row == 0 || row % rows_surveyed != 0 || !settled()) && body.next(); ++row) {
    for (std::size_t column = 0; column < tallies.size(); ++column) {
      const std::string_view cell = body.row().cells()[column];
      const bool early = row < rows_surveyed;
      const auto mark = [](char c) { return c == '.' || c == ','; };
      if (early || std::any_of(cell.begin(), cell.end(), mark)) tallies[column].add(cell, early);
    }
  }

  const std::optional<Decimal> shared = shared_decimal(tallies);
  std::vector<ColumnSurvey> surveys;
  for (std::size_t column = 0; column < tallies.size(); ++column) {
    ColumnSurvey& survey = surveys.emplace_back(tallies[column].conclude(header.names()[column]));
    if (decimal) survey.decimal = decimal;
    if (!survey.decimal) survey.decimal = shared;
    if (!survey.decimal && point_will_do(tallies[column], header.delimiter)) survey.decimal = Decimal::point;
  }
  return surveys;
}

}  // namespace cli
