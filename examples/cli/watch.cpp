#include "watch.hpp"

#include <iostream>
#include <seam/watch.hpp>

#include "load/batches.hpp"
#include "load/load.hpp"
#include "read/lines/feed.hpp"
#include "show/format.hpp"
#include "show/json.hpp"
#include "show/words.hpp"

namespace cli {
namespace {

/// Standard output holds the alarms alone.
void remark(const char* kind, const std::vector<std::string>& remarks, const char* ending = "") {
  for (const std::string& text : remarks) std::cerr << "seam: " << kind << ": " << printable(text) << ending << '\n';
}

int follow(Feed& feed, std::vector<std::string> lines, Batches& batches, seam::Watch watch, const Settings& settings) {
  remark("note", watch.notes());
  do {
    std::vector<std::string> faults;
    const seam::Watch::News news = watch.push(batches.next(lines, faults));
    faults.insert(faults.end(), news.faults.begin(), news.faults.end());
    remark("warning", faults, "; the row is skipped");
    for (const seam::Alarm& alarm : news.alarms) {
      std::cout << (settings.json ? line_of(as_json(alarm)) : printable(sentence(alarm, settings)) + '\n')
                << std::flush;
      if (!std::cout) throw Refusal("cannot write the output");
      if (settings.request.fail_on_change) return 3;
    }
    if (!news.error.empty()) throw seam::Error(news.error, news.remedies);
    lines.clear();
  } while (feed.read(lines));
  if (watch.skipped() > 0)
    remark("note", {"rows skipped for a missing or a bad cell: " + std::to_string(watch.skipped())});
  if (watch.learning() > 0)
    remark("note", {counted(static_cast<std::size_t>(watch.learning()), "monitor") +
                    " had too few rows to learn the noise, and judged none"});
  return 0;
}

}  // namespace

int watch(const Settings& settings) {
  Feed feed(settings.file);
  if (settings.history) {
    Source source = Source::open(*settings.history);
    const Table table = load(source, settings);
    remark("note", worded(table.notes));
    Batches batches(source, settings);
    return follow(feed, {}, batches, watch_after(table, settings), settings);
  }
  // Faults in the options are reported before any wait.
  static_cast<void>(seam::Watch(settings.request, settings.rows_for_a_false_alarm()));
  // No monitor judges a row before it has learnt from so many, so waiting for them delays no alarm.
  constexpr auto sample = static_cast<std::size_t>(seam::detail::monitoring::first_rows);
  std::vector<std::string> lines;
  const auto blank = [](const std::string& line) { return trim(line).empty() || line.starts_with('#'); };
  std::size_t end = 0;
  for (std::size_t filled = 0; filled < sample && (end < lines.size() || feed.read(lines)); ++end)
    filled += blank(lines[end]) ? 0 : 1;
  Batches batches({lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(end)}, settings);
  remark("note", worded(batches.notes()));
  return follow(feed, std::move(lines), batches, seam::Watch(batches.request(), settings.rows_for_a_false_alarm()),
                settings);
}

}  // namespace cli
