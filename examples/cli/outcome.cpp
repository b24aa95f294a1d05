#include "outcome.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <new>
#include <utility>

#include "prepare/time/order.hpp"
#include "show/progress_bar.hpp"

namespace cli {

Report search_groups(const Input& input, const Settings& settings) {
  std::vector<Group> groups = split_groups(input, settings);
  const Order order = order_rows(input, settings);
  Report report{std::vector<Outcome>(groups.size()), input.notes, order.warning};
  if (!order.note.empty()) report.notes.push_back(order.note);
  std::size_t ungrouped = input.sheet.rows();
  for (const Group& group : groups) ungrouped -= group.rows.size();
  if (ungrouped > 0)
    report.notes.push_back("rows dropped because their group is missing: " + std::to_string(ungrouped));

  const int workers = static_cast<int>(std::min(groups.size(), static_cast<std::size_t>(settings.threads)));
  ProgressBar bar(groups.size());
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t index = next++; index < groups.size(); index = next++) {
      Outcome& outcome = report.outcomes[index];
      outcome.group = groups[index].name;
      double done = 0;
      const auto progress = [&](double share) { bar.advance(share - std::exchange(done, share)); };
      try {
        Series series(input, settings, std::move(groups[index]), order);
        Findings found = search(series, settings, settings.threads / workers, progress);
        outcome.answer = Answer{std::move(series), std::move(found)};
      } catch (const std::bad_alloc&) {
        outcome.error = "there is not enough memory for this search";
      } catch (const std::exception& error) {
        outcome.error = error.what();
      }
      progress(1);
    }
  };
  std::vector<std::future<void>> helpers;
  for (int helper = 1; helper < workers; ++helper) helpers.push_back(std::async(std::launch::async, work));
  work();
  for (std::future<void>& helper : helpers) helper.get();

  std::size_t dropped = 0;
  for (const Outcome& outcome : report.outcomes) dropped += outcome.answer ? outcome.answer->series.dropped() : 0;
  if (dropped > 0 && !settings.drop_missing)
    report.notes.push_back("rows left out because a cell is missing: " + std::to_string(dropped));
  return report;
}

}  // namespace cli
