#include "read/layout/sample.hpp"

#include <utility>

#include "read/lines/records.hpp"
#include "read/lines/trimmings.hpp"
#include "read/text/cells.hpp"
#include "read/text/dates.hpp"
#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr std::size_t records_examined = 60;
constexpr std::size_t comments_examined = 8;

Cell classify(std::string_view cell) {
  if (is_missing(cell) || is_placeholder(cell)) return Cell::missing;
  if (parse_truth(cell) || is_date(cell)) return Cell::value;
  std::optional<Amount> amount = parse_amount(cell, Decimal::point);
  if (amount || parse_amount(cell, Decimal::comma)) return Cell::value;
  amount = parse_measurement(cell, Decimal::point);
  if (!amount) amount = parse_measurement(cell, Decimal::comma);
  if (!amount) return Cell::word;
  return amount->flagged ? Cell::value : Cell::measurement;
}

/// How far a cell bears out the layout that cut it, from 0 to 1. A word that holds a delimiter suggests a wrong cut.
/// A number with a suffix earns a little less than a number and a word would, since it may be two cells.
double credit_for(std::string_view cell, Cell kind) {
  if (kind == Cell::missing) return 1;
  if (kind == Cell::word) return cell.find_first_of(",;|\t") == std::string_view::npos ? 0.5 : 0;
  const bool suffixed = !parse_amount(cell, Decimal::point) && parse_measurement(cell, Decimal::point);
  return suffixed || kind == Cell::measurement ? 0.7 : 1;
}

Record record_of(const Records& records, char delimiter) {
  Record record{records.line(), records.cells().size(), is_comment(records.text(), records.cells().size() > 1), {}, {}};
  for (const std::string_view cell : records.cells()) record.cells.push_back(to_utf8(cell));
  while (record.cells.back().empty()) record.cells.pop_back();
  if (is_spacing(delimiter) && record.cells.size() > 1 && record.cells.front() == "#") {
    record.cells.erase(record.cells.begin());
    --record.width;
  }
  for (const std::string& cell : record.cells) {
    record.kinds.push_back(classify(cell));
    record.credit += credit_for(cell, record.kinds.back()) / static_cast<double>(record.cells.size());
  }
  return record;
}

}  // namespace

void read_first_records(Source& source, char delimiter, std::vector<Record>& first) {
  bool in_rows = false;
  for (Records records(source, delimiter); first.size() < records_examined && records.next();) {
    if (is_rule(records.text()) || is_row_count(records.text())) continue;
    // Excel's hint at the delimiter is no header.
    if (first.empty() && records.text().starts_with("sep=")) continue;
    Record record = record_of(records, delimiter);
    const auto comment = [](const Record& other) { return other.comment; };
    if (!is_spacing(delimiter) && has_a_label(records.cells()) && !std::ranges::all_of(first, comment))
      record.comment = false;
    if (record.comment && in_rows) continue;
    in_rows = in_rows || (!record.comment && record.has(Cell::value));
    if (record.comment && std::cmp_equal(std::count_if(first.begin(), first.end(), comment), comments_examined))
      first.erase(std::find_if(first.begin(), first.end(), comment));
    first.push_back(std::move(record));
  }
}

}  // namespace cli
