#pragma once

#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

struct Point {
  double x = 0;
  double y = 0;
};

struct Interval {
  double low = 0;
  double high = 0;

  void cover(double value);
  /// With a margin, and never empty.
  [[nodiscard]] Interval padded() const;
};

struct Tick {
  double value = 0;
  std::string label;
};

/// Any text, made safe as the content of an XML element.
std::string xml_text(std::string_view text);

/// About how wide a line of text is drawn.
double pixels_for(std::string_view text);

/// One pair of axes in an SVG picture. It takes the data's units, and holds everything inside its frame.
class Panel {
 public:
  static constexpr int page_width = 960;
  static constexpr int width = 840;
  /// The room that a panel takes besides its height.
  static constexpr int margins = 48;
  static constexpr int line_height = 15;

  Panel(std::ostream& svg, int top, int height, Interval x, Interval y, int lines_above = 0);

  void axes(std::string_view title, const std::vector<Tick>& ticks);
  void x_title(std::string_view title);
  /// Writes each label above the frame at its place, on the lowest of `lines` that has room. One that fits on none is
  /// left out, so the most important come first.
  void annotate(const std::vector<Tick>& labels, int lines);
  /// `style` is a class of the picture's style sheet.
  void line(const std::vector<Point>& points, std::string_view style);
  void dots(const std::vector<Point>& points, std::string_view style);
  void band(const std::vector<Point>& lower, const std::vector<Point>& upper, std::string_view style);
  /// Over the whole height. An interval of no width is a line.
  void stripes(const std::vector<Interval>& intervals, std::string_view style);

 private:
  [[nodiscard]] double across(double x) const;
  [[nodiscard]] double down(double y) const;
  void trace(const std::vector<Point>& points, char first);
  void text(double x, double y, std::string_view style, std::string_view words);

  std::ostream& svg_;
  double title_;
  double top_;
  double height_;
  Interval x_;
  Interval y_;
};

}  // namespace cli
