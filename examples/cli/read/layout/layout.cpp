#include "read/layout/layout.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "read/layout/sample.hpp"
#include "read/lines/records.hpp"
#include "read/text/cells.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

/// The first records under one delimiter, read as a table.
class Reading {
 public:
  Reading(std::vector<Record> first, char delimiter, std::string_view landmark)
      : first_(std::move(first)), delimiter_(delimiter), landmark_(name_key(landmark)) {
    find_width();
    resolve_measurements();
    find_value_columns();
    while (body_ < first_.size() && !is_plain_row(first_[body_])) ++body_;
    header_ = named_header();
    named_ = header_.has_value();
    if (!named_) header_ = likely_header();
  }

  /// The user's word for a column comes first. Then comes how well the layout explains the records, and of two that do
  /// equally well, the one with more columns.
  [[nodiscard]] std::tuple<bool, long, std::size_t> merit() const {
    return {named_, std::lround(1e6 * row_score() * header_score()), width_};
  }

  [[nodiscard]] Header header() const {
    Header made;
    made.delimiter = delimiter_;
    made.starts_with_words = width_ > 1 && !holds_values_.front() && !is_spacing(delimiter_);
    std::vector<std::string> names;
    if (header_) {
      made.line = first_[*header_].line;
      made.last_line = first_[has_units() ? *header_ + 1 : *header_].line;
      names = first_[*header_].cells;
      if (names.front().starts_with("# ") && !names.front().starts_with("# of "))
        names.front() = trim(names.front().substr(1));
      if (has_row_names(*header_)) names.insert(names.begin(), "");
      if (first_[*header_].fits(width_)) names.resize(width_);
    } else {
      const auto row = std::find_if(first_.begin(), first_.end(), [&](const Record& record) { return is_row(record); });
      made.last_line = row == first_.end() ? 0 : row->line - 1;
      for (std::size_t column = 1; column <= width_; ++column) names.push_back(std::to_string(column));
    }
    made.set_names(std::move(names));
    return made;
  }

 private:
  [[nodiscard]] bool is_row(const Record& record) const { return !record.comment && record.fits(width_); }

  /// The mean credit of the records, in the manner of CleverCSV's consistency (van den Burg, Nazábal and Sutton, 2019).
  /// One that is not a row of the table earns nothing.
  [[nodiscard]] double row_score() const {
    double credit = 0;
    double count = 0;
    for (std::size_t index = 0; index < first_.size(); ++index) {
      if (first_[index].comment || index == header_) continue;
      credit += is_row(first_[index]) && (!header_ || index > *header_) ? first_[index].credit : 0;
      count += 1;
    }
    return count > 0 ? credit / count : 1;
  }

  /// A header counts as much as all the rows. It is best if it has a name, and no delimiter, over each column.
  [[nodiscard]] double header_score() const {
    constexpr double absent = 0.8;
    if (!header_) return absent;
    const Record& names = first_[*header_];
    // A comment may have the right number of words by chance, so it only breaks a tie.
    if (names.comment) return absent + 0.01;
    if (!heads_rows(*header_) || names.credit == 0) return 0.5;
    return has_row_names(*header_) && !holds_values_.front() ? (1 + absent) / 2 : 1;
  }

  /// The width that the most records fit. Those with values count first, since a title can be longer than its table.
  void find_width() {
    std::map<std::size_t, std::pair<std::size_t, std::size_t>> fitting;
    for (const Record& record : first_) fitting[record.cells.size()];
    std::pair<std::size_t, std::size_t> best;
    for (auto& [width, count] : fitting) {
      for (const Record& record : first_) {
        if (record.comment || !record.fits(width)) continue;
        count.first += record.has(Cell::value) || record.has(Cell::measurement) ? 1 : 0;
        ++count.second;
      }
      if (count < best || (count == best && width_ > 0)) continue;
      best = count;
      width_ = width;
    }
    fitting_ = best.second;
  }

  void resolve_measurements() {
    std::map<std::size_t, std::size_t> counts;
    for (const Record& record : first_) {
      for (std::size_t column = 0; column < record.kinds.size(); ++column)
        counts[column] += record.kinds[column] == Cell::measurement ? 1 : 0;
    }
    for (Record& record : first_) {
      for (std::size_t column = 0; column < record.kinds.size(); ++column) {
        if (record.kinds[column] == Cell::measurement)
          record.kinds[column] = 2 * counts[column] > fitting_ ? Cell::value : Cell::word;
      }
    }
  }

  void find_value_columns() {
    std::vector<std::ptrdiff_t> values(width_);
    std::vector<std::ptrdiff_t> words(width_);
    for (const Record& record : first_) {
      for (std::size_t column = 0; column < record.kinds.size() && is_row(record); ++column) {
        values[column] += record.kinds[column] == Cell::value ? 1 : 0;
        words[column] += record.kinds[column] == Cell::word && values[column] > 0 ? 1 : 0;
      }
    }
    for (std::size_t column = 0; column < width_; ++column)
      holds_values_.push_back(values[column] > words[column] &&
                              4 * values[column] >= static_cast<std::ptrdiff_t>(fitting_) - 8);
  }

  [[nodiscard]] bool has_among_values(const Record& record, Cell kind) const {
    for (std::size_t column = 0; column < std::min(width_, record.kinds.size()); ++column) {
      if (holds_values_[column] && record.kinds[column] == kind) return true;
    }
    return false;
  }

  [[nodiscard]] bool is_plain_row(const Record& record) const {
    return is_row(record) && has_among_values(record, Cell::value) && !has_among_values(record, Cell::word);
  }

  /// R and pandas name or number the rows, and leave that column out of the header.
  [[nodiscard]] bool has_row_names(std::size_t header) const {
    if (first_[header].cells.size() + 1 != width_ || first_[header].fits(width_)) return false;
    std::vector<std::string> names;
    for (std::size_t index = header + 1; index < first_.size(); ++index) {
      if (is_row(first_[index])) names.push_back(first_[index].cells.front());
    }
    const std::optional<double> start = names.empty() ? std::nullopt : parse_number(names.front(), Decimal::point);
    if (!start) return !names.empty() && is_spacing(delimiter_) && !first_[header].has(Cell::value);
    for (std::size_t row = 0; row < names.size(); ++row) {
      if (parse_number(names[row], Decimal::point) != *start + static_cast<double>(row)) return false;
    }
    return true;
  }

  [[nodiscard]] bool heads_rows(std::size_t index) const { return first_[index].fits(width_) || has_row_names(index); }

  /// Numbers that rise by one, as years do, or as the names that pandas gives by default.
  static bool counts_up(const Record& record) {
    const std::optional<double> last = parse_number(record.cells.back(), Decimal::point);
    for (std::size_t back = 0; last && back < record.cells.size(); ++back) {
      const std::string& cell = record.cells[record.cells.size() - 1 - back];
      if (!cell.empty() && parse_number(cell, Decimal::point) != *last - static_cast<double>(back)) return false;
    }
    return last && record.cells.size() > 1;
  }

  /// A landmark such as 2 may be the number of a column, and stand in a row by chance.
  [[nodiscard]] bool names_landmark(std::size_t index) const {
    const Record& record = first_[index];
    const auto same = [&](const std::string& cell) {
      return cell.size() >= landmark_.size() && name_key(cell) == landmark_;
    };
    if (landmark_.empty() || std::none_of(record.cells.begin(), record.cells.end(), same)) return false;
    const std::optional<double> number = parse_number(landmark_, Decimal::point);
    const bool is_column = number && *number >= 1 && *number <= static_cast<double>(width_);
    return !is_column || index < body_ || (index == 0 && counts_up(record) && width_ > 2);
  }

  /// One that the rows do not fit is taken too, so that the first of them is reported.
  [[nodiscard]] std::optional<std::size_t> named_header() const {
    std::optional<std::size_t> found;
    std::tuple<bool, bool, std::size_t> best;
    for (std::size_t index = 0; index < first_.size(); ++index) {
      if (!names_landmark(index)) continue;
      const bool fits = heads_rows(index);
      if (!fits && (first_[index].comment || is_spacing(delimiter_))) continue;
      // Of two above the rows, the first is a title.
      const std::tuple standing{fits, !first_[index].comment, index < body_ ? index + 1 : 0};
      if (!found || standing > best) std::tie(found, best) = std::pair(index, standing);
    }
    return found;
  }

  /// The fullest line of words above the rows. Of lines that touch, the first holds the names and the next the units.
  [[nodiscard]] std::optional<std::size_t> likely_header() const {
    std::optional<std::size_t> found;
    std::pair<bool, std::ptrdiff_t> best;
    const bool all_words = body_ == first_.size();
    for (std::size_t index = 0; index < body_; ++index) {
      const Record& record = first_[index];
      const bool wordy = all_words || has_row_names(index) || has_among_values(record, Cell::word);
      if (!heads_rows(index) || !wordy || (record.comment && record.has(Cell::value))) continue;
      const std::pair standing{!record.comment, std::count(record.kinds.begin(), record.kinds.end(), Cell::word)};
      const bool under_last = found && !record.comment && (all_words || record.line == first_[*found].line + 1);
      if (!found || (under_last ? standing > best : standing >= best))
        std::tie(found, best) = std::pair(index, standing);
    }
    return !found && !all_words && has_default_names() ? body_ : found;
  }

  /// Whether the first row of numbers is the header 0, 1, 2 that pandas writes for columns with no names. With one or
  /// two columns that could be data, so the last number must also be unlike all those under it.
  [[nodiscard]] bool has_default_names() const {
    const Record& top = first_[body_];
    if (top.cells.front().empty()) return counts_up(top);
    if (top.cells.front() != "0" || (width_ > 1 && !counts_up(top))) return false;
    std::vector<double> below;
    bool whole = false;
    for (std::size_t index = body_ + 1; index < first_.size(); ++index) {
      const std::string& cell = first_[index].cells.back();
      const std::optional<double> number = parse_number(cell, Decimal::point);
      if (!number && !parse_truth(cell)) continue;
      below.push_back(std::abs(number.value_or(0) - static_cast<double>(width_ - 1)));
      whole = whole || (number && cell.find_first_of(".e") == std::string::npos);
    }
    if (width_ > 2 || below.size() < 3) return width_ > 2;
    double steps = 0;
    for (std::size_t i = 1; i < below.size(); ++i) steps += std::abs(below[i] - below[i - 1]);
    return !whole || *std::min_element(below.begin(), below.end()) > 4 * steps / static_cast<double>(below.size());
  }

  /// The line under the header has no value at all. A lone word that starts with a digit is a mistyped number.
  [[nodiscard]] bool has_units() const {
    if (*header_ + 1 >= body_ || body_ == first_.size()) return false;
    const Record& next = first_[*header_ + 1];
    if (next.comment || next.has(Cell::value)) return false;
    if (!is_row(next)) return is_spacing(delimiter_) || next.cells.size() < width_;
    const char start = next.cells.back().front();
    return has_among_values(next, Cell::word) && (width_ > 1 || !is_digit(start));
  }

  std::vector<Record> first_;
  char delimiter_;
  std::string landmark_;
  std::size_t width_ = 0;
  /// How many records have that width.
  std::size_t fitting_ = 0;
  std::vector<bool> holds_values_;
  /// The first record that is plainly a row.
  std::size_t body_ = 0;
  std::optional<std::size_t> header_;
  bool named_ = false;
};

}  // namespace

Header find_header(Source& source, std::string_view landmark, std::optional<char> delimiter) {
  std::string candidates = delimiter ? std::string(1, *delimiter) : std::string(",;\t|") + any_space;
  if (candidates.back() == any_space) candidates += wide_space;
  std::vector<Reading> readings;
  for (const char candidate : candidates) {
    std::vector<Record> first;
    try {
      read_first_records(source, candidate, first);
    } catch (const Refusal&) {
      // Perhaps this is the wrong delimiter. If not, reading the rows meets the fault again.
      if (first.empty() && candidate == candidates.front()) throw;
    }
    if (!first.empty()) readings.emplace_back(std::move(first), candidate, landmark);
  }
  if (readings.empty()) throw Refusal("the file is empty");
  const auto worse = [](const Reading& a, const Reading& b) { return a.merit() < b.merit(); };
  return std::max_element(readings.begin(), readings.end(), worse)->header();
}

Header json_header(Source& table) {
  Records records(table, ',');
  if (!records.next()) throw Refusal("the JSON holds no values");
  Header header;
  header.line = 1;
  header.json = true;
  header.origin = "the JSON";
  header.set_names({records.cells().begin(), records.cells().end()});
  records.next();
  header.last_line = records.line();
  for (const std::string_view type : records.cells()) header.holds_json_numbers.push_back(type == "number");
  return header;
}

}  // namespace cli
