#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/pipeline/driver.hpp"
#include "seam/detail/pipeline/report/account.hpp"
#include "seam/detail/pipeline/report/classes.hpp"
#include "seam/detail/pipeline/report/forecast.hpp"
#include "seam/detail/pipeline/report/gate.hpp"
#include "seam/detail/pipeline/report/patterns.hpp"
#include "seam/detail/table/tabulate.hpp"
#include "seam/detail/table/terms.hpp"
#include "seam/detail/table/when.hpp"
#include "seam/report.hpp"

// One group of a series, from its rows to its finding.
namespace seam::detail {

/// Spreads the values of the kept rows over all the rows, one response after another.
inline Eigen::VectorXd over_all_rows(const Eigen::VectorXd& values, const RowMap& map) {
  const Index kept = size_of(map.kept);
  Eigen::VectorXd all = filled(values.size() / kept * map.rows, missing);
  for (Index i = 0; i < values.size(); ++i) all[i / kept * map.rows + map.kept[i % kept]] = values[i];
  return all;
}

/// The request that gives the same changes with no automatic choice: it names the model, and how the rows were ordered
/// and dropped.
inline Request spelled_out(Request request, const Finding& finding, const Selection& selection,
                           const LabelledTerms& terms) {
  request.progress = nullptr;
  request.spec = finding.spec;

  request.method = finding.method;
  request.responses = finding.responses;
  const bool axis_matters =
      selection.axis != nullptr && (selection.sorted || terms.uneven || terms.ties > 0 || selection.dropped > 0);
  // Ordering would move a row that has no time to the end, and with it the positions.
  const bool blanks = axis_matters && terms.ties == 0 && std::ranges::any_of(selection.order.list(), [&](Index row) {
                        return is_nan(selection.axis->values[to_size(row)]);
                      });
  if (axis_matters && !blanks && request.order_by.empty()) {
    request.order_by = selection.axis->name;
    request.row_order = Request::RowOrder::by_labels;
  }
  if (request.order_by.empty() && finding.time &&
      (blanks || (selection.sorted && tells_time(*finding.time)) || !finding.periods.empty()))
    request.time = finding.time->name;
  request.fill_missing = request.fill_missing || terms.filled_cells > 0;
  // The other groups must not fail under the same arguments.
  request.drop_missing = request.drop_missing || selection.dropped > 0 || !request.group_by.empty();
  return request;
}

/// The changes that are asked about, from `since` on, in which something passes the filters. `known` is in the
/// positions of the finding.
inline void filter_changes(const Request& request, const Positions& known, Index since, Finding& finding) {
  const bool any_will_do = request.passes(0, 1) && request.direction == Request::Direction::any && request.only.empty();
  for (std::size_t i = 0; i < finding.sizes.size(); ++i) {
    const Index change = finding.segmentation.change_points[i];
    if (change < since || (!request.at.empty() && !std::ranges::binary_search(known, change))) continue;
    const std::vector<Move>& moves = finding.sizes[i].moves;
    if (any_will_do || (!moves.empty() && passes(request, moves.front()))) finding.reported.push_back(i);
  }
}

/// A group as the source of a run that ends in a finding.
struct ReportedGroup : TableGroup {
  /// It must outlive the group.
  Finding& finding;
  Index since;
  Spikes spikes{};

  ReportedGroup(const Roles& columns, const Request& asked, Positions rows, Finding& found)
      : TableGroup(columns, asked, std::move(rows)),
        finding(found),
        since(request.since.empty() ? 0 : position_of(request.since, "since", roles, selection)) {}

  Rows tabulate() {
    Rows rows = TableGroup::tabulate();
    typical_.emplace(rows);
    if ((request.filters() || request.fail_on_change) && !request.spec.changes && !request.path) rows_ = rows;
    began_ = std::chrono::steady_clock::now();
    return rows;
  }

  /// The rows with one more known change, if a filter or a gate should see one in the last rows. Otherwise none.
  Rows with_late_change(const Solution& solution) {
    Rows rows = std::exchange(rows_, {});
    const std::optional<Index> late =
        rows.count > 0 && solution.engine.mean
            ? late_change(solution, regressors(solution),
                          request.fail_on_change && (request.each || roles.group != nullptr))
            : std::nullopt;
    if (late) rows.known = merged({rows.known, {*late}});
    return late ? rows : Rows{};
  }

  void account(Solution& solution) {
    finding.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
    if (solution.engine.classes) return account_for_classes(solution, request, finding);
    const Regressors own = regressors(solution);
    account_for_changes(solution, own, request, finding);
    if (request.fail_on_change) spikes = spikes_of(solution, own);
  }

 private:
  [[nodiscard]] Regressors regressors(const Solution& solution) const {
    return {solution.rows, solution.engine, solution.spec, typical_.value().centres(solution)};
  }

  std::optional<Typical> typical_;
  Rows rows_;
  std::chrono::steady_clock::time_point began_;
};

/// The last stage, for a group: its finding gets the user's units, names and positions.
inline void restore(Solution& solution, ReportedGroup& group) {
  Finding& finding = group.finding;
  Selection& selection = group.selection;
  restore_scale(solution);
  finding.spec = solution.completed();
  finding.season = solution.phased;
  finding.panel = group.roles.unit != nullptr;
  finding.periods = solution.seasons.periods();
  if (solution.spec.season > 0) finding.periods.insert(finding.periods.begin(), to_double(solution.spec.season));
  if (group.request.fitted && solution.engine.mean) describe_seasons(solution, finding);
  if (group.request.fitted) finding.predict = forecast_of(solution, group);
  for (const Variable* response : group.roles.responses) finding.responses.push_back(response->name);
  finding.time = group.roles.label;
  finding.coefficients = group.terms.names(finding.spec);
  finding.shared = group.terms.shared_names(finding.season);
  if (group.roles.automatic) finding.equivalent = spelled_out(group.request, finding, selection, group.terms);

  Segmentation& found = finding.segmentation = std::move(solution.fit.found);
  found.warnings.insert(found.warnings.end(), selection.warnings.begin(), selection.warnings.end());
  const RowMap map{std::move(selection.kept), size_of(selection.order)};
  map.restore(found);
  finding.path = std::move(solution.path);
  for (PathStep& step : finding.path) map.restore(step.change_points);
  for (Eigen::VectorXd* values : {&found.fitted, &found.residuals, &finding.unseasoned, &finding.carried})
    *values = over_all_rows(*values, map);
  map.restore(group.known);
  filter_changes(group.request, group.known, group.since, finding);
  finding.rows = selection.order.list();
  finding.dropped = selection.dropped;
}

}  // namespace seam::detail
