#include "show/fitted.hpp"

#include <algorithm>
#include <cmath>

#include "show/format.hpp"

namespace cli {
namespace {

/// A spreadsheet would run text that starts as a formula does, unless an apostrophe comes first.
std::string csv_text(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0 && !parse_number(text, Decimal::point)) text.insert(0, "'");
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

/// Fourteen digits hide the rounding of a fit plus a residual.
std::string csv_number(double value) { return std::isnan(value) ? "" : number(value, 14); }

void add_lines(const seam::Finding& finding, const std::string& start, seam::Index first, std::string& text) {
  const seam::Segmentation& found = finding.segmentation;
  std::size_t segment = 0;
  for (seam::Index row = 0; row < std::ssize(finding.rows); ++row) {
    segment += row == found.segments[segment].end ? 1 : 0;
    const double fit = found.fitted[first + row];
    const bool aside = std::isnan(fit) || std::binary_search(found.outliers.begin(), found.outliers.end(), row);
    text += start + (finding.time ? csv_text(finding.label(row)) : std::to_string(row + 1)) + ',' +
            csv_number(fit + found.residuals[first + row]) + ',' + csv_number(fit) + ',' + std::to_string(segment + 1) +
            (aside ? ",true\n" : ",false\n");
  }
}

}  // namespace

std::string as_csv(const seam::Report& report, const Settings& settings) {
  const bool several =
      std::ranges::any_of(report.findings, [](const seam::Finding& one) { return one.responses.size() > 1; });
  std::string text = std::string(settings.grouped() ? "group," : "") + (several ? "response," : "") +
                     "label,value,fit,segment,set_aside\n";
  for (const seam::Finding& finding : report.findings) {
    for (std::size_t j = 0; j < finding.responses.size(); ++j) {
      const std::string start = (settings.grouped() ? csv_text(finding.group) + ',' : "") +
                                (several ? csv_text(finding.responses[j]) + ',' : "");
      add_lines(finding, start, static_cast<seam::Index>(j * finding.rows.size()), text);
    }
  }
  return text;
}

}  // namespace cli
