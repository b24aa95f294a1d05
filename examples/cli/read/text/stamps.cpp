#include "read/text/stamps.hpp"

#define ONLY_C_LOCALE 1  // NOLINT: the names of months are English in every locale
#include <date/date.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <sstream>

#include "read/text/text.hpp"

namespace cli {
namespace {

/// Whether some text starts as a layout does, and has all its marks. A parse that fails takes microseconds.
bool resembles(std::string_view text, std::string_view layout) {
  const auto has = [&](char mark) { return text.find(mark) != std::string_view::npos; };
  const auto lacks = [&](char c) {
    return std::string_view("/_-: t").find(c) != std::string_view::npos
               ? !has(c)
               : (c == 'T' && !has(':')) || (c == 'F' && !has('-'));
  };
  const bool starts = layout.starts_with("%b") ? !is_digit(text.front()) : is_digit(text[0]) && text[1] != '.';
  return starts && std::ranges::none_of(layout, lacks);
}

/// Whatever follows the layout is a zone.
std::optional<Moment> parse_layout(const std::string& text, const char* layout) {
  using Seconds = std::chrono::duration<double>;
  std::istringstream stream(text);
  date::fields<std::chrono::nanoseconds> fields;
  std::string zone;
  try {
    // Otherwise date 3.0.1 goes on to convert the seconds that it failed to read.
    stream.exceptions(std::ios::failbit);
    date::from_stream(stream, layout, fields, &zone);
  } catch (const std::ios::failure&) {
    return std::nullopt;
  }
  stream.exceptions(std::ios::goodbit);
  if (!fields.ymd.ok() || !fields.tod.in_conventional_range()) return std::nullopt;
  if (std::string rest; std::getline(stream, rest)) zone += rest;
  const std::optional<double> ahead = seam::detail::parse_zone(zone);
  if (!ahead || fields.ymd.year() < date::year(1800) || fields.ymd.year() > date::year(2199)) return std::nullopt;
  const double day = Seconds(date::sys_days(fields.ymd).time_since_epoch()).count();
  const double fraction = Seconds(fields.tod.subseconds()).count();
  return Moment{day + Seconds(fields.tod.to_duration() - fields.tod.subseconds()).count() - *ahead, fraction, *ahead};
}

}  // namespace

std::string bare_date(std::string_view text) {
  if (text.starts_with('[')) text.remove_prefix(1);
  text = trim(text.substr(0, text.find_first_of("[](")));
  constexpr std::array<std::string_view, 7> weekdays{"monday", "tuesday",  "wednesday", "thursday",
                                                     "friday", "saturday", "sunday"};
  const auto is_weekday = [&](std::string_view word) {
    return word.size() >= 3 &&
           std::ranges::any_of(weekdays, [&](std::string_view day) { return day.starts_with(word); });
  };
  if (const std::size_t end = text.find_first_of(" ,."); is_weekday(text.substr(0, end)))
    text.remove_prefix(std::min(text.find_first_not_of(" ,.", end), text.size()));
  if (const std::size_t last = text.find_last_of(" ,"); last < text.size() && is_weekday(text.substr(last + 1)))
    text = text.substr(0, last);

  std::string bare(text);
  for (const std::string_view word : {"st", "nd", "rd", "th", " at"}) {
    const std::size_t place = bare.find(std::string(word) + ' ');
    const std::size_t first = std::min(place, bare.find(std::string(word) + ','));
    if (first > 0 && first < bare.size() && is_digit(bare[first - 1])) bare.erase(first, word.size());
  }
  // Loggers put a comma before the milliseconds.
  if (const std::size_t colon = bare.rfind(':', bare.rfind(',')); colon < bare.size() && bare.rfind(',') == colon + 3)
    bare[colon + 3] = '.';
  return bare;
}

std::optional<Moment> parse_stamp(const std::string& text) {
  static constexpr std::array layouts{
      "%b %d %T %Y",   "%b %d %T %Z %Y", "%d %b %T %Z %Y", "%d/%b/%Y:%T",   "%d%b%Y:%T",   "%Y:%m:%d %T",
      "%Y%m%dt%H%M%S", "%Y%m%dt%H%M",    "%Y%m%dt%H",      "%Y%m%d_%H%M%S", "%Y%m%d_%H%M", "%Y%m%d-%H%M%S",
      "%Y%m%d %T",     "%Y%m%d %H:%M",   "%F_%H-%M-%S",    "%Ft%H-%M-%S",   "%F %H.%M.%S", "%F %H"};
  // No layout is shorter than 20240331t12, and the last one that fitted leads.
  if (text.size() < 11) return std::nullopt;
  static thread_local std::size_t last = 0;
  for (std::size_t tried = 0; tried < layouts.size(); ++tried, last = (last + 1) % layouts.size()) {
    if (!resembles(text, layouts.at(last))) continue;
    if (const std::optional<Moment> moment = parse_layout(text, layouts.at(last))) return moment;
  }
  return std::nullopt;
}

std::optional<double> parse_date_digits(double number) {
  if (!(number >= 1e5 && number < 1e14) || number != std::floor(number)) return std::nullopt;
  std::string digits = std::to_string(std::llround(number));
  if (digits.size() % 2 == 1 || digits < "18" || digits >= "22") return std::nullopt;
  if (digits.size() == 6) digits += "01";
  digits.resize(14, '0');
  const std::optional<Moment> moment = parse_layout(digits, "%Y%m%d%H%M%S");
  return moment ? std::optional(moment->whole / 86400) : std::nullopt;
}

}  // namespace cli
