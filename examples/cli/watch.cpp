#include "watch.hpp"

#include <algorithm>
#include <chrono>
#include <concepts>
#include <iostream>
#include <iterator>
#include <seam/watch.hpp>
#include <sstream>
#include <utility>

#include "load/batches.hpp"
#include "load/load.hpp"
#include "read/lines/feed.hpp"
#include "read/lines/trimmings.hpp"
#include "show/format.hpp"
#include "show/json.hpp"
#include "show/words.hpp"
#include "write/state.hpp"

namespace cli {
namespace {

/// Standard output holds the alarms alone.
void remark(const char* kind, const std::vector<std::string>& remarks, const char* ending = "") {
  for (const std::string& text : remarks) std::cerr << "seam: " << kind << ": " << printable(text) << ending << '\n';
}

/// An error of the state names its file, which is left as it is.
template <std::invocable Read>
auto from_state(const Settings& settings, Read read) try {
  return read();
} catch (const seam::Error& error) {
  throw Refusal(settings.state.value_or(""), ": ", worded(error.what(), error.remedies), "; remove it to start afresh");
}

/// One run of the watch, from any state to the end of its input.
class Watcher {
 public:
  explicit Watcher(const Settings& settings)
      : settings_(settings),
        state_(from_state(settings, [&] { return State::read(settings); }).value_or(State())),
        feed_(settings.files.front()) {}

  int run() {
    if (settings_.history) {
      Source source = Source::open(*settings_.history);
      Batches batches(source, settings_);
      if (!state_.watch.empty()) return follow(batches, restored(batches));
      const Table table = load(source, settings_);
      remark("note", worded(table.notes));
      return follow(batches, watch_after(table, settings_));
    }
    // Faults in the options are reported before any wait.
    static_cast<void>(seam::Watch(settings_.request, settings_.rows_for_a_false_alarm()));
    if (state_.watch.empty() && !read_first_lines() && settings_.state) {
      remark("note", {"there are too few rows yet to learn the noise; the state keeps them"});
      return 0;
    }
    if (state_.watch.empty()) {
      Batches batches(state_.first_lines, settings_);
      remark("note", worded(batches.notes()));
      return follow(batches, seam::Watch(batches.request(), settings_.rows_for_a_false_alarm()));
    }
    Batches batches = from_state(settings_, [&] { return Batches(state_.first_lines, settings_); });
    batches.restart(top_of(state_.first_lines, batches.top_lines()));
    return follow(batches, restored(batches));
  }

 private:
  static std::vector<std::string> top_of(const std::vector<std::string>& lines, std::size_t count) {
    return {lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(std::min(count, lines.size()))};
  }

  [[nodiscard]] seam::Watch restored(const Batches& batches) const {
    return from_state(settings_, [&] {
      return seam::Watch::restore(state_.watch, batches.request(), settings_.rows_for_a_false_alarm());
    });
  }

  /// No monitor judges a row before it has learnt from so many, so waiting for them delays no alarm. It returns false
  /// if the input ends first.
  bool read_first_lines() {
    constexpr auto sample = static_cast<std::size_t>(seam::detail::monitoring::first_rows);
    const auto blank = [](const std::string& line) { return trim(line).empty() || line.starts_with('#'); };
    lines_ = state_.first_lines;
    const std::vector<std::string> old = lines_;
    std::size_t end = 0;
    std::size_t filled = 0;
    for (std::size_t repeated = 0; filled < sample; ++end) {
      while (end == lines_.size() || (end == old.size() && repeated < old.size() && lines_[end] == old[repeated] &&
                                      is_heading(old[repeated]))) {
        if (end < lines_.size()) {
          lines_.erase(lines_.begin() + static_cast<std::ptrdiff_t>(end));
          ++repeated;
          continue;
        }
        state_.first_lines = lines_;
        state_.write(settings_);
        if (!feed_.read(lines_)) return false;
      }
      filled += blank(lines_[end]) ? 0 : 1;
    }
    state_.first_lines = top_of(lines_, end);
    return true;
  }

  /// Whether a line has no number among its cells, as a header or a title has none.
  static bool is_heading(std::string line) {
    if (trim(line).starts_with('{')) return false;
    std::ranges::replace_if(
        line, [](char c) { return std::string_view(",;|\t\"").find(c) != std::string_view::npos; }, ' ');
    std::istringstream words(line);
    return std::none_of(std::istream_iterator<std::string>(words), {}, is_value);
  }

  /// Returns whether an alarm fails the run.
  bool print(const std::vector<seam::Alarm>& alarms) const {
    for (const seam::Alarm& alarm : alarms) {
      std::cout << (settings_.json ? line_of(as_json(alarm)) : printable(sentence(alarm, settings_)) + '\n')
                << std::flush;
      if (!std::cout) throw Refusal("cannot write the output");
      if (settings_.request.fail_on_change && !settings_.state) break;
    }
    return settings_.request.fail_on_change && !alarms.empty();
  }

  void save(const seam::Watch& watch) {
    if (!settings_.state) return;
    state_.watch = watch.save();
    state_.write(settings_);
    saved_ = std::chrono::steady_clock::now();
  }

  /// Alarms are printed before the state is written, so a kill between the two repeats them, and loses none.
  int follow(Batches& batches, seam::Watch watch) {
    remark("note", watch.notes());
    bool failed = false;
    do {
      std::vector<std::string> faults;
      const seam::Watch::News news = watch.push(batches.next(std::exchange(lines_, {}), faults));
      faults.insert(faults.end(), news.faults.begin(), news.faults.end());
      remark("warning", faults, "; the row is skipped");
      failed = print(news.alarms) || failed;
      // A state must take in the rows that have already come, or they would be lost.
      if (failed && (!settings_.state || feed_.is_waiting())) break;
      if (feed_.is_waiting() || !news.alarms.empty() ||
          std::chrono::steady_clock::now() - saved_ > std::chrono::seconds(1))
        save(watch);
      if (!news.error.empty()) throw seam::Error(news.error, news.remedies);
    } while (feed_.read(lines_));
    save(watch);
    if (failed) return 3;
    if (watch.skipped() > 0)
      remark("note", {"rows skipped for a missing or a bad cell: " + std::to_string(watch.skipped())});
    if (watch.learning() > 0)
      remark("note", {counted(static_cast<std::size_t>(watch.learning()), "monitor") +
                      " had too few rows to learn the noise, and judged none"});
    return 0;
  }

  const Settings& settings_;
  State state_;
  Feed feed_;
  /// Those that have been read, and not yet taken.
  std::vector<std::string> lines_;
  std::chrono::steady_clock::time_point saved_;
};

}  // namespace

int watch(const Settings& settings) { return Watcher(settings).run(); }

}  // namespace cli
