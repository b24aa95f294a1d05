#include <algorithm>
#include <cmath>
#include <seam/detail/infer/neighbours/describe.hpp>

#include "show/format.hpp"
#include "show/picture/figure.hpp"

namespace cli {
namespace {

using seam::Index;
using seam::detail::Span;

/// The first row of the window that is most like the others, by its median distance to them in sorted order. So neither
/// its phase nor a rare burst matters.
Index typical_start(Span y, Index width) {
  constexpr Index candidates = 15;
  std::vector<Eigen::VectorXd> windows;
  const auto start = [&](Index i) { return (std::ssize(y) - width) * (2 * i + 1) / (2 * candidates); };
  for (Index i = 0; i < candidates; ++i) {
    Eigen::VectorXd& window = windows.emplace_back(Eigen::Map<const Eigen::VectorXd>(y.data() + start(i), width));
    std::sort(window.begin(), window.end());
  }
  std::pair best{seam::detail::infinite_cost, Index{0}};
  for (Index i = 0; i < candidates; ++i) {
    std::vector<double> distances(windows.size());
    std::ranges::transform(windows, distances.begin(), [&](const Eigen::VectorXd& other) {
      return (other - windows[static_cast<std::size_t>(i)]).norm();
    });
    best = std::min(best, {seam::detail::median(std::move(distances)), start(i)});
  }
  return best.second;
}

}  // namespace

void Figure::typical_stretches() {
  constexpr std::size_t most = 8;
  constexpr Index usual_rows = 80;
  std::vector<double> votes(found_.responses.size());
  for (const seam::Size& size : found_.sizes) votes[static_cast<std::size_t>(size.response)] += 1;
  const Index column = std::ranges::max_element(votes) - votes.begin();

  // The longest segments, in their order.
  std::vector<seam::Segment> segments = best_.segments;
  std::ranges::stable_sort(segments, {}, [](const seam::Segment& one) { return one.begin - one.end; });
  segments.resize(std::min(segments.size(), most));
  std::ranges::sort(segments, {}, &seam::Segment::begin);
  std::vector<std::vector<double>> values;
  std::vector<double> periods;
  for (const seam::Segment& segment : segments) {
    std::vector<double>& y = values.emplace_back();
    for (Index i = column * rows_ + segment.begin;
         i < column * rows_ + segment.end && std::ssize(y) < seam::detail::described_rows; ++i) {
      if (std::isfinite(best_.fitted[i])) y.push_back(best_.fitted[i] + best_.residuals[i]);
    }
    const double period = seam::detail::main_period(seam::detail::autocorrelations(y, 1024));
    if (!std::isnan(period)) periods.push_back(period);
  }

  // One width for all, so that their periods can be compared.
  const Index width =
      periods.empty() ? usual_rows : std::max(static_cast<Index>(3 * seam::detail::median(periods)), usual_rows / 2);
  std::vector<std::vector<Point>> lines;
  std::vector<Tick> ticks;
  Interval range{values.front().front(), values.front().front()};
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Index rows = std::min(width, std::ssize(values[k]));
    const Index first = typical_start(values[k], rows);
    std::vector<Point>& line = lines.emplace_back();
    for (Index i = 0; i < rows; ++i) {
      line.push_back({static_cast<double>(k) + 0.04 + 0.92 * static_cast<double>(i) / static_cast<double>(width),
                      values[k][static_cast<std::size_t>(first + i)]});
      range.cover(line.back().y);
    }
    ticks.push_back({static_cast<double>(k) + 0.5, fmt::format("{} to {}", segments[k].begin + 1, segments[k].end)});
  }
  Panel panel = next_panel(110, {0, static_cast<double>(values.size())}, range);
  panel.axes(fmt::format("A typical stretch of {} rows of {}, from each segment", width,
                         found_.responses[static_cast<std::size_t>(column)]),
             ticks);
  for (const std::vector<Point>& line : lines) panel.line(line, "fit thin");
}

}  // namespace cli
