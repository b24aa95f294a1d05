#include "read/table/header.hpp"

#include <algorithm>
#include <utility>

#include "read/lines/trimmings.hpp"
#include "read/text/text.hpp"

namespace cli {

std::string name_key(std::string_view name) {
  name = trim(name);
  return lower_case(name.size() > 1 && name.front() == '#' ? trim(name.substr(1)) : name);
}

void Header::set_names(std::vector<std::string> names) {
  names_ = std::move(names);
  for (std::size_t index = 0; index < names_.size(); ++index) {
    if (!names_[index].empty()) by_key_.emplace(name_key(names_[index]), index);
  }
}

std::size_t Header::find(std::string_view name, std::string_view option) const {
  name = trim(name);
  std::vector<std::size_t> found;
  for (auto [entry, end] = by_key_.equal_range(name_key(name)); entry != end; ++entry) found.push_back(entry->second);
  const auto inexact = [&](std::size_t index) { return names_[index] != name; };
  if (!std::all_of(found.begin(), found.end(), inexact)) std::erase_if(found, inexact);
  if (found.size() > 1) throw Refusal(place(), " has more than one column named ", quote(name), "; rename one");
  if (found.size() == 1) return found.front();
  for (std::size_t index = 0; index < names_.size(); ++index) {
    if (name == std::to_string(index + 1)) return index;
  }
  if (line == 0)
    throw Refusal(option, " names ", quote(name), ", but the file has no header; give a number from 1 to ",
                  names_.size());
  throw Refusal(option, " names ", quote(name), ", but ", place(), " has no such column; the nearest is ",
                quote(nearest(name, names_)));
}

bool Header::has(std::string_view name) const { return by_key_.contains(name_key(name)); }

bool Header::takes_for_comment(std::string_view text, const std::vector<std::string_view>& cells) const {
  const bool fits = width_of(cells) > 1 && width_of(cells) == names_.size();
  return is_comment(text, fits) && !(fits && starts_with_words && has_a_label(cells));
}

std::size_t Header::width_of(const std::vector<std::string_view>& cells) const {
  std::size_t count = cells.size();
  while (count > names_.size() && cells[count - 1].empty()) --count;
  return count;
}

std::string Header::place() const {
  if (!origin.empty()) return origin;
  return line > 0 ? "the header on line " + std::to_string(line) : "the first row";
}

}  // namespace cli
