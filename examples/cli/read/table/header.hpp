#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

/// Where a file's table starts, and how it is laid out.
class Header {
 public:
  char delimiter = ',';
  /// 0 if the file has no header. The columns' names are then their numbers.
  std::size_t line = 0;
  /// The rows start after this line. It is past `line` if there are units under the names.
  std::size_t last_line = 0;
  /// The table was JSON, whose rows are known as records and not by their lines.
  bool json = false;
  /// For JSON, whether each column has numbers of JSON's own, whose decimal mark is a point in every locale.
  std::vector<bool> holds_json_numbers;
  /// Whether the first column holds words, which may start as a comment does.
  bool starts_with_words = false;
  /// What holds the names, if that is no line of a file.
  std::string origin;

  /// An index column has an empty name.
  void set_names(std::vector<std::string> names);
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// The column of that name, in any letter case, or else of that number. `option` is where the name came from.
  [[nodiscard]] std::size_t find(std::string_view name, std::string_view option) const;
  [[nodiscard]] bool has(std::string_view name) const;
  /// Whether a line with these cells is a comment among the rows.
  [[nodiscard]] bool takes_for_comment(std::string_view text, const std::vector<std::string_view>& cells) const;
  /// The number of cells, without the empty ones beyond the header's.
  [[nodiscard]] std::size_t width_of(const std::vector<std::string_view>& cells) const;
  /// "the header on line 3", or "the first row".
  [[nodiscard]] std::string place() const;

 private:
  std::vector<std::string> names_;
  std::multimap<std::string, std::size_t> by_key_;
};

/// A name in lower case, without the mark of a header that is written as a comment.
std::string name_key(std::string_view name);

}  // namespace cli
