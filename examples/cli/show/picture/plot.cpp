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
  Figure(std::ostream& svg, int& top, const seam::Finding& finding)
      : svg_(svg), top_(top), found_(finding), best_(finding.segmentation) {}

  void response(std::size_t index, const std::string& title, int height) {
    const Eigen::VectorXd fit = best_.fitted.segment(static_cast<Index>(index) * rows(), rows());
    const Eigen::VectorXd y = fit + best_.residuals.segment(static_cast<Index>(index) * rows(), rows());
    std::vector<Index> known;
    for (Index row = 0; row < rows(); ++row) {
      if (!std::isnan(y[row])) known.push_back(row);
    }
    const Index bins = std::ssize(known) <= most_dots ? std::ssize(known) : Panel::width;
    std::vector<Point> means;
    std::vector<Point> fitted;
    std::vector<Point> lows;
    std::vector<Point> highs;
    Interval range{y(known).minCoeff(), y(known).maxCoeff()};
    for (Index bin = 0; bin < bins; ++bin) {
      const std::vector<Index> some(known.begin() + std::ssize(known) * bin / bins,
                                    known.begin() + std::ssize(known) * (bin + 1) / bins);
      const double x = static_cast<double>(some.front() + some.back() + 1) / 2;
      means.push_back({x, y(some).mean()});
      fitted.push_back({x, fit(some).mean()});
      lows.push_back({x, y(some).minCoeff()});
      highs.push_back({x, y(some).maxCoeff()});
    }
    Panel panel = along_rows(title, height, range);
    if (bins < std::ssize(known)) panel.band(lows, highs, "range");
    panel.dots(means, "data");
    std::vector<Point> outliers;
    for (std::size_t i = 0; i < best_.outliers.size(); i += 1 + best_.outliers.size() / most_dots)
      outliers.push_back({static_cast<double>(best_.outliers[i]) + 0.5, y[best_.outliers[i]]});
    if (!outliers.empty()) panel.dots(outliers, "outlier");
    panel.line(fitted, "fit");
    mark_changes(panel);
  }

  void coefficients(std::size_t most) {
    std::vector<Index> chosen(found_.coefficients.size());
    std::iota(chosen.begin(), chosen.end(), Index{0});
    // The heights at which a broken line's pieces would meet time 0 say nothing.
    if (found_.spec.model == seam::Spec::Model::joinpoint) chosen = {1};
    if (found_.spec.model == seam::Spec::Model::variance) chosen.clear();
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
      if ((segment.end - drawn) * Panel::width < rows()) continue;
      const double deviation = segment.covariance.size() > 0 ? std::sqrt(segment.covariance(j, j)) : segment.deviation;
      for (const Index x : {std::exchange(drawn, segment.end), segment.end})
        steps.push_back({static_cast<double>(x), deviation});
      range.cover(deviation);
    }
    if (range.high == 0) return;
    Panel panel = along_rows(found_.responses[index] + ": standard deviation of the noise", 80, range);
    panel.line(steps, "fit");
    mark_changes(panel);
  }

  void name_rows() {
    Panel(svg_, top_ - Panel::margins, 0, {}, {}).x_title(found_.time ? found_.time->name : "row");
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
  [[nodiscard]] Index rows() const { return std::ssize(found_.rows); }

  Panel next_panel(int height, Interval x, Interval y) {
    top_ += height + Panel::margins;
    return {svg_, top_ - height - Panel::margins, height, x, y.padded()};
  }

  Panel along_rows(const std::string& title, int height, Interval y) {
    const Interval all{0, static_cast<double>(rows())};
    std::vector<Tick> ticks = round_ticks(all, 6, 1);
    for (Tick& tick : ticks) {
      const auto index = static_cast<Index>(tick.value);
      tick.label = found_.time ? short_label(found_, std::min(index, rows() - 1)) : std::to_string(index);
    }
    Panel panel = next_panel(height, all, y);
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
      if ((segment.end - drawn) * Panel::width < rows()) continue;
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
    Panel panel = along_rows(found_.coefficients[static_cast<std::size_t>(j)] + ": coefficient ± 2 standard errors", 80,
                             range.value_or(Interval{}));
    panel.band(lows, highs, "error");
    panel.line(steps, "fit");
    mark_changes(panel);
  }

  std::ostream& svg_;
  int& top_;
  const seam::Finding& found_;
  const seam::Segmentation& best_;
};

std::string legend(const seam::Finding& found, const Settings& settings) {
  std::string fit = found.spec.model == seam::Spec::Model::rank ? "median" : "mean";
  if (found.spec.quantile) fit = number(*found.spec.quantile) + " quantile";
  const std::size_t outliers = found.segmentation.outliers.size();
  return ": data, fitted " + fit + ", " + (outliers > 0 ? counted(outliers, "outlier") + " in orange, and " : "and ") +
         counted(found.segmentation.changes.size(), "change") + " with " + number(100 * *settings.request.confidence) +
         "% intervals";
}

}  // namespace

std::string as_svg(const seam::Report& report, const Settings& settings) {
  std::ostringstream body;
  std::string response;
  int top = 8;
  const std::size_t shown = std::min(report.findings.size(), most_groups);
  for (std::size_t index = 0; index < shown; ++index) {
    const seam::Finding& finding = report.findings[index];
    if (!finding.error.empty()) continue;
    const std::string group = settings.grouped() ? settings.request.group_by + " " + finding.group + ", " : "";
    response = finding.responses[0];
    const std::size_t responses = std::min(finding.responses.size(), most_responses);
    Figure figure(body, top, finding);
    for (std::size_t j = 0; j < responses; ++j) {
      figure.response(j, group + finding.responses[j] + (j == 0 ? legend(finding, settings) : ""),
                      shown * responses == 1 ? 240 : 140);
      figure.noise(j);
    }
    figure.coefficients(most_coefficients / shown);
    figure.name_rows();
    if (settings.request.path) figure.path();
  }
  if (shown < report.findings.size()) {
    Panel(body, top - Panel::margins, 0, {}, {})
        .x_title("the first " + std::to_string(shown) + " of " + counted(report.findings.size(), "group"));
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
