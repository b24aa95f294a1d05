#include "show/picture/panel.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>

#include "read/text/text.hpp"
#include "show/format.hpp"

namespace cli {
namespace {

constexpr double left = 80;
constexpr double title_height = 24;

}  // namespace

void Interval::cover(double value) { *this = {std::min(low, value), std::max(high, value)}; }

Interval Interval::padded() const {
  const double margin = std::max(0.06 * (high - low), 1e-12 * std::abs(high));
  return margin > 0 ? Interval{low - margin, high + margin} : Interval{-1, 1};
}

std::vector<Tick> round_ticks(Interval range, int about, double least_step) {
  const double rough = std::max((range.high - range.low) / about, least_step);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * power;
  for (const double multiple : {5, 2, 1}) step = multiple * power >= 0.8 * rough ? multiple * power : step;
  const double size = std::max({std::abs(range.low), std::abs(range.high), step});
  std::vector<Tick> ticks;
  for (int index = 0; index <= 2 * about; ++index) {
    const double value = (std::ceil(range.low / step) + index) * step;
    if (value <= range.high) ticks.push_back({value, number(value, 2 + static_cast<int>(std::log10(size / step)))});
  }
  return ticks;
}

std::string xml_text(std::string_view text) {
  std::string safe;
  for (const char c : printable(text)) {
    const bool markup = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    safe += markup ? "&#" + std::to_string(static_cast<int>(c)) + ';' : std::string(1, c);
  }
  return safe;
}

Panel::Panel(std::ostream& svg, int top, int height, Interval x, Interval y)
    : svg_(svg), top_(top + title_height), height_(height), x_(x), y_(y) {
  svg_ << std::fixed << std::setprecision(1);
}

double Panel::across(double x) const { return left + width * std::clamp((x - x_.low) / (x_.high - x_.low), 0.0, 1.0); }
double Panel::down(double y) const { return top_ + height_ * std::clamp((y_.high - y) / (y_.high - y_.low), 0.0, 1.0); }

void Panel::text(double x, double y, std::string_view style, std::string_view words) {
  svg_ << "<text class='" << style << "' x='" << x << "' y='" << y << "'>" << xml_text(words) << "</text>\n";
}

void Panel::axes(std::string_view title, const std::vector<Tick>& ticks) {
  text(left, top_ - 6, "title", shorten(title, 120));
  for (const Tick& tick : round_ticks(y_, height_ > 150 ? 6 : 4)) {
    line({{x_.low, tick.value}, {x_.high, tick.value}}, "grid");
    text(left - 6, down(tick.value) + 4, "right", tick.label);
  }
  for (const Tick& tick : ticks) {
    svg_ << "<path class='frame' d='M" << across(tick.value) << ' ' << top_ + height_ << "v4'/>\n";
    text(across(tick.value), top_ + height_ + 17, "middle", shorten(tick.label, 19));
  }
  line({{x_.low, y_.high}, {x_.low, y_.low}, {x_.high, y_.low}}, "frame");
}

void Panel::x_title(std::string_view title) {
  text(left + width / 2.0, top_ + height_ + 35, "middle", shorten(title, 120));
}

void Panel::trace(const std::vector<Point>& points, char first) {
  for (const Point& point : points)
    svg_ << (&point == &points.front() ? first : 'L') << across(point.x) << ' ' << down(point.y);
}

void Panel::line(const std::vector<Point>& points, std::string_view style) { band(points, {}, style); }

void Panel::band(const std::vector<Point>& lower, const std::vector<Point>& upper, std::string_view style) {
  svg_ << "<path class='" << style << "' d='";
  trace(lower, 'M');
  trace({upper.rbegin(), upper.rend()}, 'L');
  svg_ << "'/>\n";
}

void Panel::dots(const std::vector<Point>& points, std::string_view style) {
  svg_ << "<path class='" << style << "' d='";
  for (const Point& point : points) svg_ << 'M' << across(point.x) << ' ' << down(point.y) << "h.1";
  svg_ << "'/>\n";
}

void Panel::stripes(const std::vector<Interval>& intervals, std::string_view style) {
  svg_ << "<path class='" << style << "' d='";
  double covered = 0;
  for (const Interval& interval : intervals) {
    // However many there are, no more than one is drawn for each pixel.
    if (across(interval.high) < covered + 1) continue;
    covered = across(interval.high);
    svg_ << 'M' << across(interval.low) << ' ' << top_ << 'v' << height_ << 'H' << covered << 'V' << top_ << 'z';
  }
  svg_ << "'/>\n";
}

}  // namespace cli
