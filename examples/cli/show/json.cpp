#include "show/json.hpp"

#include <functional>
#include <nlohmann/json.hpp>

#include "show/advice.hpp"

namespace cli {
namespace {

using Json = nlohmann::ordered_json;

template <class Items, class Convert>
Json array_of(const Items& items, Convert convert) {
  Json array = Json::array();
  for (const auto& item : items) array.push_back(convert(item));
  return array;
}

Json positions(const Series& series, const std::vector<seam::Index>& changes) {
  return array_of(changes, [&](seam::Index change) { return series.position(change); });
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

Json segment_json(const Answer& answer, const seam::Segment& segment) {
  const Series& series = answer.series;
  Json json{{"begin", series.position(segment.begin)},
            {"end", series.position(segment.end)},
            {"cost", segment.cost},
            {"coefficients", by_name(answer.found.names, segment.coefficients)},
            {"standard_errors", by_name(answer.found.names, segment.standard_errors)},
            {"separated", segment.separated},
            {"rank_deficient", segment.rank_deficient},
            {"converged", segment.converged}};
  if (segment.deviation > 0) json["deviation"] = segment.deviation;
  add_covariance(segment.covariance, json);
  return json;
}

/// The keys that only some models have.
void add_particulars(const Answer& answer, const Settings& settings, Json& json) {
  const seam::Segmentation& best = answer.found.best;
  if (answer.found.model == "quantile") json["quantile"] = settings.quantile.value_or(0.5);
  if (best.shape > 0) json["shape"] = best.shape;
  if (settings.lags > 0) json["lags"] = settings.lags;
  if (answer.found.season > 0) json["season"] = answer.found.season;
  if (best.shared.size() > 0) {
    json["shared"] = {{"coefficients", by_name(answer.found.shared_names, best.shared)},
                      {"standard_errors", by_name(answer.found.shared_names, best.shared_errors)}};
  }
  std::vector<std::string> responses(answer.series.input().roles.responses.size());
  if (responses.size() == 1) return;
  for (std::size_t index = 0; index < responses.size(); ++index) responses[index] = answer.series.response_name(index);
  json["responses"] = responses;
  add_covariance(best.covariance, json);
  json["contributions"] =
      array_of(best.contributions, [&](const Eigen::VectorXd& shares) { return by_name(responses, shares); });
}

void add_answer(const Answer& answer, const Report& report, const Settings& settings, Json& json) {
  const Series& series = answer.series;
  const seam::Segmentation& best = answer.found.best;
  json["rows"] = series.position(series.size());
  if (settings.drop_missing || series.dropped() > 0) json["dropped"] = series.dropped();
  json["model"] = answer.found.model;
  if (best.choice) {
    json["reason"] = best.choice->reason;
    json["equivalent"] = equivalent_arguments(answer, settings);
  }
  json["method"] = settings.method;
  json["penalty"] = best.penalty;
  json["dispersion"] = best.dispersion;
  json["min_segment"] = best.min_segment;
  json["objective"] = best.objective;
  if (settings.method == "exact") {
    json["lower_bound"] = best.shared.size() > 0 ? Json() : Json(best.lower_bound);
    json["optimal"] = best.optimal;
  }
  json["change_points"] = positions(series, best.change_points);
  if (series.input().roles.label()) {
    json["labels"] = array_of(best.change_points, [&](seam::Index change) { return series.label(change); });
  }
  if (settings.confidence) {
    json["intervals"] = array_of(
        best.changes, [&](const seam::Change& change) { return positions(series, {change.low, change.high}); });
    json["evidence"] = array_of(best.changes, [](const seam::Change& change) { return change.evidence; });
  }
  if (best.choice || settings.outliers)
    json["outliers"] = array_of(best.outliers, [&](seam::Index row) { return series.row_number(row); });
  add_particulars(answer, settings, json);
  json["segments"] =
      array_of(best.segments, [&](const seam::Segment& segment) { return segment_json(answer, segment); });
  if (settings.path) {
    json["path"] = array_of(answer.found.path, [&](const seam::PathStep& step) {
      return Json{{"penalty_from", step.penalty_from},
                  {"penalty_to", step.penalty_to},
                  {"cost", step.cost},
                  {"change_points", positions(series, step.change_points)}};
    });
  }
  json["warnings"] = array_of(cautions_for(answer, report), [](const Caution& caution) {
    return Json{{"kind", caution.kind}, {"message", caution.message}};
  });
  if (settings.stats) json["search_seconds"] = answer.found.seconds;
}

}  // namespace

std::string as_json(const Report& report, const Settings& settings) {
  Json json{{"format", 1}};
  for (const Outcome& outcome : report.outcomes) {
    Json& target = settings.group_by ? json["groups"].emplace_back(Json{{"group", outcome.group}}) : json;
    if (outcome.answer) {
      add_answer(*outcome.answer, report, settings, target);
    } else {
      target["error"] = outcome.error;
    }
  }
  json["notes"] = report.notes;
  // ASCII alone, so that no control character reaches a terminal.
  return json.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n';
}

}  // namespace cli
