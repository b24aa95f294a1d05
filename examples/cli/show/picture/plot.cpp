#include "show/picture/plot.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <sstream>
#include <vector>

#include "read/text/text.hpp"
#include "show/format.hpp"
#include "show/picture/figure.hpp"
#include "show/words.hpp"

namespace cli {
namespace {

constexpr const char* style_sheet =
    "text{font:12px sans-serif;fill:#333}.heading{font:bold 17px sans-serif}.title{font-weight:bold}.key{fill:#666}"
    ".right{text-anchor:end}.middle{text-anchor:middle}.mark{fill:#b0293c}"
    "path{fill:none;stroke-linejoin:round;stroke-linecap:round}.grid{stroke:#e8e8e8}.frame{stroke:#777}"
    ".data{stroke:#8a8f98;stroke-width:3}.range{fill:#8a8f98;opacity:.25}.fit{stroke:#1560a8;stroke-width:1.8}"
    ".thin{stroke-width:.8}.error{fill:#1560a8;opacity:.2}.step{stroke:#1560a8;stroke-width:7}.change{stroke:#d1495b}"
    ".carried{stroke:#2a8c55;stroke-width:1.8;stroke-dasharray:5 4}.effect{fill:#2a8c55;opacity:.18}"
    ".interval{fill:#d1495b;opacity:.16}.outlier{stroke:#e08a00;stroke-width:5}";

constexpr std::size_t most_groups = 12;
constexpr std::size_t most_responses = 6;
constexpr std::size_t most_coefficients = 8;

/// The groups with the largest changes, if there are too many to draw.
std::vector<const seam::Finding*> findings_to_draw(const seam::Report& report) {
  std::vector<const seam::Finding*> drawn;
  for (const seam::Finding& finding : report.findings) {
    if (finding.error.empty()) drawn.push_back(&finding);
  }
  const auto largest = [](const seam::Finding* finding) {
    double share = -1;
    for (const std::size_t change : finding->reported) share = std::max(share, share_moved(finding->sizes[change]));
    return share;
  };
  if (drawn.size() > most_groups) std::ranges::stable_sort(drawn, std::greater(), largest);
  drawn.resize(std::min(drawn.size(), most_groups));
  return drawn;
}

/// The first responses, or of many those that carry most of the changes.
std::vector<std::size_t> responses_to_draw(const seam::Finding& finding) {
  std::vector<std::size_t> drawn(finding.responses.size());
  std::iota(drawn.begin(), drawn.end(), std::size_t{0});
  const auto carried = [&](std::size_t j) {
    double share = 0;
    for (const Eigen::VectorXd& shares : finding.segmentation.contributions)
      share += shares[static_cast<seam::Index>(j)];
    return share;
  };
  if (drawn.size() > most_responses) std::ranges::stable_sort(drawn, std::greater(), carried);
  drawn.resize(std::min(drawn.size(), most_responses));
  return drawn;
}

std::string heading(const seam::Report& report, const seam::Finding& first, const Settings& settings) {
  std::size_t changes = 0;
  for (const seam::Finding& finding : report.findings) changes += finding.reported.size();
  std::string subject =
      first.responses.size() > 1 ? counted(first.responses.size(), "column") : first.responses.front();
  if (!first.outcome.empty() && first.responses.size() > 1) subject = first.outcome;
  if (settings.request.each) subject = std::to_string(report.findings.size()) + " series";
  if (!settings.request.group_by.empty()) subject += ", by " + settings.request.group_by;
  return (changes == 0 ? "No change" : counted(changes, "change")) + " in " + subject;
}

std::string legend(const std::vector<const seam::Finding*>& drawn, const Settings& settings) {
  const seam::Spec& spec = drawn.front()->spec;
  std::string fit = spec.model == seam::Spec::Model::rank ? "median" : "level";
  if (spec.quantile) fit = number(*spec.quantile) + " quantile";
  const bool outliers =
      std::ranges::any_of(drawn, [](const seam::Finding* one) { return !one->segmentation.outliers.empty(); });
  if (drawn.front()->carried.size() > 0)
    return "Grey: data. Blue: fitted " + fit +
           ". Green: the old fit carried forward, and the total effect (shaded). Red: the known changes.";
  return "Grey: data. Blue: fitted " + fit + ". " + (outliers ? "Orange: outliers. " : "") + "Red: changes, with " +
         number(100 * *settings.request.confidence) + "% intervals for their places (shaded) and sizes (in brackets).";
}

void draw(Figure& figure, const seam::Finding& finding, std::size_t groups, const Settings& settings) {
  const std::vector<std::size_t> responses = responses_to_draw(finding);
  const bool alone = groups * responses.size() == 1;
  const bool seasonal = !finding.patterns.empty();
  for (const std::size_t j : responses) {
    const std::string group =
        settings.grouped() && !settings.request.each ? group_title(finding.group, settings) + ": " : "";
    const std::string title =
        group + (settings.request.each ? group_title(finding.group, settings) : finding.responses[j]);
    const bool annotated = j == responses.front();
    if (seasonal && alone) figure.response(j, title, 150, false, false);
    figure.response(j, title + (seasonal ? ", without its seasons" : ""), alone ? 240 : 130, annotated, seasonal);
    figure.noise(j);
  }
  figure.correlation();
  figure.coefficients(most_coefficients / groups);
  figure.name_rows();
  if (alone) figure.seasons();
  if (groups == 1 && finding.spec.is_nonparametric()) figure.typical_stretches();
  if (settings.request.path) figure.path();
}

}  // namespace

std::string as_svg(const seam::Report& report, const Settings& settings) {
  const std::vector<const seam::Finding*> drawn = findings_to_draw(report);
  std::ostringstream body;
  int top = 52;
  for (const seam::Finding* finding : drawn) {
    Figure figure(body, top, *finding);
    draw(figure, *finding, drawn.size(), settings);
  }
  if (drawn.size() < report.findings.size()) {
    Panel(body, top - Panel::margins, 0, {}, {})
        .x_title("the " + std::to_string(drawn.size()) + " of " + std::to_string(report.findings.size()) +
                 " series that changed most");
    top += 24;
  }
  const std::string title = xml_text(shorten(heading(report, *drawn.front(), settings), 80));
  std::ostringstream svg;
  svg << "<svg xmlns='http://www.w3.org/2000/svg' width='" << Panel::page_width << "' height='" << top
      << "' viewBox='0 0 " << Panel::page_width << ' ' << top << "'>\n<title>" << title << "</title>\n<style>"
      << style_sheet
      << "</style>\n<rect width='100%' height='100%' fill='white'/>\n<text class='heading' x='80' y='26'>" << title
      << "</text>\n<text class='key' x='80' y='45'>" << xml_text(legend(drawn, settings)) << "</text>\n"
      << body.str() << "</svg>\n";
  return svg.str();
}

}  // namespace cli
