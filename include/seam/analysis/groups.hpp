#pragma once

#include <atomic>
#include <exception>
#include <new>
#include <string>
#include <utility>
#include <vector>

#include "seam/analysis/finding.hpp"
#include "seam/core/parallel.hpp"

namespace seam::detail {

/// An option that belongs to one model names it too.
inline void imply_model(std::string_view option, Spec::Model model, Spec& spec) {
  if (spec.model == Spec::Model::automatic) spec.model = model;
  require(spec.model == model, option, " belongs to --model ", name_of(model), ", but the model is ",
          name_of(spec.model));
}

inline void add_notes(const Roles& roles, const Request& request, const std::vector<Remarks>& remarks, Index ungrouped,
                      Report& report) {
  Remarks all;
  Index dropped = 0;
  for (const Remarks& some : remarks)
    all = {all.filled_cells + some.filled_cells, all.ties + some.ties, all.sorted || some.sorted};
  for (const Finding& finding : report.findings) dropped += finding.dropped;
  const auto note = [&](bool applies, const auto&... parts) {
    if (applies) report.notes.push_back(message(parts...));
  };
  const std::string label = roles.label ? in_quotes(roles.label->name) : "";
  note(all.sorted, "the rows did not run forwards in column ", label, ", so they are sorted by it, oldest first");
  note(all.ties > 0, "no change is placed between rows that share a value of column ", label);
  note(ungrouped > 0, "rows dropped because their group is missing: ", ungrouped);
  note(dropped > 0 && !request.drop_missing, "rows left out because a cell is missing: ", dropped);
  note(all.filled_cells > 0, "missing cells filled in from the same response's neighbouring rows: ", all.filled_cells);
}

/// Searches each group, on as many threads as the request allows. A group's failure goes into its finding and stops no
/// other, unless it is the whole series.
inline Report analyse_groups(const Series& series, Request request, const Search& search) {
  if (request.spec.quantile) imply_model("--quantile", Spec::Model::quantile, request.spec);
  if (request.spec.shape) imply_model("--shape", Spec::Model::negbin, request.spec);
  const Context shown{request.confidence, request.fitted, request.threads};
  shown.validate();
  const Roles roles(series, request);
  std::vector<Group> groups = split_groups(roles);
  Index ungrouped = series.rows();
  for (const Group& group : groups) ungrouped -= size_of(group.rows);

  Report report{.findings = std::vector<Finding>(groups.size())};
  std::vector<Remarks> remarks(groups.size());
  std::atomic<Index> finished = 0;
  parallel_for(size_of(groups), request.threads, [&](Index index, Index worker) {
    const double done = real(finished);
    Context context = shown;
    if (worker == 0)
      context.progress =
          Progress(request.progress).part(done / real(size_of(groups)), (done + 1) / real(size_of(groups)));
    Finding& finding = report.findings[at(index)];
    try {
      remarks[at(index)] = analyse_group(roles, std::move(groups[at(index)].rows), request, context, search, finding);
    } catch (const Error& error) {
      if (roles.group == nullptr) throw;
      finding = {.error = error.what()};
    } catch (const std::bad_alloc&) {
      if (roles.group == nullptr) throw;
      finding = {.error = "there is not enough memory for this search"};
    }
    finding.group = groups[at(index)].name;
    ++finished;
  });
  add_notes(roles, request, remarks, ungrouped, report);
  return report;
}

}  // namespace seam::detail
