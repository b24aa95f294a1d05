#include "show/picture/plot.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>
#include <utility>

#include "show/format.hpp"
#include "show/picture/panel.hpp"

namespace cli {
namespace {

using Eigen::Index;

constexpr const char* style_sheet =
    "text{font:12px sans-serif;fill:#333}.title{font-weight:bold}.right{text-anchor:end}.middle{text-anchor:middle}"
    "path{fill:none;stroke-linejoin:round;stroke-linecap:round}.grid{stroke:#e8e8e8}.frame{stroke:#777}"
    ".data{stroke:#8a8f98;stroke-width:3}.range{fill:#8a8f98;opacity:.25}.fit{stroke:#1560a8;stroke-width:1.5}"
    ".error{fill:#1560a8;opacity:.2}.step{stroke:#1560a8;stroke-width:7}.change{stroke:#d1495b}"
    ".interval{fill:#d1495b;opacity:.16}.outlier{stroke:#e08a00;stroke-width:8}";

constexpr std::size_t most_groups = 12;
constexpr std::size_t most_responses = 6;
constexpr std::size_t most_coefficients = 8;
/// Up to this many rows, each is a dot. More are drawn as the mean and range of each pixel's rows.
constexpr Index most_dots = 2000;

/// Draws one series, a panel at a time down the page.
class Figure {
 public:
  Figure(std::ostream& svg, int& top, const Answer& answer)
      : svg_(svg), top_(top), series_(answer.series), found_(answer.found), best_(answer.found.best) {}

  void response(std::size_t index, const std::string& title, int height) {
    const Roles& roles = series_.input().roles;
    Eigen::VectorXd y = series_.values(roles.responses[index]);
    const Index first = static_cast<Index>(index) * y.size();
    if (roles.trials) y = y.cwiseQuotient(series_.values(*roles.trials).cwiseMax(1e-300));
    const Index bins = y.size() <= most_dots ? y.size() : Panel::width;
    std::vector<Point> means;
    std::vector<Point> fitted;
    std::vector<Point> lows;
    std::vector<Point> highs;
    Interval range{y.minCoeff(), y.maxCoeff()};
    for (Index bin = 0; bin < bins; ++bin) {
      const Index begin = y.size() * bin / bins;
      const Index count = y.size() * (bin + 1) / bins - begin;
      const double x = static_cast<double>(2 * begin + count) / 2;
      means.push_back({x, y.segment(begin, count).mean()});
      fitted.push_back({x, best_.fitted.segment(first + begin, count).mean()});
      lows.push_back({x, y.segment(begin, count).minCoeff()});
      highs.push_back({x, y.segment(begin, count).maxCoeff()});
    }
    Panel panel = along_rows(title, height, range);
    if (bins < y.size()) panel.band(lows, highs, "range");
    panel.dots(means, "data");
    std::vector<Point> outliers;
    for (std::size_t i = 0; i < best_.outliers.size(); i += 1 + best_.outliers.size() / most_dots)
      outliers.push_back({static_cast<double>(best_.outliers[i]) + 0.5, y[best_.outliers[i]]});
    if (!outliers.empty()) panel.dots(outliers, "outlier");
    panel.line(fitted, "fit");
    mark_changes(panel);
  }

  void coefficients(std::size_t most) {
    std::vector<Index> chosen(found_.names.size());
    std::iota(chosen.begin(), chosen.end(), Index{0});
    // The heights at which a broken line's pieces would meet time 0 say nothing.
    if (found_.model == "joinpoint") chosen = {1};
    if (found_.model == "variance") chosen.clear();
    if (chosen.size() > most) {
      std::vector<double> moves(chosen.size());
      std::transform(chosen.begin(), chosen.end(), moves.begin(), [&](Index j) { return largest_move(j); });
      const auto move = [&](Index j) { return moves[static_cast<std::size_t>(j)]; };
      std::stable_sort(chosen.begin(), chosen.end(), [&](Index a, Index b) { return move(a) > move(b); });
      chosen.resize(most);
      std::erase_if(chosen, [&](Index j) { return move(j) == 0; });
    }
    for (const Index j : chosen) coefficient(j);
  }

  /// Where the model lets it change.
  void noise(std::size_t index) {
    const auto j = static_cast<Index>(index);
    std::vector<Point> steps;
    Interval range{0, 0};
    Index drawn = 0;
    for (const seam::Segment& segment : best_.segments) {
      if ((segment.end - drawn) * Panel::width < series_.size()) continue;
      const double deviation = segment.covariance.size() > 0 ? std::sqrt(segment.covariance(j, j)) : segment.deviation;
      for (const Index x : {std::exchange(drawn, segment.end), segment.end})
        steps.push_back({static_cast<double>(x), deviation});
      range.cover(deviation);
    }
    if (range.high == 0) return;
    Panel panel = along_rows(series_.response_name(index) + ": standard deviation of the noise", 80, range);
    panel.line(steps, "fit");
    mark_changes(panel);
  }

  void name_rows() {
    const std::optional<std::size_t> labels = series_.input().roles.label();
    Panel(svg_, top_ - Panel::margins, 0, {}, {})
        .x_title(labels ? series_.input().sheet.column(*labels).name() : "row");
    top_ += 24;
  }

  void path() {
    std::vector<Point> points;
    Interval costs{found_.path.front().cost, found_.path.back().cost};
    for (const seam::PathStep& step : found_.path)
      points.push_back({static_cast<double>(step.change_points.size()), step.cost});
    const Interval counts{points.back().x - 0.5, points.front().x + 0.5};
    Panel panel = next_panel(180, counts, costs);
    panel.axes("cost of the best segmentation at each penalty", round_ticks(counts, 10, 1));
    panel.line(points, "fit");
    panel.dots(points, "step");
    panel.x_title("number of changes");
    top_ += 24;
  }

 private:
  Panel next_panel(int height, Interval x, Interval y) {
    top_ += height + Panel::margins;
    return {svg_, top_ - height - Panel::margins, height, x, y.padded()};
  }

  Panel along_rows(const std::string& title, int height, Interval y) {
    const Interval rows{0, static_cast<double>(series_.size())};
    std::vector<Tick> ticks = round_ticks(rows, 6, 1);
    for (Tick& tick : ticks) {
      const auto index = static_cast<Index>(tick.value);
      tick.label = series_.input().roles.label() ? short_label(series_, std::min(index, series_.size() - 1))
                                                 : std::to_string(series_.position(index));
    }
    Panel panel = next_panel(height, rows, y);
    panel.axes(title, ticks);
    return panel;
  }

  void mark_changes(Panel& panel) const {
    std::vector<Interval> intervals;
    std::vector<Interval> places;
    for (const seam::Change& change : best_.changes) {
      intervals.push_back({static_cast<double>(change.low), static_cast<double>(change.high)});
      places.push_back({static_cast<double>(change.position), static_cast<double>(change.position)});
    }
    panel.stripes(intervals, "interval");
    panel.stripes(places, "change");
  }

  /// In standard errors, from 0 or from one segment to the next.
  [[nodiscard]] double largest_move(Index j) const {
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

  void coefficient(Index j) {
    std::vector<Point> steps;
    std::vector<Point> lows;
    std::vector<Point> highs;
    std::optional<Interval> range;
    Index drawn = 0;
    for (const seam::Segment& segment : best_.segments) {
      if ((segment.end - drawn) * Panel::width < series_.size()) continue;
      const double value = segment.coefficients[j];
      const double error = 2 * segment.standard_errors[j];
      for (const Index x : {std::exchange(drawn, segment.end), segment.end}) {
        steps.push_back({static_cast<double>(x), value});
        lows.push_back({static_cast<double>(x), value - error});
        highs.push_back({static_cast<double>(x), value + error});
      }
      // A separated fit's size means nothing, and would flatten all the others.
      if (segment.separated) continue;
      if (!range) range = {value, value};
      range->cover(value - error);
      range->cover(value + error);
    }
    Panel panel = along_rows(found_.names[static_cast<std::size_t>(j)] + ": coefficient ± 2 standard errors", 80,
                             range.value_or(Interval{}));
    panel.band(lows, highs, "error");
    panel.line(steps, "fit");
    mark_changes(panel);
  }

  std::ostream& svg_;
  int& top_;
  const Series& series_;
  const Findings& found_;
  const seam::Segmentation& best_;
};

std::string legend(const Findings& found, const Settings& settings) {
  std::string fit = found.model == "rank" ? "median" : "mean";
  if (found.model == "quantile") fit = number(settings.quantile.value_or(0.5)) + " quantile";
  const std::size_t outliers = found.best.outliers.size();
  return ": data, fitted " + fit + ", " + (outliers > 0 ? counted(outliers, "outlier") + " in orange, and " : "and ") +
         counted(found.best.changes.size(), "change") + " with " + number(100 * settings.level()) + "% intervals";
}

}  // namespace

std::string as_svg(const Report& report, const Settings& settings) {
  std::ostringstream body;
  std::string response;
  int top = 8;
  const std::size_t shown = std::min(report.outcomes.size(), most_groups);
  for (std::size_t index = 0; index < shown; ++index) {
    const Outcome& outcome = report.outcomes[index];
    if (!outcome.answer) continue;
    const std::string group = settings.group_by ? *settings.group_by + " " + outcome.group + ", " : "";
    const Series& series = outcome.answer->series;
    response = series.response_name(0);
    const std::size_t responses = std::min(series.input().roles.responses.size(), most_responses);
    Figure figure(body, top, *outcome.answer);
    for (std::size_t j = 0; j < responses; ++j) {
      figure.response(j, group + series.response_name(j) + (j == 0 ? legend(outcome.answer->found, settings) : ""),
                      shown * responses == 1 ? 240 : 140);
      figure.noise(j);
    }
    figure.coefficients(most_coefficients / shown);
    figure.name_rows();
    if (settings.path) figure.path();
  }
  if (shown < report.outcomes.size()) {
    Panel(body, top - Panel::margins, 0, {}, {})
        .x_title("the first " + std::to_string(shown) + " of " + counted(report.outcomes.size(), "group"));
    top += 24;
  }
  std::ostringstream svg;
  svg << "<svg xmlns='http://www.w3.org/2000/svg' width='" << Panel::page_width << "' height='" << top
      << "' viewBox='0 0 " << Panel::page_width << ' ' << top << "'>\n<title>" << xml_text("Changes in " + response)
      << "</title>\n<style>" << style_sheet << "</style>\n<rect width='100%' height='100%' fill='white'/>\n"
      << body.str() << "</svg>\n";
  return svg.str();
}

}  // namespace cli
