#include "show/summary.hpp"

#include <algorithm>
#include <utility>

#include "read/text/text.hpp"
#include "show/format.hpp"
#include "show/words.hpp"

namespace cli {
namespace {

/// A code span, in which a page sees no markup, link or mention.
std::string as_code(const std::string& given) {
  std::string text;
  for (const char c : printable(shorten(given, 300))) text += c == '|' ? "\\|" : std::string(1, c);
  std::string fence = "`";
  while (text.find(fence) != std::string::npos) fence += '`';
  const std::string space = fence.size() > 1 ? " " : "";
  return text.empty() ? "" : fence + space + text + space + fence;
}

/// A sentence of ours stays plain, unless it may hold a column's name.
std::string as_text(const std::string& sentence, bool names_columns) {
  return names_columns ? as_code(sentence) : sentence;
}

}  // namespace

std::string tally(const seam::Report& report) {
  const auto changed =
      std::ranges::count_if(report.findings, [](const seam::Finding& one) { return !one.reported.empty(); });
  return fmt::format("{} of {} series {} a change to report", changed, report.findings.size(),
                     changed == 1 ? "has" : "have");
}

std::vector<std::vector<std::string>> ranked_changes(const seam::Report& report) {
  std::vector<std::pair<double, std::vector<std::string>>> ranked;
  for (const seam::Finding& finding : report.findings) {
    if (!finding.error.empty())
      ranked.push_back({-1, {finding.group, "", "failed: " + worded(finding.error, finding.remedies)}});
    for (const std::size_t change : finding.reported)
      ranked.push_back({share_moved(finding.sizes[change]),
                        {finding.group, when_changed(finding, change), sentence(finding, change)}});
  }
  std::stable_sort(ranked.begin(), ranked.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<std::vector<std::string>> rows(ranked.size());
  std::ranges::transform(ranked, rows.begin(), [](auto& one) { return std::move(one.second); });
  return rows;
}

std::string as_markdown(const seam::Report& report, const Settings& settings) {
  // A comment on a pull request has a limit of its own.
  constexpr std::size_t most_rows = 100;
  const bool names_columns = std::ranges::any_of(report.findings, [](const seam::Finding& one) {
    return one.responses.size() > 1 || !one.outcome.empty() || one.coefficients.size() > (one.spec.trend ? 2U : 1U) ||
           (!one.coefficients.empty() && one.coefficients.front() != "(intercept)");
  });
  const std::vector<std::vector<std::string>> rows = ranked_changes(report);
  std::string text = "**" + tally(report) + "**\n";
  if (!rows.empty()) text += "\n| Series | From | Change |\n|---|---|---|\n";
  for (std::size_t i = 0; i < std::min(rows.size(), most_rows); ++i) {
    const std::vector<std::string>& row = rows[i];
    const seam::Finding& first = report.findings.front();
    const std::string name = settings.grouped()            ? row[0]
                             : first.responses.size() == 1 ? first.responses[0]
                                                           : first.outcome;
    text += "| " + as_code(name) + " | " + as_code(row[1]) + " | " + as_text(row[2], names_columns || row[1].empty()) +
            " |\n";
  }
  if (rows.size() > most_rows) text += "\nAnd " + std::to_string(rows.size() - most_rows) + " more.\n";
  if (!report.notes.empty()) text += "\n| Note |\n|---|\n";
  for (const std::string& note : report.notes) text += "| " + as_code(note) + " |\n";
  return text;
}

}  // namespace cli
