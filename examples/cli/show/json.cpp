#include "show/json.hpp"

#include <functional>

#include "options.hpp"
#include "show/format.hpp"
#include "show/words.hpp"

namespace cli {
namespace {

template <class Items, class Convert>
Json array_of(const Items& items, Convert convert) {
  Json array = Json::array();
  for (const auto& item : items) array.push_back(convert(item));
  return array;
}

Json by_name(const std::vector<std::string>& names, const Eigen::VectorXd& values) {
  Json::object_t named;
  // The names are distinct, and the map's own insertion would search all those before each.
  for (Eigen::Index j = 0; j < values.size(); ++j)
    named.emplace_back(names[static_cast<std::size_t>(j)], values[j] + 0.0);
  return named;
}

void add_covariance(const Eigen::MatrixXd& covariance, Json& json) {
  for (const auto& row : covariance.rowwise()) json["covariance"].push_back(array_of(row, std::identity()));
}

Json segment_json(const seam::Finding& finding, const seam::Segment& segment) {
  Json json{{"begin", segment.begin},
            {"end", segment.end},
            {"cost", segment.cost},
            {"coefficients", by_name(finding.coefficients, segment.coefficients)},
            {"standard_errors", by_name(finding.coefficients, segment.standard_errors)},
            {"separated", segment.separated},
            {"rank_deficient", segment.rank_deficient},
            {"converged", segment.converged}};
  if (finding.time) {
    json["from"] = finding.label(segment.begin);
    json["to"] = finding.label(segment.end - 1);
  }
  if (segment.deviation > 0) json["deviation"] = segment.deviation;
  add_covariance(segment.covariance, json);
  return json;
}

Json estimate_json(const char* name, const seam::Estimate& estimate) {
  return {{name, estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
}

Json size_json(const seam::Finding& finding, const seam::Size& size) {
  Json json{{"before", size.level.before}, {"after", size.level.after}};
  json.update(estimate_json("difference", size.difference));
  Json& kinds = json["kinds"] = Json::array();
  for (const seam::Move& move : size.moves) {
    if (std::count(kinds.begin(), kinds.end(), Json(name_of(move.kind))) == 0) kinds.push_back(name_of(move.kind));
  }
  json["changed"] = size.changed;
  if (finding.spec.is_nonparametric()) json["columns"] = columns_that_differ(finding, size);
  const auto pattern = std::ranges::find(size.moves, seam::Move::Kind::pattern, &seam::Move::kind);
  if (pattern != size.moves.end())
    json.update({{"period_before", pattern->sides.before}, {"period_after", pattern->sides.after}});

  if (size.adjusted) json["adjusted"] = estimate_json("difference", *size.adjusted);
  json["ratio"] = nullptr;
  for (const auto& [name, ratio] : {std::pair{"ratio", size.ratio}, {"odds_ratio", size.odds_ratio}}) {
    if (ratio)
      json.update(
          {{name, ratio->value}, {name + std::string("_low"), ratio->low}, {name + std::string("_high"), ratio->high}});
  }
  for (const auto& [name, sides] :
       {std::pair{"slope", size.slope}, {"yearly_percent", size.yearly_percent}, {"deviation", size.deviation}}) {
    if (sides)
      json.update({{name + std::string("_before"), sides->before}, {name + std::string("_after"), sides->after}});
  }
  if (finding.responses.size() > 1) json["response"] = finding.responses[static_cast<std::size_t>(size.response)];
  Json::object_t coefficients;
  for (std::size_t j = 0; j < size.coefficients.size(); ++j)
    coefficients.emplace_back(finding.coefficients[j], estimate_json("difference", size.coefficients[j]));
  if (!coefficients.empty()) json["coefficients"] = std::move(coefficients);
  if (size.total_effect) json["effect"] = estimate_json("total", *size.total_effect);
  return json;
}

/// The keys that only some models have.
void add_particulars(const seam::Finding& finding, Json& json) {
  const seam::Segmentation& best = finding.segmentation;
  const seam::Spec& spec = finding.spec;
  if (spec.quantile) json["quantile"] = *spec.quantile;
  if (spec.shape) json["shape"] = *spec.shape;
  if (spec.lags > 0) json["lags"] = spec.lags;
  if (finding.season > 0) json["season"] = finding.season;
  json["seasons"] = finding.periods;
  json["scale"] = spec.log ? "log" : "plain";
  if (best.shared.size() > 0) {
    json["shared"] = {{"coefficients", by_name(finding.shared, best.shared)},
                      {"standard_errors", by_name(finding.shared, best.shared_errors)}};
  }
  if (finding.responses.size() == 1 && finding.outcome.empty()) return;
  json["responses"] = finding.responses;
  add_covariance(best.covariance, json);
  json["contributions"] =
      array_of(best.contributions, [&](const Eigen::VectorXd& shares) { return by_name(finding.responses, shares); });
}

void add_finding(const seam::Finding& finding, const Settings& settings, Json& json) {
  const seam::Request& request = settings.request;
  const seam::Segmentation& best = finding.segmentation;
  json["rows"] = finding.rows.size();
  if (request.drop_missing || finding.dropped > 0) json["dropped"] = finding.dropped;
  json["model"] = name_of(finding.spec.model);
  if (settings.automatic()) {
    json["reason"] = finding.reason;
    json["equivalent"] = arguments_for(finding.equivalent.value(), settings);
  }
  json["method"] = name_of(finding.method);
  json["penalty"] = best.penalty;
  json["dispersion"] = best.dispersion;
  json["min_segment"] = best.min_segment;
  json["objective"] = best.objective;
  if (request.method == seam::Request::Method::exact) {
    json["lower_bound"] = has_bound(best) ? Json(best.lower_bound) : Json();
    json["optimal"] = best.optimal;
  }
  json["change_points"] = best.change_points;
  if (finding.time)
    json["labels"] = array_of(best.change_points, [&](seam::Index change) { return finding.label(change); });
  json["sizes"] = array_of(finding.sizes, [&](const seam::Size& size) { return size_json(finding, size); });
  json["p_values"] = finding.p_values;
  if (request.filters() || request.fail_on_change || !request.at.empty())
    json["reported"] = array_of(finding.reported, [&](std::size_t change) { return best.change_points[change]; });
  if (settings.confidence) {
    json["intervals"] =
        array_of(best.changes, [](const seam::Change& change) { return Json{change.low, change.high}; });
    json["evidence"] = array_of(best.changes, [](const seam::Change& change) { return change.evidence; });
  }
  if (settings.automatic() || finding.spec.outliers || finding.spec.clip) json["outliers"] = best.outliers;
  add_particulars(finding, json);
  json["segments"] =
      array_of(best.segments, [&](const seam::Segment& segment) { return segment_json(finding, segment); });
  if (request.path) {
    json["path"] = array_of(finding.path, [](const seam::PathStep& step) {
      return Json{{"penalty_from", step.penalty_from},
                  {"penalty_to", step.penalty_to},
                  {"cost", step.cost},
                  {"change_points", step.change_points}};
    });
  }
  json["warnings"] = array_of(best.warnings, [](const seam::Warning& warning) {
    return Json{{"kind", name_of(warning.kind)}, {"message", worded(warning)}};
  });
  if (settings.stats) json["search_seconds"] = finding.seconds;
}

}  // namespace

Json as_json(const seam::Report& report, const Settings& settings) {
  Json json{{"format", 1}};
  for (const seam::Finding& finding : report.findings) {
    Json& target = settings.grouped() ? json["groups"].emplace_back(Json{{"group", finding.group}}) : json;
    if (finding.error.empty()) {
      add_finding(finding, settings, target);
    } else {
      target["error"] = worded(finding.error, finding.remedies);
    }
  }
  json["notes"] = report.notes;
  return json;
}

Json as_json(const std::vector<seam::Prediction>& predictions) {
  return array_of(predictions, [](const seam::Prediction& one) {
    return Json{{"value", one.value},
                {"low", one.low},
                {"high", one.high},
                {"row_low", one.row_low},
                {"row_high", one.row_high}};
  });
}

Json as_json(const seam::Alarm& alarm) {
  Json json{
      {"alarm", alarm.rows}, {"change_point", alarm.change_point}, {"before", alarm.before}, {"after", alarm.after}};
  if (!alarm.label.empty()) json["label"] = alarm.label;
  if (!alarm.group.empty()) json["group"] = alarm.group;
  if (alarm.coefficients != std::vector<std::string>{"(intercept)"}) {
    json["coefficients_before"] = by_name(alarm.coefficients, alarm.coefficients_before);
    json["coefficients_after"] = by_name(alarm.coefficients, alarm.coefficients_after);
  }
  return json;
}

std::string line_of(const Json& json) { return json.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n'; }

}  // namespace cli
