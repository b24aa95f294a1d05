#include "show/table.hpp"

#include <algorithm>
#include <sstream>

#include "read/text/text.hpp"
#include "show/advice.hpp"
#include "show/format.hpp"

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
std::string carried_by(const Series& series, Eigen::VectorXd shares) {
  constexpr int most = 4;
  std::string text;
  for (int shown = 0; shown < most && shares.maxCoeff() >= 0.005; ++shown) {
    Eigen::Index largest = 0;
    const double percent = std::round(100 * shares.maxCoeff(&largest));
    text +=
        (shown > 0 ? ", " : "") + series.response_name(static_cast<std::size_t>(largest)) + ' ' + number(percent) + '%';
    shares[largest] = 0;
  }
  return text;
}

void print_changes(std::ostream& out, const Answer& answer, const Settings& settings) {
  const Series& series = answer.series;
  const std::optional<std::size_t> labels = series.input().roles.label();
  const std::string interval = number(100 * settings.level()) + "% interval";
  const std::vector<Eigen::VectorXd>& shares = answer.found.best.contributions;
  std::vector<Row> rows{{"after row", interval, labels ? "new from " + series.input().sheet.column(*labels).name() : "",
                         labels ? interval : "", "evidence", shares.empty() ? "" : "carried by"}};
  for (const seam::Change& change : answer.found.best.changes) {
    rows.push_back({std::to_string(series.position(change.position)),
                    span(std::to_string(series.position(change.low)), std::to_string(series.position(change.high))),
                    short_label(series, change.position),
                    labels ? span(short_label(series, change.low), short_label(series, change.high)) : "",
                    number(change.evidence), shares.empty() ? "" : carried_by(series, shares[rows.size() - 1])});
  }
  out << "\nChanges\n";
  print_rows(out, rows, "rlllrl");
}

void print_coefficients(std::ostream& out, const std::vector<std::string>& names, const Eigen::VectorXd& values,
                        const Eigen::VectorXd& errors, bool sparse) {
  std::vector<Row> rows{{"", "coefficient", "std. error"}};
  for (Eigen::Index j = 0; j < values.size(); ++j) {
    const bool estimated = values[j] != 0 || errors[j] != 0;
    if (!estimated && sparse) continue;
    rows.push_back({names[static_cast<std::size_t>(j)], number(values[j]), estimated ? number(errors[j], 3) : "-"});
  }
  print_rows(out, rows, "lrr");
}

void print_covariance(std::ostream& out, const Series& series, const Eigen::MatrixXd& covariance) {
  std::vector<Row> rows{{"covariance"}};
  for (Eigen::Index j = 0; j < covariance.rows(); ++j) {
    rows.front().push_back(series.response_name(static_cast<std::size_t>(j)));
    Row row{rows.front().back()};
    for (Eigen::Index k = 0; k <= j; ++k) row.push_back(number(covariance(j, k)));
    rows.push_back(row);
  }
  print_rows(out, rows, 'l' + std::string(rows.size() - 1, 'r'));
}

void print_segment(std::ostream& out, const Answer& answer, const seam::Segment& segment) {
  const Series& series = answer.series;
  out << ": rows " << series.position(segment.begin) + 1 << " to " << series.position(segment.end);
  if (series.input().roles.label())
    out << " (" << printable(span(short_label(series, segment.begin), short_label(series, segment.end - 1))) << ')';
  out << ", cost " << number(segment.cost) << (segment.deviation > 0 ? ", noise " + number(segment.deviation) : "")
      << (segment.separated ? ", separated" : "") << (segment.rank_deficient ? ", rank-deficient" : "")
      << (segment.converged ? "" : ", not converged") << '\n';
  print_coefficients(out, answer.found.names, segment.coefficients, segment.standard_errors,
                     answer.found.model == "lasso");
  if (segment.covariance.size() > 0) print_covariance(out, series, segment.covariance);
}

void print_path(std::ostream& out, const Answer& answer) {
  std::vector<Row> rows{{"penalty from", "to", "cost", "changes", "after rows"}};
  for (const seam::PathStep& step : answer.found.path) {
    std::string places;
    for (const seam::Index change : step.change_points) places += std::to_string(answer.series.position(change)) + ' ';
    rows.push_back({number(step.penalty_from), number(step.penalty_to), number(step.cost, 6),
                    std::to_string(step.change_points.size()), places});
  }
  out << "\nPenalty path\n";
  print_rows(out, rows, "rrrrl");
}

void print_choice(std::ostream& out, const Answer& answer, const Settings& settings) {
  const std::size_t responses = answer.series.input().roles.responses.size();
  out << (responses > 1 ? "The " + counted(responses, "column") + " are"
                        : "Column " + printable(quote(answer.series.response_name(0))) + " is")
      << " read as " << answer.found.best.choice->reason << ".\nThe same answer:";
  for (const std::string& word : model_arguments(answer, settings)) out << ' ' << (word.empty() ? "\"\"" : word);
  out << '\n';
}

void print_outliers(std::ostream& out, const Answer& answer) {
  constexpr std::size_t most = 20;
  const std::vector<seam::Index>& outliers = answer.found.best.outliers;
  out << "\nOutliers set aside, by row:";
  for (std::size_t i = 0; i < std::min(outliers.size(), most); ++i)
    out << ' ' << answer.series.row_number(outliers[i]) + 1;
  if (outliers.size() > most) out << " and " << outliers.size() - most << " more";
  out << '\n';
}

/// What follows the model's name.
std::string particulars(const Findings& found, const Settings& settings) {
  std::string text = found.model == "quantile" ? ' ' + number(settings.quantile.value_or(0.5), 6) : "";
  int parts = 0;
  const auto add = [&](const std::string& part) { text += (parts++ == 0 ? " with " : " and ") + part; };
  if (found.best.shape > 0) add("shape " + number(found.best.shape));
  if (settings.lags > 0) add(counted(static_cast<std::size_t>(settings.lags), "lag"));
  if (found.trend) add("a trend");
  if (found.season > 0) add("a season of " + std::to_string(found.season));
  return text;
}

void print_answer(std::ostream& out, const Answer& answer, const Report& report, const Settings& settings) {
  const seam::Segmentation& best = answer.found.best;
  out << counted(best.change_points.size(), "change") << " in "
      << counted(answer.series.position(answer.series.size()), "row");
  if (settings.drop_missing || answer.series.dropped() > 0)
    out << ", " << answer.series.dropped() << " of them dropped for missing cells";
  out << "\nmodel " << answer.found.model << particulars(answer.found, settings) << ", method " << settings.method
      << ", penalty " << number(best.penalty, 5) << ", dispersion " << number(best.dispersion) << ", minimum segment "
      << best.min_segment << ", objective " << number(best.objective, 7) << '\n';
  if (best.optimal) out << "This is proved to be the optimum.\n";
  if (best.shared.size() > 0)
    out << "The shared coefficients and the changes are fitted in turn, which is not exact.\n";
  else if (settings.method == "exact" && !best.optimal)
    out << "This is not proved to be the optimum, which is at least " << number(best.lower_bound, 7) << ".\n";
  if (best.choice) print_choice(out, answer, settings);
  if (settings.stats) out << "search time " << number(answer.found.seconds, 3) << " s\n";
  if (!best.changes.empty()) print_changes(out, answer, settings);
  if (!best.outliers.empty()) print_outliers(out, answer);
  for (std::size_t index = 0; index < best.segments.size(); ++index) {
    out << "\nSegment " << index + 1;
    print_segment(out, answer, best.segments[index]);
  }
  if (best.shared.size() > 0) {
    out << "\nShared by all segments\n";
    print_coefficients(out, answer.found.shared_names, best.shared, best.shared_errors, false);
  }
  if (settings.path) print_path(out, answer);
  const std::vector<Caution> cautions = cautions_for(answer, report);
  if (!cautions.empty()) out << '\n';
  for (const Caution& caution : cautions) out << "Warning: " << printable(caution.message) << ".\n";
}

}  // namespace

std::string as_table(const Report& report, const Settings& settings) {
  std::ostringstream out;
  for (const Outcome& outcome : report.outcomes) {
    if (&outcome != &report.outcomes.front()) out << '\n';
    if (settings.group_by) out << "== " << printable(*settings.group_by + " " + outcome.group) << " ==\n";
    if (outcome.answer) {
      print_answer(out, *outcome.answer, report, settings);
    } else {
      out << "Failed: " << printable(outcome.error) << '\n';
    }
  }
  if (!report.notes.empty()) out << '\n';
  for (const std::string& note : report.notes) out << "Note: " << printable(note) << ".\n";
  return out.str();
}

}  // namespace cli
