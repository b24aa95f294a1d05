#include "load/time/parts.hpp"

#include <algorithm>
#include <utility>

#include "read/text/text.hpp"

namespace cli {
namespace {

/// What one more part adds to a date.
std::string part_of_date(const std::string& name, std::string cell) {
  if (name == "quarter") return "-Q" + cell.substr(cell.size() - 1);
  if (cell.find(':') != std::string::npos) return ' ' + cell;
  if (name == "week" && !is_digit(cell.front())) cell.erase(0, 1);
  if (cell.size() == 1) cell.insert(0, "0");
  if (name == "hour" || name == "hr") return ' ' + cell + ":00";
  return (name == "week" ? "-W" : "-") + cell;
}

}  // namespace

std::string joined_date(const std::vector<std::string>& names, const std::vector<std::string>& cells) {
  if (std::ranges::count(cells, "") > 0) return "";
  std::string date = cells.front();
  for (std::size_t i = 1; i < cells.size(); ++i) date += part_of_date(name_key(names[i]), cells[i]);
  return date;
}

std::optional<std::size_t> join_date_parts(Sheet& sheet, const std::vector<std::size_t>& parts) {
  if (parts.size() < 2) return parts.empty() ? std::nullopt : std::optional(parts.front());
  std::string name;
  std::vector<std::string> names;
  for (const std::size_t part : parts)
    name += (name.empty() ? "" : ",") + names.emplace_back(sheet.column(part).name());
  Column whole(name, sheet.column(parts.front()).index(), {.kind = Kind::date});
  whole.keep_text(true);
  std::vector<std::string> cells(parts.size());
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    for (std::size_t i = 0; i < parts.size(); ++i) cells[i] = sheet.column(parts[i]).label(row);
    whole.add(joined_date(names, cells));
  }
  sheet.add(std::move(whole));
  return sheet.columns() - 1;
}

}  // namespace cli
