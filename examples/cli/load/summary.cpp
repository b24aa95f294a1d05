#include "load/summary.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "read/lines/records.hpp"
#include "read/text/dates.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

/// What a row's other cells say of it, from the least suspect to the most.
enum class Label {
  /// A date or a row number like those above.
  ordinary,
  none,
  /// Nothing, where the rows above have a date, a number or a name.
  blank,
  /// A word, where the rows above have dates or numbers.
  word,
  total,
};

Label label_of_cell(std::string_view cell, const ColumnSurvey& survey) {
  const bool places_rows = survey.kind == Kind::date || survey.clock || survey.identifier;
  if (says_total(cell) && (places_rows || survey.kind != Kind::text)) return Label::total;
  if (is_missing(cell)) return places_rows && !survey.empty ? Label::blank : Label::none;
  if (survey.kind == Kind::text || survey.kind == Kind::truth) return Label::none;
  if (cell.find_first_of("0123456789") == std::string_view::npos) return places_rows ? Label::word : Label::none;
  return survey.kind == Kind::date && is_date(cell) ? Label::ordinary : Label::none;
}

/// The value of the last digit that a number was written with.
double resolution_of(std::string_view cell, Decimal decimal) {
  const std::size_t mark = cell.rfind(static_cast<char>(decimal));
  const std::size_t digits = mark == std::string_view::npos
                                 ? 0
                                 : std::min(cell.find_first_not_of("0123456789", mark + 1), cell.size()) - mark - 1;
  const std::size_t letter = cell.find_first_of("eE");
  const double exponent = letter < cell.size() ? parse_number(cell.substr(letter + 1), decimal).value_or(0) : 0;
  return std::pow(10, exponent - static_cast<double>(digits)) / (cell.find('%') == std::string_view::npos ? 1 : 100);
}

struct FootRow {
  double value = 0;
  double resolution = 1;
  Label label = Label::none;
};

/// The statistics of the rows above a foot.
class Above {
 public:
  void add(double value) {
    if (std::isnan(value)) return;
    count_ += 1;
    nonzero_ += value != 0 ? 1 : 0;
    sum_ += value;
    squares_ += value * value;
    low_ = std::min(value, low_);
    high_ = std::max(value, high_);
  }

  /// Whether the row is a summary by its own showing.
  [[nodiscard]] bool proves(const FootRow& row) const {
    if (row.label == Label::total) return true;
    if (row.label == Label::ordinary || nonzero_ < 3) return false;
    if (row.label == Label::word) return allows(row);
    // With no label, chance must be ruled out: by a sum far above every row, or by many digits.
    constexpr double many_digits = 1e4;
    const double largest = std::max(-low_, high_);
    const bool towers = nonzero_ >= 8 && std::min(std::abs(sum_), std::abs(row.value)) >= 5 * largest;
    const auto sharp = [&](double statistic) {
      return is(row, statistic) && high_ - low_ > many_digits * row.resolution;
    };
    if (row.label == Label::blank)
      return is_sum(row) || (is(row, sum_ / count_) && high_ - low_ > 100 * row.resolution);
    return (is_sum(row) && towers) || sharp(sum_);
  }

  /// Whether it can be one, beside a row that is.
  [[nodiscard]] bool allows(const FootRow& row) const {
    const double deviations = std::max(squares_ - sum_ * sum_ / count_, 0.0);
    const std::array statistics{
        sum_ / count_, low_, high_, count_, std::sqrt(deviations / (count_ - 1)), std::sqrt(deviations / count_)};
    return row.label != Label::ordinary &&
           (is_sum(row) || std::any_of(statistics.begin(), statistics.end(), [&](double one) { return is(row, one); }));
  }

 private:
  static bool is(const FootRow& row, double statistic, double roundings = 1) {
    return std::abs(row.value - statistic) <= 0.51 * roundings * row.resolution + 1e-12 * std::abs(statistic);
  }

  /// The rows may have been rounded after they were summed, unless the rounding would be much of the sum.
  [[nodiscard]] bool is_sum(const FootRow& row) const {
    return is(row, sum_, std::clamp(std::abs(sum_) / row.resolution / 1000, 1.0, 1 + 2 * std::sqrt(count_)));
  }

  double count_ = 0;
  double nonzero_ = 0;
  double sum_ = 0;
  double squares_ = 0;
  // `add` puts the first value in the place of these.
  double low_ = NAN;
  double high_ = NAN;
};

std::vector<FootRow> read_foot(const Sheet& sheet, const Column& response, const Header& header,
                               const std::vector<ColumnSurvey>& surveys) {
  const std::vector<std::string> texts = sheet.last_rows();
  std::vector<FootRow> foot;
  std::vector<std::optional<double>> before(surveys.size());
  for (const std::string& text : texts) {
    Records records(text, header.delimiter);
    records.next();
    FootRow row{response.value(sheet.rows() - texts.size() + foot.size()),
                resolution_of(records.cells()[response.index()], response.decimal())};
    bool ordinary = false;
    for (std::size_t column = 0; column < surveys.size(); ++column) {
      if (column == response.index()) continue;
      const Label label = label_of_cell(records.cells()[column], surveys[column]);
      // A spreadsheet sums the years too, which then leap.
      const std::optional<double> number = parse_number(records.cells()[column], Decimal::point);
      const std::optional<double> last = std::exchange(before[column], number);
      const bool follows =
          surveys[column].clock && number && last && std::abs(*number - *last) <= std::abs(*last) / 2 + 1;
      ordinary = ordinary || follows || label == Label::ordinary;
      row.label = std::max(row.label, label);
    }
    if (ordinary && row.label < Label::word) row.label = Label::ordinary;
    foot.push_back(row);
  }
  return foot;
}

}  // namespace

bool says_total(std::string_view cell) {
  constexpr std::array words{"total",     "totals", "grand total", "sum",    "summe", "gesamt",
                             "insgesamt", "totale", "totaal",      "totalt", "somme", "suma",
                             "razem",     "Итого",  "合計",        "合计",   "总计"};
  std::string word = lower_case(cell);
  std::erase_if(word, [](char c) { return c == '*' || c == ':'; });
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::size_t count_summary_rows(const Sheet& sheet, const Column& response, const Header& header,
                               const std::vector<ColumnSurvey>& surveys) {
  std::vector<FootRow> foot = read_foot(sheet, response, header, surveys);
  Above above;
  for (std::size_t added = 0; !foot.empty(); foot.erase(foot.begin())) {
    if (foot.size() + 2 > sheet.rows()) continue;
    if (std::any_of(foot.begin(), foot.end(), [](const FootRow& row) { return row.label == Label::ordinary; }))
      continue;
    for (; added < sheet.rows() - foot.size(); ++added) above.add(response.value(added));
    const auto belongs = [&](const FootRow& row) { return row.label >= Label::word || above.allows(row); };
    const auto proves = [&](const FootRow& row) { return above.proves(row); };
    // A row with no label can match a statistic by chance, so it cannot be what the foot starts with.
    const bool starts = foot.front().label >= Label::blank || proves(foot.front());
    if (starts && std::all_of(foot.begin(), foot.end(), belongs) && std::any_of(foot.begin(), foot.end(), proves))
      break;
  }
  return foot.size();
}

}  // namespace cli
