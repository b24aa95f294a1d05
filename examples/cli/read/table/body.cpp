#include "read/table/body.hpp"

#include <algorithm>

#include "read/lines/trimmings.hpp"
#include "read/text/cells.hpp"
#include "read/text/text.hpp"

namespace cli {

bool Body::next() {
  while (next_row()) {
    if (!runs_ || runs_->take(converted_ = records_.cells())) return true;
  }
  if (runs_ && runs_->left_out() > 0)
    note_ =
        "Google Benchmark's aggregates and errors are no runs, and are left out: " + std::to_string(runs_->left_out());
  return false;
}

bool Body::next_row() {
  do {
    if (!records_.next()) return false;
  } while (records_.line() <= header_.last_line || is_trimming());
  const bool fits = width() == header_.names().size();
  // A row count can pass for a row only where one cell or a space is all that a row needs.
  const bool may_be_count = !is_digit(records_.text().back());
  const bool loose = header_.names().size() == 1 ||
                     (is_spacing(header_.delimiter) && !parse_number(records_.cells()[0], Decimal::point));
  if (fits && !(may_be_count && loose && is_row_count(records_.text()))) return true;
  pass_remarks();
  return false;
}

bool Body::is_trimming() const {
  const std::string_view text = records_.text();
  const auto digit = [&](std::size_t i) { return i < text.size() && is_digit(text[i]); };
  if (digit(0) || (text.front() == '-' && digit(1))) return false;
  return header_.takes_for_comment(text, records_.cells()) || is_rule(text);
}

/// Words where a row would start with a value, or would go on for more cells. A row that was cut off is neither.
bool Body::is_remark() const {
  if (is_row_count(records_.text())) return true;
  const std::vector<std::string_view>& cells = records_.cells();
  if (is_value(cells.front()) || trim(records_.text()).find_first_of(" :") == std::string_view::npos) return false;
  return is_spacing(header_.delimiter) || std::none_of(cells.begin(), cells.end(), is_value);
}

/// A record that is no row is a fault, unless only remarks are left.
void Body::pass_remarks() {
  const std::size_t line = records_.line();
  const std::size_t cells = width();
  const std::string text = quote(trim(records_.text()));
  bool remarks = is_remark();
  while (remarks && records_.next())
    remarks = is_trimming() || is_remark() || (width() < header_.names().size() && cells == 1);
  if (remarks) {
    note_ = "the lines from " + std::to_string(line) + " on are not rows, and are left out: " + text;
  } else if (cells == header_.names().size()) {
    throw Refusal("line ", line, " ends a table with ", text, ", but more rows follow; keep one table in a file");
  } else {
    throw Refusal("line ", line, " has ", cells, cells == 1 ? " cell" : " cells", ", but ", header_.place(), " has ",
                  header_.names().size(),
                  is_spacing(header_.delimiter) ? "; quote any cell that holds a space, and write NA for an empty one"
                                                : "; quote any cell that holds the delimiter",
                  Remedy{"delimiter"});
  }
}

}  // namespace cli
