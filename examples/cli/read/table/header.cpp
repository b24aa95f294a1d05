#include "read/table/header.hpp"

#include <algorithm>
#include <tuple>

#include "read/text/text.hpp"

namespace cli {
namespace {

constexpr std::size_t records_examined = 60;

struct Record {
  std::size_t line = 0;
  std::size_t width = 0;
  /// Without the empty cells at the end.
  std::vector<std::string> cells;
};

/// Compared in order: names the landmark, has a width that most records share, and has more names.
using Merit = std::tuple<bool, bool, std::size_t>;

bool same_name(std::string_view a, std::string_view b) {
  return a.size() == b.size() && lower_case(a) == lower_case(b);
}

void read_first_records(Source& source, char delimiter, std::vector<Record>& first) {
  Records records(source, delimiter);
  while (first.size() < records_examined && records.next()) {
    Record& record = first.emplace_back(Record{records.line(), records.cells().size(), {}});
    for (const std::string_view cell : records.cells()) record.cells.push_back(to_utf8(cell));
    while (record.cells.back().empty()) record.cells.pop_back();
  }
}

/// R's write.table numbers the rows, and leaves that column out of the header.
bool numbered_beyond_header(const std::vector<Record>& first, std::size_t header) {
  for (std::size_t index = header + 1; index < first.size(); ++index) {
    if (first[index].cells.front() != std::to_string(index - header)) return false;
  }
  return header + 1 < first.size() && first[header + 1].cells.size() == first[header].width + 1;
}

Merit merit_of(const std::vector<Record>& first, std::size_t index, std::size_t width, std::string_view landmark) {
  const std::vector<std::string>& names = first[index].cells;
  std::size_t fitting = 0;
  for (std::size_t later = index + 1; later < first.size(); ++later) {
    fitting += first[later].width >= width && first[later].cells.size() <= width ? 1 : 0;
  }
  return {std::any_of(names.begin(), names.end(), [&](const std::string& name) { return same_name(name, landmark); }),
          2 * fitting >= first.size() - index - 1, names.size()};
}

}  // namespace

Header find_header(Source& source, std::string_view landmark, std::optional<char> delimiter) {
  Header best;
  Merit best_merit;
  for (const char candidate : delimiter ? std::string(1, *delimiter) : std::string(",;\t|")) {
    std::vector<Record> first;
    try {
      read_first_records(source, candidate, first);
    } catch (const Refusal&) {
      // Perhaps this is the wrong delimiter. If not, reading the rows meets the fault again.
      if (first.empty() && candidate == delimiter.value_or(',')) throw;
    }
    for (std::size_t index = 0; index < first.size(); ++index) {
      const bool numbered = numbered_beyond_header(first, index);
      const std::size_t width = first[index].cells.size() + (numbered ? 1 : 0);
      const Merit merit = merit_of(first, index, width, trim(landmark));
      if (merit <= best_merit) continue;
      best_merit = merit;
      best = {candidate, first[index].line, first[index].cells};
      if (numbered) best.names.insert(best.names.begin(), "");
    }
  }
  if (best.names.empty()) throw Refusal("the file is empty");
  return best;
}

std::size_t Header::find(std::string_view name, std::string_view option) const {
  name = trim(name);
  const bool exact = std::find(names.begin(), names.end(), name) != names.end();
  const auto matches = [&](const std::string& other) { return exact ? other == name : same_name(other, name); };
  const auto found = std::find_if(names.begin(), names.end(), matches);
  if (found == names.end() || name.empty()) {
    throw Refusal(option, " names ", quote(name), ", but the header on line ", line,
                  " has no such column; the nearest is ", quote(nearest(name, names)));
  }
  if (std::any_of(found + 1, names.end(), matches)) {
    throw Refusal("the header on line ", line, " has more than one column named ", quote(name), "; rename one");
  }
  return static_cast<std::size_t>(found - names.begin());
}

bool Header::next_row(Records& records) const {
  do {
    if (!records.next()) return false;
  } while (records.line() <= line);
  const std::vector<std::string_view>& cells = records.cells();
  std::size_t width = cells.size();
  while (width > names.size() && cells[width - 1].empty()) --width;
  if (width != names.size()) {
    throw Refusal("line ", records.line(), " has ", width, width == 1 ? " cell" : " cells", ", but the header on line ",
                  line, " has ", names.size(), "; quote any cell that holds the delimiter, or give --delimiter");
  }
  return true;
}

}  // namespace cli
