#include "read/text/text.hpp"

#include <fmt/format.h>
#include <utf8.h>
#include <algorithm>
#include <numeric>
#include <utility>

namespace cli {
namespace {

bool continues(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

/// The control characters, those that reorder the text around them, and the two that XML forbids.
bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> edits(to.size() + 1);
  std::iota(edits.begin(), edits.end(), std::size_t{0});
  for (const char letter : from) {
    std::size_t diagonal = edits[0]++;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = std::exchange(edits[j], std::min({replaced, edits[j] + 1, edits[j - 1] + 1}));
    }
  }
  return edits.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  const auto plain = [](char byte) { return byte > ' ' && byte < 0x7F; };
  if (text.empty() || (plain(text.front()) && plain(text.back()))) return text;
  for (std::size_t size = 0; size != text.size();) {
    size = text.size();
    for (const std::string_view space : {" ", "\t", "\xC2\xA0"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (std::size_t i = 0; i < lower.size(); ++i) {
    const auto byte = static_cast<unsigned char>(lower[i]);
    const bool accented = i > 0 && lower[i - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if (accented || (byte >= 'A' && byte <= 'Z')) lower[i] = static_cast<char>(byte + 0x20);
  }
  return lower;
}

std::string to_utf8(std::string_view bytes) {
  if (utf8::is_valid(bytes.begin(), bytes.end())) return std::string(bytes);
  // The bytes from 0x80 to 0x9F. All others are their own code points.
  constexpr std::u32string_view windows = U"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ";
  std::string text;
  for (const char byte : bytes) {
    const char32_t code = static_cast<unsigned char>(byte);
    utf8::append(code >= 0x80 && code < 0xA0 ? windows[code - 0x80] : code, text);
  }
  return text;
}

std::string printable(std::string_view text) {
  std::string shown;
  for (const char32_t code : utf8::utf8to32(to_utf8(text)))
    shown += is_control(code) ? fmt::format("\\u{:04x}", static_cast<unsigned>(code))
                              : utf8::utf32to8(std::u32string(1, code));
  return shown;
}

std::size_t width(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::count_if(text.begin(), text.end(), continues));
}

std::string shorten(std::string_view text, std::size_t most) {
  if (width(text) <= most) return std::string(text);
  std::size_t size = 0;
  for (std::size_t starts = 0; continues(text[size]) || ++starts < most;) ++size;
  return std::string(text.substr(0, size)) + "…";
}

std::string quote(std::string_view text) { return '"' + shorten(to_utf8(text), 60) + '"'; }

std::string nearest(std::string_view name, const std::vector<std::string>& candidates) {
  constexpr std::size_t compared = 64;
  const std::string wanted = lower_case(name.substr(0, compared));
  std::pair<std::size_t, std::string> best{2 * compared, ""};
  for (const std::string& candidate : candidates) {
    const std::size_t edits = edit_distance(wanted, lower_case(candidate.substr(0, compared)));
    if (!candidate.empty() && edits < best.first) best = {edits, candidate};
  }
  return best.second;
}

}  // namespace cli
