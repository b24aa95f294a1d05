#include <algorithm>
#include <exception>
#include <functional>
#include <iostream>
#include <new>
#include <seam/auto.hpp>

#include "arguments.hpp"
#include "load/files/files.hpp"
#include "load/load.hpp"
#include "platform.hpp"
#include "read/text/text.hpp"
#include "show/fitted.hpp"
#include "show/json.hpp"
#include "show/picture/plot.hpp"
#include "show/summary.hpp"
#include "show/table.hpp"
#include "watch.hpp"
#include "write/outputs.hpp"
#include "write/progress_bar.hpp"
#include "write/replace_file.hpp"

namespace {

void complain(const std::string& message) { std::cerr << "seam: " << cli::printable(message) << '\n'; }

seam::Report search(const cli::Table& table) {
  cli::ProgressBar bar;
  seam::Request request = table.request;
  request.progress = [&bar](double share) {
    bar.show(share);
    return true;
  };
  seam::Report report = seam::detect(table.series, request);
  cli::add_remarks(table, report);
  return report;
}

/// An error names the file, since its lines are not those of the file that was searched.
std::vector<seam::Prediction> predict(const cli::Table& table, const seam::Finding& finding,
                                      const cli::Settings& settings) try {
  if (!settings.predict) return {};
  cli::Source source = cli::Source::open(*settings.predict);
  return finding.predict(cli::load(source, cli::for_new_rows(settings, table.request, finding)).series);
} catch (const seam::Error& error) {
  throw cli::Refusal("the file of --predict: ", cli::worded(error.what(), error.remedies));
}

/// Writes each output whatever becomes of the others, and says whether all were written.
bool write_all(const seam::Report& report, const std::vector<seam::Prediction>& predictions,
               const cli::Settings& settings) {
  cli::survive_failed_writes();
  bool written = true;
  const auto attempt = [&](bool wanted, const std::function<void()>& write) {
    try {
      if (wanted) write();
    } catch (const std::exception& error) {
      complain(error.what());
      written = false;
    }
  };
  attempt(true, [&] {
    if (settings.markdown) return cli::print(cli::as_markdown(report, settings));
    if (!settings.json) return cli::print(cli::as_table(report, settings) + cli::as_table(predictions, settings));
    cli::Json json = cli::as_json(report, settings);
    if (settings.predict) json["predictions"] = cli::as_json(predictions);
    cli::print(cli::line_of(json));
  });
  attempt(settings.plot.has_value(), [&] { cli::replace_file(*settings.plot, cli::as_svg(report, settings)); });
  attempt(settings.fitted.has_value(), [&] { cli::replace_file(*settings.fitted, cli::as_csv(report, settings)); });
  return written;
}

int run(cli::Settings settings) {
  const cli::Table table = cli::load_files(settings);
  const seam::Report report = search(table);

  const auto failed = [](const seam::Finding& finding) { return !finding.error.empty(); };
  const auto failure = [](const seam::Finding& finding) {
    return "group " + cli::quote(finding.group) + ": " + cli::worded(finding.error, finding.remedies);
  };
  if (std::ranges::all_of(report.findings, failed)) throw cli::Refusal(failure(report.findings.front()));
  if (!write_all(report, predict(table, report.findings.front(), settings), settings)) return 2;
  for (const seam::Finding& finding : report.findings) {
    if (failed(finding)) complain(failure(finding));
  }
  const auto changed = [](const seam::Finding& finding) { return !finding.reported.empty(); };
  if (settings.request.fail_on_change && std::ranges::any_of(report.findings, changed)) return 3;
  return std::ranges::any_of(report.findings, failed) ? 1 : 0;
}

}  // namespace

int main(int count, char** arguments) {
  cli::use_the_best_build(arguments);
  cli::keep_freed_memory();
  try {
    const std::optional<cli::Settings> settings = cli::parse_arguments(count, arguments);
    if (!settings) return 0;
    cli::refuse_clashes(*settings);
    return settings->watch ? cli::watch(*settings) : run(*settings);
  } catch (const std::bad_alloc&) {
    complain("there is not enough memory for this file");
    return 2;
  } catch (const seam::Error& error) {
    complain(cli::worded(error.what(), error.remedies));
    return 2;
  } catch (const std::exception& error) {
    complain(error.what());
    return 2;
  }
}
