#include "show/table.hpp"

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "options.hpp"
#include "read/text/text.hpp"
#include "show/format.hpp"
#include "show/summary.hpp"
#include "show/words.hpp"

namespace cli {
namespace {

using Row = std::vector<std::string>;

/// `alignment` has an l or an r for each column.
void print_rows(std::ostream& out, std::vector<Row> rows, std::string_view alignment) {
  std::vector<std::size_t> widths(alignment.size());
  for (Row& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) widths[j] = std::max(widths[j], width(row[j] = printable(row[j])));
  }
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::string padding(widths[j] - width(row[j]), ' ');
      if (widths[j] > 0) line += "  " + (alignment[j] == 'l' ? row[j] + padding : padding + row[j]);
    }
    out << line.substr(0, line.find_last_not_of(' ') + 1) << '\n';
  }
}

std::string span(const std::string& from, const std::string& to) { return from + " to " + to; }

/// The responses that have most of a change, largest first.
std::string carried_by(const seam::Finding& finding, Eigen::VectorXd shares) {
  constexpr int most = 4;
  std::string text;
  for (int shown = 0; shown < most && shares.maxCoeff() >= 0.005; ++shown) {
    Eigen::Index largest = 0;
    const double percent = std::round(100 * shares.maxCoeff(&largest));
    text +=
        (shown > 0 ? ", " : "") + finding.responses[static_cast<std::size_t>(largest)] + ' ' + number(percent) + '%';
    shares[largest] = 0;
  }
  return text;
}

void print_changes(std::ostream& out, const seam::Finding& finding, const Settings& settings) {
  const seam::Variable* const labels = finding.time.get();
  const std::string interval = number(100 * *settings.request.confidence) + "% interval";
  const std::vector<Eigen::VectorXd>& shares = finding.segmentation.contributions;
  std::vector<Row> rows{{"after row", interval, labels != nullptr ? "new from " + labels->name : "",
                         labels != nullptr ? interval : "", "evidence", shares.empty() ? "" : "carried by"}};
  for (const std::size_t index : finding.reported) {
    const seam::Change& change = finding.segmentation.changes[index];
    rows.push_back({std::to_string(change.position), span(std::to_string(change.low), std::to_string(change.high)),
                    short_label(finding, change.position),
                    labels != nullptr ? span(short_label(finding, change.low), short_label(finding, change.high)) : "",
                    number(change.evidence), shares.empty() ? "" : carried_by(finding, shares[index])});
  }
  out << "\nChanges\n";
  print_rows(out, rows, "rlllrl");
}

/// Under a trend an intercept is the line's height at time 0, which says nothing of its segment.
bool misleads(const seam::Finding& finding, const std::string& name) {
  return (finding.spec.trend || finding.spec.model == seam::Spec::Model::joinpoint) && name.ends_with("(intercept)");
}

/// The coefficients that clearly moved at each change.
void print_differences(std::ostream& out, const seam::Finding& finding) {
  std::vector<Row> rows;
  for (const std::size_t change : finding.reported) {
    const std::vector<seam::Estimate>& moves = finding.sizes[change].coefficients;
    for (const seam::Index place : finding.segmentation.changed[change]) {
      const auto j = static_cast<std::size_t>(place);
      if (j < moves.size() && (moves[j].low > 0 || moves[j].high < 0) && !misleads(finding, finding.coefficients[j]))
        rows.push_back({when_changed(finding, change), finding.coefficients[j], number(moves[j].value),
                        span(number(moves[j].low), number(moves[j].high))});
    }
  }
  if (rows.empty()) return;
  rows.insert(rows.begin(), {"from", "", "difference", "interval"});
  out << "\nCoefficients that clearly moved\n";
  print_rows(out, rows, "llrl");
}

void print_coefficients(std::ostream& out, const seam::Finding& finding, const std::vector<std::string>& names,
                        const Eigen::VectorXd& values, const Eigen::VectorXd& errors, bool sparse) {
  std::vector<Row> rows{{"", "coefficient", "std. error"}};
  for (Eigen::Index j = 0; j < values.size(); ++j) {
    const bool estimated = values[j] != 0 || errors[j] != 0;
    if ((!estimated && sparse) || misleads(finding, names[static_cast<std::size_t>(j)])) continue;
    rows.push_back({names[static_cast<std::size_t>(j)], number(values[j]), estimated ? number(errors[j], 3) : "-"});
  }
  print_rows(out, rows, "lrr");
}

void print_covariance(std::ostream& out, const seam::Finding& finding, const Eigen::MatrixXd& covariance) {
  std::vector<Row> rows{{"covariance"}};
  for (Eigen::Index j = 0; j < covariance.rows(); ++j) {
    rows.front().push_back(finding.responses[static_cast<std::size_t>(j)]);
    Row row{rows.front().back()};
    for (Eigen::Index k = 0; k <= j; ++k) row.push_back(number(covariance(j, k)));
    rows.push_back(row);
  }
  print_rows(out, rows, 'l' + std::string(rows.size() - 1, 'r'));
}

void print_segment(std::ostream& out, const seam::Finding& finding, std::size_t index) {
  const seam::Segment& segment = finding.segmentation.segments[index];
  const seam::Sides& level = finding.levels[index];
  out << ": rows " << segment.begin + 1 << " to " << segment.end;
  if (finding.time)
    out << " (" << printable(span(short_label(finding, segment.begin), short_label(finding, segment.end - 1))) << ')';
  if (finding.responses.size() == 1)
    out << ", level "
        << (level.before == level.after ? number(level.before) : span(number(level.before), number(level.after)));
  out << ", cost " << number(segment.cost) << (segment.deviation > 0 ? ", noise " + number(segment.deviation) : "")
      << (segment.separated ? ", separated" : "") << (segment.rank_deficient ? ", rank-deficient" : "")
      << (segment.converged ? "" : ", not converged") << '\n';
  print_coefficients(out, finding, finding.coefficients, segment.coefficients, segment.standard_errors,
                     finding.spec.model == seam::Spec::Model::lasso);
  if (segment.covariance.size() > 0) print_covariance(out, finding, segment.covariance);
}

void print_path(std::ostream& out, const seam::Finding& finding) {
  std::vector<Row> rows{{"penalty from", "to", "cost", "changes", "after rows"}};
  for (const seam::PathStep& step : finding.path) {
    std::string places;
    for (const seam::Index change : step.change_points) places += std::to_string(change) + ' ';
    rows.push_back({number(step.penalty_from), number(step.penalty_to), number(step.cost, 6),
                    std::to_string(step.change_points.size()), places});
  }
  out << "\nPenalty path\n";
  print_rows(out, rows, "rrrrl");
}

/// As a POSIX shell reads it back. A control character is spelled as its bytes, which bash and zsh understand.
std::string shell_word(const std::string& word) {
  constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,:/%@";
  if (word.empty()) return R"("")";
  if (word.find_first_not_of(plain) == std::string::npos) return word;
  const bool spelled = printable(word) != word;
  std::ostringstream quoted;
  for (const char c : word) {
    if (spelled && plain.find(c) == std::string_view::npos) {
      quoted << '\\' << std::oct << std::setw(3) << std::setfill('0')
             << static_cast<int>(static_cast<unsigned char>(c));
    } else {
      quoted << (c == '\'' ? R"('\'')" : std::string(1, c));
    }
  }
  return (spelled ? "$'" : "'") + quoted.str() + '\'';
}

void print_choice(std::ostream& out, const seam::Finding& finding, const Settings& settings) {
  const std::size_t responses = finding.responses.size();
  out << (responses > 1 && finding.outcome.empty()
              ? "The " + counted(responses, "column") + " are"
              : "Column " + printable(quote(finding.outcome.empty() ? finding.responses[0] : finding.outcome)) + " is")
      << " read as " << finding.reason << ".\nThe same answer:";
  for (const std::string& word : arguments_for(finding.equivalent.value(), settings)) out << ' ' << shell_word(word);
  out << '\n';
}

void print_outliers(std::ostream& out, const seam::Finding& finding) {
  constexpr std::size_t most = 20;
  const std::vector<seam::Index>& outliers = finding.segmentation.outliers;
  out << "\nOutliers set aside, by row:";
  for (std::size_t i = 0; i < std::min(outliers.size(), most); ++i) out << ' ' << outliers[i] + 1;
  if (outliers.size() > most) out << " and " << outliers.size() - most << " more";
  out << '\n';
}

/// What follows the model's name.
std::string particulars(const seam::Spec& spec) {
  std::string text = spec.quantile ? ' ' + number(*spec.quantile, 6) : "";
  int parts = 0;
  const auto add = [&](const std::string& part) { text += (parts++ == 0 ? " with " : " and ") + part; };
  if (spec.shape) add("shape " + number(*spec.shape));
  if (spec.lags > 0) add(counted(static_cast<std::size_t>(spec.lags), "lag"));
  if (spec.trend) add("a trend");
  if (spec.season > 0) add("a season of " + std::to_string(spec.season));
  for (const seam::Season& season : spec.seasons.value_or(std::vector<seam::Season>()))
    add("a season of " + (season.rows > 0 ? number(season.rows, 6) : "a " + name_of(season)));
  return text + (spec.log ? ", on the log scale" : "");
}

/// The latest of the changes that were not asked about, or do not pass the filters or the gate.
void print_unreported(std::ostream& out, const seam::Finding& finding) {
  constexpr std::size_t most = 5;
  std::size_t to_come = finding.sizes.size() - finding.reported.size();
  for (std::size_t change = 0; change < finding.sizes.size(); ++change) {
    if (!std::ranges::binary_search(finding.reported, change) && to_come-- <= most)
      out << "  Not reported, from " << printable(when_changed(finding, change) + ": " + sentence(finding, change))
          << '\n';
  }
}

void print_answer(std::ostream& out, const seam::Finding& finding, const Settings& settings) {
  const seam::Segmentation& best = finding.segmentation;
  out << counted(best.change_points.size(), "change") << " in " << counted(finding.rows.size(), "row");
  if (settings.request.drop_missing || finding.dropped > 0)
    out << ", " << finding.dropped << " of them dropped for missing cells";
  out << '\n';
  for (const std::size_t change : finding.reported)
    out << "  From " << printable(when_changed(finding, change) + ": " + sentence(finding, change)) << '\n';
  print_unreported(out, finding);
  out << "\nmodel " << name_of(finding.spec.model) << particulars(finding.spec) << ", method "
      << name_of(finding.method) << ", penalty " << number(best.penalty, 5) << ", dispersion "
      << number(best.dispersion) << ", minimum segment " << best.min_segment << ", objective "
      << number(best.objective, 7) << '\n';
  if (best.optimal) {
    out << "This is proved to be the optimum of this model"
        << (finding.spec.changes ? ", among the segmentations with " + counted(best.change_points.size(), "change")
                                 : "")
        << ".\n";
  }
  if (best.shared.size() > 0 || !finding.periods.empty())
    out << "The seasons or shared coefficients and the changes are fitted in turn, which is not exact.\n";
  else if (settings.request.method == seam::Request::Method::exact && !best.optimal)
    out << "This is not proved to be the optimum"
        << (has_bound(best) ? ", which is at least " + number(best.lower_bound, 7) : "") << ".\n";
  if (settings.automatic()) print_choice(out, finding, settings);
  if (settings.stats) out << "search time " << number(finding.seconds, 3) << " s\n";
  if (!finding.reported.empty() && settings.request.at.empty()) print_changes(out, finding, settings);
  print_differences(out, finding);
  if (!best.outliers.empty()) print_outliers(out, finding);
  for (std::size_t index = 0; index < best.segments.size(); ++index) {
    out << "\nSegment " << index + 1;
    print_segment(out, finding, index);
  }
  if (best.shared.size() > 0) {
    out << "\nShared by all segments\n";
    print_coefficients(out, finding, finding.shared, best.shared, best.shared_errors, false);
  }
  if (settings.request.path) print_path(out, finding);
  if (!best.warnings.empty()) out << '\n';
  for (const seam::Warning& warning : best.warnings) out << "Warning: " << printable(worded(warning)) << ".\n";
}

void print_summary(std::ostream& out, const seam::Report& report) {
  out << tally(report) << '\n';
  std::vector<Row> rows = ranked_changes(report);
  for (Row& row : rows) row[1].insert(0, row[1].empty() ? "" : "from ");
  print_rows(out, std::move(rows), "lll");
}

}  // namespace

std::string as_table(const std::vector<seam::Prediction>& predictions, const Settings& settings) {
  if (predictions.empty()) return "";
  const std::string level = number(100 * settings.request.confidence.value_or(0.95)) + "% interval";
  const bool for_rows =
      std::ranges::any_of(predictions, [](const seam::Prediction& one) { return !std::isnan(one.row_low); });
  const auto interval = [](double low, double high) { return std::isnan(low) ? "" : span(number(low), number(high)); };
  std::vector<Row> rows{{"new row", "fit", level, for_rows ? level + " for the row itself" : ""}};
  for (const seam::Prediction& one : predictions)
    rows.push_back({std::to_string(rows.size()), std::isnan(one.value) ? "-" : number(one.value),
                    interval(one.low, one.high), interval(one.row_low, one.row_high)});
  std::ostringstream out;
  out << "\nPredictions by the last segment\n";
  print_rows(out, std::move(rows), "rrll");
  return out.str();
}

std::string as_table(const seam::Report& report, const Settings& settings) {
  std::ostringstream out;
  if (settings.grouped()) print_summary(out, report);
  for (const seam::Finding& finding : report.findings) {
    // Among many columns, or behind a filter, the detail is of those that have something to say.
    const bool quiet = finding.reported.empty() && finding.segmentation.warnings.empty();
    if (quiet && settings.grouped() && (settings.request.each || settings.request.filters())) continue;
    if (settings.grouped()) out << "\n== " << printable(group_title(finding.group, settings)) << " ==\n";
    if (finding.error.empty()) {
      print_answer(out, finding, settings);
    } else {
      out << "Failed: " << printable(worded(finding.error, finding.remedies)) << '\n';
    }
  }
  if (!report.notes.empty()) out << '\n';
  for (const std::string& note : report.notes) out << "Note: " << printable(note) << ".\n";
  return out.str();
}

}  // namespace cli
