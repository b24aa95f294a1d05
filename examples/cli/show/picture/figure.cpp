#include "show/picture/figure.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "read/text/text.hpp"
#include "show/format.hpp"
#include "show/picture/ticks.hpp"
#include "show/words.hpp"

namespace cli {
namespace {

using seam::Index;

/// Up to this many rows, each is a dot. More are drawn as the mean and range of each pixel's rows.
constexpr Index most_dots = 3000;

/// The rows that share a dot.
struct Bin {
  double x = 0;
  double sum = 0;
  double fit = 0;
  /// Of the old fit, carried forward. It is NaN where there is none.
  double carried = 0;
  double count = 0;
  Interval range;
  /// Whether a segment starts here, so that the fit is not joined to the bin before.
  bool starts = false;
};

void cover(std::optional<Interval>& range, double value) {
  if (!std::isfinite(value)) return;
  if (!range) range = {value, value};
  range->cover(value);
}

void draw_data(const std::vector<Bin>& bins, bool with_ranges, Panel& panel) {
  std::array<std::vector<Point>, 3> data;
  for (const Bin& bin : bins) {
    data[0].push_back({bin.x, bin.sum / bin.count});
    data[1].push_back({bin.x, bin.range.low});
    data[2].push_back({bin.x, bin.range.high});
  }
  if (with_ranges) panel.band(data[1], data[2], "range");
  panel.dots(data[0], "data");
}

void draw_fit(const std::vector<Bin>& bins, std::string_view style, Panel& panel) {
  std::vector<std::vector<Point>> pieces(1);
  for (const Bin& bin : bins) {
    if (bin.starts) pieces.emplace_back();
    pieces.back().push_back({bin.x, bin.fit / bin.count});
  }
  for (const std::vector<Point>& piece : pieces) panel.line(piece, style);
}

/// The gap between the two fits is the total effect.
void draw_carried(const std::vector<Bin>& bins, Panel& panel) {
  std::vector<std::array<std::vector<Point>, 2>> pieces(1);
  for (const Bin& bin : bins) {
    if (bin.starts) pieces.emplace_back();
    if (std::isnan(bin.carried)) continue;
    pieces.back()[0].push_back({bin.x, bin.carried / bin.count});
    pieces.back()[1].push_back({bin.x, bin.fit / bin.count});
  }
  for (const auto& [old, fit] : pieces) {
    if (old.empty()) continue;
    panel.band(old, fit, "effect");
    panel.line(old, "carried");
  }
}

}  // namespace

Figure::Figure(std::ostream& svg, int& top, const seam::Finding& finding)
    : svg_(svg),
      top_(top),
      found_(finding),
      best_(finding.segmentation),
      rows_(std::ssize(finding.rows)),
      axis_(finding) {}

void Figure::response(std::size_t index, const std::string& title, int height, bool annotated, bool unseasoned) {
  const Index first = static_cast<Index>(index) * rows_;
  const Eigen::VectorXd& fits = unseasoned ? found_.unseasoned : best_.fitted;
  const bool multiplies = unseasoned && found_.patterns.front().percent;
  const auto beside_fit = [&](Index row, double gap) {
    return multiplies ? fits[first + row] * (1 + gap / best_.fitted[first + row]) : fits[first + row] + gap;
  };
  const auto value = [&](Index row) { return beside_fit(row, best_.residuals[first + row]); };
  const auto carried = [&](Index row) {
    return found_.carried.size() > 0 ? beside_fit(row, found_.carried[first + row] - best_.fitted[first + row])
                                     : seam::detail::missing;
  };
  const double pixel = rows_ > most_dots ? (axis_.range().high - axis_.range().low) / Panel::width : 0;
  std::vector<Bin> bins;
  std::optional<Interval> range;
  for (Index row = 0, last = 0; row < rows_; ++row) {
    const double y = value(row);
    if (!std::isfinite(y)) continue;
    const bool starts =
        std::ssize(best_.segments) < Panel::width / 4 && std::ranges::binary_search(best_.change_points, row);
    // A panel's units at one time share a dot.
    const bool apart = bins.empty() || (found_.panel ? found_.label(row) != found_.label(last)
                                                     : axis_.of_row(row) >= bins.back().x + pixel);
    last = row;
    if (starts || apart) bins.push_back({.x = axis_.of_row(row), .range = {y, y}, .starts = starts});
    Bin& bin = bins.back();
    bin.sum += y;
    bin.fit += fits[first + row];
    bin.carried += carried(row);
    bin.count += 1;
    bin.range.cover(y);
    // An outlier would flatten all the rest, so it is drawn at the edge.
    if (std::ranges::binary_search(best_.outliers, row)) continue;
    cover(range, y);
    cover(range, carried(row));
  }

  const std::vector<Tick> labels = annotated ? annotations() : std::vector<Tick>();
  const int lines = static_cast<int>(std::min<std::size_t>(labels.size() - labels.size() / 4, 8));
  Panel panel = along_rows(title, height, range.value_or(Interval{}), lines);
  draw_data(bins, pixel > 0 || found_.panel, panel);
  std::vector<Point> outliers;
  for (std::size_t i = 0; i < best_.outliers.size(); i += 1 + best_.outliers.size() / 500)
    outliers.push_back({axis_.of_row(best_.outliers[i]), value(best_.outliers[i])});
  if (!outliers.empty()) panel.dots(outliers, "outlier");
  draw_carried(bins, panel);
  draw_fit(bins, found_.patterns.empty() || unseasoned ? "fit" : "fit thin", panel);
  mark_changes(panel);
  panel.annotate(labels, lines);
}

std::vector<Tick> Figure::annotations() const {
  constexpr std::size_t most = 40;
  std::vector<std::size_t> changes = found_.reported;
  std::ranges::stable_sort(
      changes, [&](std::size_t a, std::size_t b) { return best_.changes[a].evidence > best_.changes[b].evidence; });
  changes.resize(std::min(changes.size(), most));
  std::vector<Tick> labels;
  labels.reserve(changes.size());
  for (const std::size_t change : changes) {
    const std::optional<seam::Estimate>& total = found_.sizes[change].total_effect;
    labels.push_back({axis_.of_position(best_.change_points[change]),
                      shorten(when_changed(found_, change), 25) + ": " + shorten(headline(found_, change), 60) +
                          (total ? "; " + number(total->value) + " in all (" + number(total->low) + " to " +
                                       number(total->high) + ')'
                                 : "")});
  }
  return labels;
}

/// No more than one for each pixel.
std::vector<const seam::Segment*> Figure::visible_segments() const {
  std::vector<const seam::Segment*> visible;
  for (const seam::Segment& segment : best_.segments) {
    if ((segment.end - (visible.empty() ? 0 : visible.back()->end)) * Panel::width >= rows_)
      visible.push_back(&segment);
  }
  return visible;
}

void Figure::add_step(const seam::Segment& segment, double value, std::vector<Point>& steps) const {
  steps.push_back({steps.empty() ? axis_.range().low : steps.back().x, value});
  steps.push_back({axis_.of_position(segment.end), value});
}

void Figure::noise(std::size_t index) {
  const auto j = static_cast<Index>(index);
  std::vector<Point> steps;
  Interval range{0, 0};
  for (const seam::Segment* segment : visible_segments()) {
    add_step(*segment, segment->covariance.size() > 0 ? std::sqrt(segment->covariance(j, j)) : segment->deviation,
             steps);
    range.cover(steps.back().y);
  }
  if (range.high == 0) return;
  Panel panel = along_rows("Standard deviation of the noise in " + std::string(found_.spec.log ? "the log of " : "") +
                               found_.responses[index],
                           80, range);
  panel.line(steps, "fit");
  mark_changes(panel);
}

void Figure::correlation() {
  constexpr auto memory = seam::Move::Kind::memory;
  const seam::Move* first = nullptr;
  std::vector<Point> steps;
  for (std::size_t change = 0; change < found_.sizes.size(); ++change) {
    for (const seam::Move& move : found_.sizes[change].moves) {
      if (first == nullptr && (move.kind == seam::Move::Kind::correlation || (move.kind == memory && move.term < 0)))
        first = &move;
      if (first == nullptr ||
          std::tie(move.kind, move.response, move.term) != std::tie(first->kind, first->response, first->term))
        continue;
      const double x = axis_.of_position(best_.change_points[change]);
      if (steps.empty()) steps.push_back({axis_.range().low, move.sides.before});
      steps.insert(steps.end(), {{x, steps.back().y}, {x, move.sides.after}});
    }
  }
  if (first == nullptr) return;
  steps.push_back({axis_.range().high, steps.back().y});
  const std::string other = first->kind == memory
                                ? "that of the row before"
                                : "that in " + found_.responses[static_cast<std::size_t>(first->term)];
  Panel panel = along_rows(
      "Correlation of the noise in " + found_.responses[static_cast<std::size_t>(first->response)] + " with " + other,
      80, {-1, 1});
  panel.line(steps, "fit");
  mark_changes(panel);
}

void Figure::coefficients(std::size_t most) {
  const auto changed = [&](Index j) {
    return std::ranges::any_of(best_.changed,
                               [&](const std::vector<Index>& some) { return std::ranges::binary_search(some, j); });
  };
  // The fit itself shows the levels and the slopes.
  std::vector<std::pair<double, Index>> moves;
  for (Index j = 0; j < std::ssize(found_.coefficients); ++j) {
    const std::string& name = found_.coefficients[static_cast<std::size_t>(j)];
    if (!name.ends_with("(intercept)") && !name.ends_with("(trend)") &&
        found_.spec.model != seam::Spec::Model::variance)
      moves.emplace_back(changed(j) ? -1e300 : -largest_move(j), j);
  }
  if (moves.size() > most) {
    std::ranges::sort(moves);
    moves.resize(most);
    // Among many, the largest of chance's moves would look like changes.
    const bool any = !moves.empty() && changed(moves.front().second);
    std::erase_if(moves, [&](const auto& move) { return move.first == 0 || (any && !changed(move.second)); });
  }
  for (const auto& [move, j] : moves) coefficient(j, changed(j));
}

/// In standard errors, from 0 or from one segment to the next.
double Figure::largest_move(Index j) const {
  double largest = 0;
  const seam::Segment* last = nullptr;
  for (const seam::Segment& segment : best_.segments) {
    const bool alone = best_.segments.size() == 1;
    const double move = segment.coefficients[j] - (last != nullptr ? last->coefficients[j] : 0);
    const double error = segment.standard_errors[j] + (last != nullptr ? last->standard_errors[j] : 0);
    if (error > 0 && (alone || last != nullptr)) largest = std::max(largest, std::abs(move) / error);
    last = &segment;
  }
  return largest;
}

void Figure::coefficient(Index j, bool changed) {
  // The line is broken where a segment's rows do not determine the coefficient.
  std::vector<std::array<std::vector<Point>, 3>> pieces(1);
  std::optional<Interval> range;
  double from = axis_.range().low;
  for (const seam::Segment* segment : visible_segments()) {
    const double value = segment->coefficients[j];
    const double error = 2 * segment->standard_errors[j];
    const std::array ends{std::exchange(from, axis_.of_position(segment->end)), from};
    if (segment->rank_deficient && value == 0 && error == 0) {
      pieces.emplace_back();
      continue;
    }
    const std::array heights{value, value - error, value + error};
    for (std::size_t k = 0; k < heights.size(); ++k) {
      for (const double x : ends) pieces.back().at(k).push_back({x, heights.at(k)});
    }
    // A separated fit's size means nothing, and would flatten all the others.
    if (segment->separated) continue;
    cover(range, value - error);
    cover(range, value + error);
  }
  Panel panel = along_rows(found_.coefficients[static_cast<std::size_t>(j)] + (changed ? ", which changed" : "") +
                               ": coefficient ± 2 standard errors",
                           80, range.value_or(Interval{}));
  for (const auto& [steps, lows, highs] : pieces) {
    if (steps.empty()) continue;
    panel.band(lows, highs, "error");
    panel.line(steps, "fit");
  }
  mark_changes(panel);
}

void Figure::name_rows() {
  if (axis_.dated()) return;
  Panel(svg_, top_ - Panel::margins, 0, {}, {}).x_title(found_.time ? found_.time->name : "row");
  top_ += 24;
}

void Figure::seasons() {
  for (std::size_t season = 0; season < found_.patterns.size(); ++season) {
    const seam::SeasonalEffect& pattern = found_.patterns[season];
    std::vector<Point> points;
    Interval range{0, 0};
    for (std::size_t i = 0; i < pattern.phases.size(); ++i) {
      points.push_back({pattern.phases[i], pattern.effects[i]});
      range.cover(pattern.effects[i]);
    }
    const bool by_rows = pattern.unit == seam::Season::Unit::rows;
    Panel panel = next_panel(90, {-0.02, 1}, range);
    panel.axes("The season of " +
                   (by_rows ? number(found_.periods[season]) + " rows" : "a " + name_of(seam::Season{pattern.unit})) +
                   (pattern.percent ? ", in percent" : ""),
               season_ticks(pattern.unit, found_.periods[season]));
    panel.line(points, "fit");
    if (points.size() <= 31) panel.dots(points, "step");
  }
}

void Figure::path() {
  std::vector<Point> points;
  for (const seam::PathStep& step : found_.path)
    points.push_back({static_cast<double>(step.change_points.size()), step.cost});
  const Interval counts{points.back().x - 0.5, points.front().x + 0.5};
  Panel panel = next_panel(180, counts, {found_.path.front().cost, found_.path.back().cost});
  panel.axes("Cost of the best segmentation at each penalty", round_ticks(counts, 10, 1));
  panel.line(points, "fit");
  panel.dots(points, "step");
  panel.x_title("number of changes");
  top_ += 24;
}

Panel Figure::next_panel(int height, Interval x, Interval y, int lines_above) {
  const int top = top_;
  top_ += height + Panel::margins + lines_above * Panel::line_height;
  return {svg_, top, height, x, y.padded(), lines_above};
}

Panel Figure::along_rows(const std::string& title, int height, Interval y, int lines_above) {
  Panel panel = next_panel(height, axis_.range(), y, lines_above);
  panel.axes(title, axis_.ticks());
  return panel;
}

void Figure::mark_changes(Panel& panel) const {
  std::vector<Interval> intervals;
  std::vector<Interval> places;
  for (const std::size_t index : found_.reported) {
    const seam::Change& change = best_.changes[index];
    intervals.push_back({axis_.of_position(change.low), axis_.of_position(change.high)});
    places.push_back({axis_.of_position(change.position), axis_.of_position(change.position)});
  }
  panel.stripes(intervals, "interval");
  panel.stripes(places, "change");
}

}  // namespace cli
