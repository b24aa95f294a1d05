#pragma once

#include <cstddef>
#include <seam/detail/base/require.hpp>
#include <seam/detail/table/dates.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

/// Bad usage or input. Its message is for the user.
class Refusal : public seam::Error {
 public:
  template <class... Parts>
  explicit Refusal(const Parts&... parts) : seam::Error(seam::detail::MessagePart::error({parts...})) {}
};

using seam::Remedy;
using seam::detail::is_digit;

/// Without the spaces, tabs and no-break spaces at its ends.
std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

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
