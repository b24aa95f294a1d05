#include "show/picture/panel.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <optional>

#include "read/text/text.hpp"
#include "show/picture/ticks.hpp"

namespace cli {
namespace {

constexpr double left = 80;
constexpr double title_height = 24;

/// The lines above a panel, in which each label hangs beside its change as a flag does.
class Flags {
 public:
  struct Place {
    std::size_t line = 0;
    bool on_the_left = false;
    /// Whether its stroke can reach down to the panel without crossing another label.
    bool has_pole = false;
  };

  explicit Flags(std::size_t lines) : taken_(lines) {}

  /// The lowest free place, and one with a pole if there is any.
  std::optional<Place> take(double x, double length) {
    for (std::size_t i = 0; i < 4 * taken_.size(); ++i) {
      const Place place{i / 2 % taken_.size(), i % 2 == 1, i < 2 * taken_.size()};
      const Interval room = place.on_the_left ? Interval{x - 4 - length, x + 2} : Interval{x - 2, x + 4 + length};
      const std::size_t crossed = place.has_pole ? place.line : 0;
      bool fits = room.low >= 0 && room.high <= Panel::page_width && is_free(place.line, room);
      for (std::size_t line = 0; line < crossed; ++line) fits = fits && is_free(line, {x - 1, x + 1});
      if (!fits) continue;
      for (std::size_t line = 0; line < crossed; ++line) taken_[line].push_back({x - 2, x + 2});
      taken_[place.line].push_back(room);
      return place;
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] bool is_free(std::size_t line, Interval room) const {
    return std::ranges::none_of(taken_[line],
                                [&](Interval other) { return other.low < room.high && room.low < other.high; });
  }

  std::vector<std::vector<Interval>> taken_;
};

}  // namespace

void Interval::cover(double value) { *this = {std::min(low, value), std::max(high, value)}; }

Interval Interval::padded() const {
  const double margin = std::max(0.06 * (high - low), 1e-12 * std::abs(high));
  return margin > 0 ? Interval{low - margin, high + margin} : Interval{-1, 1};
}

std::string xml_text(std::string_view text) {
  std::string safe;
  for (const char c : printable(text)) {
    const bool markup = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    safe += markup ? "&#" + std::to_string(static_cast<int>(c)) + ';' : std::string(1, c);
  }
  return safe;
}

double pixels_for(std::string_view text) { return 6.9 * static_cast<double>(cli::width(text)); }

Panel::Panel(std::ostream& svg, int top, int height, Interval x, Interval y, int lines_above)
    : svg_(svg),
      title_(top + title_height - 6),
      top_(top + title_height + lines_above * line_height),
      height_(height),
      x_(x),
      y_(y) {
  svg_ << std::fixed << std::setprecision(1);
}

double Panel::across(double x) const { return left + width * std::clamp((x - x_.low) / (x_.high - x_.low), 0.0, 1.0); }
double Panel::down(double y) const { return top_ + height_ * std::clamp((y_.high - y) / (y_.high - y_.low), 0.0, 1.0); }

void Panel::text(double x, double y, std::string_view style, std::string_view words) {
  svg_ << "<text class='" << style << "' x='" << x << "' y='" << y << "'>" << xml_text(words) << "</text>\n";
}

void Panel::axes(std::string_view title, const std::vector<Tick>& ticks) {
  text(left, title_, "title", shorten(title, 120));
  for (const Tick& tick : round_ticks(y_, height_ > 150 ? 6 : 4)) {
    line({{x_.low, tick.value}, {x_.high, tick.value}}, "grid");
    text(left - 6, down(tick.value) + 4, "right", tick.label);
  }
  double taken = 0;
  for (const Tick& tick : ticks) {
    const double half = pixels_for(shorten(tick.label, 19)) / 2;
    if (across(tick.value) - half < taken || across(tick.value) + half > page_width) continue;
    taken = across(tick.value) + half + 8;
    svg_ << "<path class='frame' d='M" << across(tick.value) << ' ' << top_ + height_ << "v4'/>\n";
    text(across(tick.value), top_ + height_ + 17, "middle", shorten(tick.label, 19));
  }
  line({{x_.low, y_.high}, {x_.low, y_.low}, {x_.high, y_.low}}, "frame");
}

void Panel::annotate(const std::vector<Tick>& labels, int lines) {
  Flags flags(static_cast<std::size_t>(lines));
  for (const Tick& label : labels) {
    const double x = across(label.value);
    const std::optional<Flags::Place> place = flags.take(x, pixels_for(label.label));
    if (!place) continue;
    const double y = top_ - 4 - line_height * static_cast<double>(place->line);
    svg_ << "<path class='change' d='M" << x << ' ' << y - 10 << 'V' << (place->has_pole ? top_ : y + 2) << "'/>\n";
    text(place->on_the_left ? x - 4 : x + 4, y, place->on_the_left ? "mark right" : "mark", label.label);
  }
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
