#pragma once

#include <fmt/format.h>
#include <cmath>
#include <cstddef>
#include <seam/report.hpp>
#include <string>
#include <string_view>

#include "settings.hpp"

namespace cli {

/// To `digits` significant digits, but never with an exponent in place of a few more.
inline std::string number(double value, int digits = 4) {
  const double size = std::abs(value);
  return size >= std::pow(10, digits) - 0.5 && size < 1e10 ? fmt::format("{:.0f}", value)
                                                           : fmt::format("{:.{}g}", value + 0.0, digits);
}

/// A measured value's fifteen digits help nobody, but every digit of a date or a count matters.
inline std::string short_label(const seam::Finding& finding, seam::Index position) {
  std::string text = finding.label(position);
  const bool long_fraction = text.find('.') < 7 && text.size() > 10;
  const std::optional<double> value = long_fraction ? parse_number(text, Decimal::point) : std::nullopt;
  return value ? number(*value, 7) : text;
}

inline std::string group_title(const std::string& group, const Settings& settings) {
  return (settings.request.group_by.empty() ? "" : settings.request.group_by + ' ') + group;
}

inline bool has_bound(const seam::Segmentation& found) { return found.lower_bound > seam::Segmentation().lower_bound; }

/// "1 change", "2 changes"
inline std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

}  // namespace cli
