#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "seam/analysis/report/arguments.hpp"
#include "seam/analysis/report/gate.hpp"
#include "seam/analysis/report/report.hpp"
#include "seam/analysis/weightless.hpp"
#include "seam/core/context.hpp"
#include "seam/series/terms.hpp"
#include "seam/series/when.hpp"

// One group of a series, from its rows to its finding.
namespace seam::detail {

/// Searches some rows as a request asks, from the finding's spec. It completes that, and sets the reason, sizes,
/// segmentation and path. The positions in those count the rows that it was given.
using Search = std::function<Spikes(Rows, const Request&, Context, Finding&)>;

/// What a group's search has to tell the user, besides its finding.
struct Remarks {
  Index filled_cells = 0;
  Index ties = 0;
  bool sorted = false;
  std::vector<Sentinel> sentinels{};
  Spikes spikes{};
};

/// Spreads the values of the kept rows over all the rows, one response after another.
inline Eigen::VectorXd over_all_rows(const Eigen::VectorXd& values, const RowMap& map) {
  const Index kept = size_of(map.kept);
  Eigen::VectorXd all = filled(values.size() / kept * map.rows, missing);
  for (Index i = 0; i < values.size(); ++i) all[i / kept * map.rows + map.kept[i % kept]] = values[i];
  return all;
}

/// Ends each warning with the option that would help.
inline void add_advice(Finding& finding) {
  for (Warning& warning : finding.segmentation.warnings) {
    std::string_view advice = words_for(warning.kind).advice;
    if (warning.kind == Warning::Kind::trend && finding.spec.model == Spec::Model::rank)
      advice = "--model quantile --trend";
    if (warning.kind == Warning::Kind::changing_noise && finding.spec.model == Spec::Model::joinpoint)
      advice = "--weights";
    if (!advice.empty()) warning.message += message(" (try ", advice, ")");
  }
}

/// The request that gives the same changes with no automatic choice: it names the model, and how the rows were ordered
/// and dropped.
inline Request spelled_out(Request request, const Finding& finding, const Selection& selection,
                           const LabelledTerms& terms) {
  request.spec = finding.spec;

  request.method = finding.method;
  request.responses = finding.responses;
  const bool axis_matters =
      selection.axis != nullptr && (selection.sorted || terms.uneven || terms.ties > 0 || selection.dropped > 0);
  // Ordering would move a row that has no time to the end, and with it the positions.
  const bool blanks = axis_matters && terms.ties == 0 && std::ranges::any_of(selection.order.list(), [&](Index row) {
                        return is_nan(selection.axis->values[at(row)]);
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
  const bool any_will_do = request.passes(0, 1) && request.direction == Request::Direction::any;
  for (std::size_t i = 0; i < finding.sizes.size(); ++i) {
    const Index change = finding.segmentation.change_points[i];
    if (change < since || (!known.empty() && !std::ranges::binary_search(known, change))) continue;
    const std::vector<Move>& moves = finding.sizes[i].moves;
    if (any_will_do || (!moves.empty() && passes(request, moves.front()))) finding.reported.push_back(i);
  }
}

/// Throws the error of a refused value again, with its line and column in the user's table.
[[noreturn]] inline void restate(const BadValue& bad, const Roles& roles, const Selection& selection) {
  const Variable* column = roles.responses.at(at(bad.in == BadValue::In::y ? bad.column : 0));
  if (bad.in == BadValue::In::weights) column = roles.weights;
  if (bad.in == BadValue::In::exposure) column = roles.exposure;
  if (bad.in == BadValue::In::trials) column = roles.trials;
  throw Error(roles.place(selection.row(bad.row), *column) + ": the value " + bad.problem);
}

inline Remarks analyse_group(const Roles& roles, Positions rows, const Request& request, const Context& context,
                             const Search& search, Finding& finding) {
  Selection selection(roles, request, std::move(rows));
  const Index since = request.since.empty() ? 0 : position_of(request.since, "--since", roles, selection);
  Positions known = known_changes(request.at, roles, selection);
  LabelledTerms terms(roles, selection, !request.no_intercept);
  Spikes spikes;
  try {
    Rows numbers = terms.take_rows(request.spec);
    finding.spec = request.spec;
    numbers.known = known;
    spikes = search(std::move(numbers), request, context, finding);
  } catch (const BadValue& bad) {
    restate(bad, roles, selection);
  } catch (const Overflow& error) {
    if (roles.offset == nullptr) throw;
    throw Error(message(error.what(), ", or give --exposure in place of --offset if its log was not taken"));
  }
  for (const Variable* response : roles.responses) finding.responses.push_back(response->name);
  finding.time = roles.label;
  finding.coefficients = terms.names(finding.spec);
  finding.shared = terms.shared_names(finding.season);
  if (roles.automatic) finding.equivalent = Arguments(spelled_out(request, finding, selection, terms)).words;

  Segmentation& found = finding.segmentation;
  found.warnings.insert(found.warnings.end(), selection.warnings.begin(), selection.warnings.end());

  add_advice(finding);

  const RowMap map{std::move(selection.kept), size_of(selection.order)};
  map.restore(found);
  for (PathStep& step : finding.path) map.restore(step.change_points);
  for (Eigen::VectorXd* values : {&found.fitted, &found.residuals, &finding.unseasoned})
    *values = over_all_rows(*values, map);
  map.restore(known);
  filter_changes(request, known, since, finding);
  finding.rows = selection.order.list();
  finding.dropped = selection.dropped;
  return {terms.filled_cells, roles.order == nullptr ? terms.ties : 0, selection.sorted, std::move(selection.sentinels),
          spikes};
}

}  // namespace seam::detail
