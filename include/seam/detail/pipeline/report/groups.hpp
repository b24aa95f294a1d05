#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/pipeline/report/finding.hpp"

namespace seam::detail {

/// What a group's search has to tell the user, besides its finding.
struct Remarks {
  Index filled_cells = 0;
  Index ties = 0;
  bool sorted = false;
  std::vector<Sentinel> sentinels{};
  Spikes spikes{};
};

/// Runs one group as its request asks, and so fills in its finding.
using GroupRun = std::function<void(ReportedGroup&, const Context&)>;

inline Remarks analyse_group(const Roles& roles, Positions rows, const Request& request, const Context& context,
                             const GroupRun& search, Finding& finding) {
  ReportedGroup group(roles, request, std::move(rows), finding);
  try {
    search(group, context);
  } catch (const Overflow& error) {
    if (roles.offset == nullptr) throw;
    fail(error.what(), ", or give the offset as an exposure if its log was not taken", Remedy{"exposure"});
  }
  return {group.terms.filled_cells, roles.order == nullptr ? group.terms.ties : 0, group.selection.sorted,
          std::move(group.selection.sentinels), group.spikes};
}

inline void add_notes(const Roles& roles, const Request& request, const std::vector<Remarks>& remarks, Index ungrouped,
                      Report& report) {
  Remarks all;
  Index dropped = 0;
  std::map<std::pair<std::string, double>, Index> sentinels;
  for (const Remarks& some : remarks) {
    all = {all.filled_cells + some.filled_cells, all.ties + some.ties, all.sorted || some.sorted};
    for (const Sentinel& one : some.sentinels) sentinels[{one.column->name, one.value}] += one.cells;
  }
  std::size_t filtered = 0;
  for (const Finding& finding : report.findings) {
    dropped += finding.dropped;
    filtered += finding.sizes.size() - finding.reported.size();
  }
  const auto note = [&](bool applies, const auto&... parts) {
    if (applies) report.notes.push_back(message(parts...));
  };
  const std::string label = roles.label ? in_quotes(roles.label->name) : "";
  note(all.sorted, "the rows did not run forwards in column ",
       roles.dates != nullptr ? in_quotes(roles.dates->name) : label, ", so they are sorted by it, oldest first");
  for (const auto& [what, cells] : sentinels)
    note(true, "cells of column ", in_quotes(what.first), " that hold ", what.second,
         ", far from its other values, are taken as missing: ", cells);
  note(all.ties > 0, "no change is placed between rows that share a value of column ", label);
  note(filtered > 0, "changes that are in the fit, but ",
       request.at.empty() ? "do not pass the filter: " : "are not reported: ", filtered);
  note(ungrouped > 0, "rows dropped because their group is missing: ", ungrouped);
  note(dropped > 0 && !request.drop_missing, "rows left out because a cell is missing: ", dropped);
  note(all.filled_cells > 0, "missing cells filled in from the same response's neighbouring rows: ", all.filled_cells);
}

/// Searches each group, or each response in each, on as many threads as the request allows. A failure goes into its
/// finding and stops no other, unless there is just the one series.
inline Report analyse_groups(const Series& series, const Request& request, const GroupRun& search) {
  const Heartbeat heartbeat(request.progress);
  const Context shown{request.confidence, request.fitted, request.threads, {}, request.path};
  shown.validate();
  const Roles roles(series, request);
  std::vector<Group> groups = split_groups(roles);
  Index ungrouped = series.rows();
  for (const Group& group : groups) ungrouped -= size_of(group.rows);

  const Index columns = request.each ? size_of(roles.responses) : 1;
  const Index count = size_of(groups) * columns;
  const bool alone = roles.group == nullptr && !request.each;
  Report report{.findings = std::vector<Finding>(to_size(count))};
  std::vector<Remarks> remarks(to_size(count));
  std::atomic<Index> finished = 0;
  parallel_for(count, request.threads, [&](Index index, Index worker) {
    Context context = shown;
    if (worker == 0) context.progress = Progress(request.progress).share(finished, count);
    Group& group = groups[to_size(index / columns)];
    Roles own = roles;
    if (request.each) own.responses = {roles.responses[to_size(index % columns)]};
    Finding& finding = report.findings[to_size(index)];
    try {
      Positions rows = request.each ? group.rows : std::move(group.rows);
      remarks[to_size(index)] = analyse_group(own, std::move(rows), request, context, search, finding);
    } catch (const Error& error) {
      if (alone) throw;
      finding = {.error = error.what(), .remedies = error.remedies};
    } catch (const std::bad_alloc&) {
      if (alone) throw;
      finding = {.error = "there is not enough memory for this search"};
    }
    finding.group = series_name(roles, request, group.name, *own.responses.front());
    ++finished;
  });
  add_notes(roles, request, remarks, ungrouped, report);
  std::vector<Spikes> spikes(remarks.size());
  std::ranges::transform(remarks, spikes.begin(), &Remarks::spikes);
  if (request.fail_on_change) apply_gate(request, spikes, report);
  return report;
}

}  // namespace seam::detail
