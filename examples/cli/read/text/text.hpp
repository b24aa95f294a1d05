#pragma once

#include <cstddef>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

/// Bad usage or input. Its message is for the user.
class Refusal : public std::runtime_error {
 public:
  template <class... Parts>
  explicit Refusal(const Parts&... parts) : std::runtime_error(join(parts...)) {}

 private:
  template <class... Parts>
  static std::string join(const Parts&... parts) {
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
  }
};

/// Without the spaces, tabs and no-break spaces at its ends.
std::string_view trim(std::string_view text);
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
std::string lower_case(std::string_view text);
void append_utf8(std::string& text, char32_t code);
/// The text as it is if it is UTF-8, and otherwise read as Windows-1252.
std::string to_utf8(std::string_view bytes);
/// With each control character spelled out, so that a terminal or an XML parser takes it as text.
std::string printable(std::string_view text);
/// The number of characters in UTF-8 text.
std::size_t width(std::string_view text);
/// At most `most` characters of UTF-8 text, the last an ellipsis if some were cut.
std::string shorten(std::string_view text, std::size_t most);
/// A name or a cell, for a message.
std::string quote(std::string_view text);
/// The candidate that the fewest edits turn into `name`, whatever their letter case.
std::string nearest(std::string_view name, const std::vector<std::string>& candidates);

}  // namespace cli
