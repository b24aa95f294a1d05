#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "seam/detail/infer/predict.hpp"
#include "seam/detail/pipeline/problem.hpp"
#include "seam/detail/table/tabulate.hpp"

namespace seam::detail {

/// Predicts rows that have a series' columns. It keeps nothing of the run that made it.
class Forecast {
 public:
  Forecast(const Solution& solution, const TableGroup& group)
      : predictor_(solution.fit.found, *solution.engine.mean, solution.spec.log,
                   solution.spec.check || solution.spec.long_run, group.request.confidence.value_or(0.95)),
        own_(size_of(group.terms.own())),
        trend_(solution.spec.trend || solution.engine.continuous),
        shared_(solution.fit.found.shared),
        levels_(group.terms.baselines.begin(), group.terms.baselines.end()),
        offset_(group.request.offset),
        exposure_(group.request.exposure) {
    for (const std::vector<Term>& some : {group.terms.own(), group.terms.shared()}) {
      for (const Term& term : some) {
        terms_.push_back(
            {term.column != nullptr ? std::optional(term.column->name) : std::nullopt, term.level ? term.name : ""});
        levels_.insert(terms_.back().level);
      }
    }
    const Rows& rows = solution.rows;
    const Index last = rows.count - 1;
    last_time_ = rows.time(last);
    if (const auto& label = group.roles.label; label && label->kind != Variable::Kind::category) {
      last_label_ = label->values[to_size(group.selection.row(last))];
      pace_ = (last_time_ - rows.time(0)) / (last_label_ - label->values[to_size(group.selection.row(0))]);
      if (is_finite(pace_)) label_ = label->name;
    }
    for (std::size_t season = 0; season < solution.seasons.periods().size(); ++season) {
      // The first one's effects may have become the shared coefficients of its phases.
      if (season > 0 || solution.phased == 0 || solution.spec.season > 0)
        seasons_.emplace_back(solution.seasons.periods()[season], solution.seasons.period_from(season, last));
    }
    if (const Index period = solution.phased; period > 0) {
      std::vector<double> effects(shared_.end() - period, shared_.end());
      std::rotate(effects.begin(), effects.begin() + phases_of(rows, period).back(), effects.end());
      seasons_.emplace_back(to_double(period), std::move(effects));
    }
  }

  std::vector<Prediction> operator()(const Series& rows) const {
    const bool dated = std::ranges::any_of(rows.columns(), [&](const auto& one) { return label_ == one->name; });
    std::vector<Prediction> all;
    Eigen::VectorXd x(own_ + (trend_ ? 1 : 0));
    for (Index row = 0; row < rows.rows(); ++row) {
      double offset = offset_.empty() ? 0 : value_of({offset_}, rows, row);
      if (!exposure_.empty()) offset += std::log(value_of({exposure_}, rows, row));
      for (Index j = 0; j < size_of(terms_); ++j) {
        const double value = value_of(terms_[to_size(j)], rows, row);
        if (j < own_) x[j] = value;
        if (j >= own_) offset += shared_[j - own_] * value;
      }
      const double ahead = !trend_ && seasons_.empty() ? 0
                           : dated                     ? pace_ * (value_of({label_}, rows, row) - last_label_)
                                                       : to_double(row + 1);
      if (trend_) x[own_] = last_time_ + ahead;
      all.push_back(predictor_(x, offset + (is_finite(ahead) ? seasons_at(ahead) : missing)));
    }
    return all;
  }

 private:
  /// A column, the indicator of one of its levels, or with no column the intercept.
  struct Reading {
    std::optional<std::string> column{};
    std::string level{};
  };

  [[nodiscard]] double value_of(const Reading& term, const Series& rows, Index row) const {
    if (!term.column) return 1;
    const Variable& column = *rows.column(*term.column);
    const auto refuse = [&](const std::string& why) {
      fail(rows.place(row), ", column ", in_quotes(column.name), ": ", why);
    };
    if (const auto fault = column.faults.find(row); fault != column.faults.end()) refuse(fault->second);
    if (is_nan(column.values[to_size(row)])) return missing;
    if (term.level.empty()) {
      if (column.kind == Variable::Kind::category) refuse(in_quotes(column.text(row)) + " is not a number");
      return column.values[to_size(row)];
    }
    const std::string level = column.name + '=' + column.text(row);
    if (!levels_.contains(level)) refuse(in_quotes(column.text(row)) + " was not among the rows that were fitted");
    return level == term.level ? 1 : 0;
  }

  [[nodiscard]] double seasons_at(double ahead) const {
    double sum = 0;
    for (const auto& [period, effects] : seasons_) {
      const double bins = to_double(size_of(effects));
      sum += effects[static_cast<std::size_t>(wrapped(std::round(ahead / period * bins), bins))];
    }
    return sum;
  }

  Predictor predictor_;
  /// A segment's own terms come first, and then the shared ones.
  std::vector<Reading> terms_;
  Index own_;
  bool trend_;
  Eigen::VectorXd shared_;
  std::set<std::string> levels_;
  std::string offset_;
  std::string exposure_;
  /// The column of times, its last value, and the trend's steps for each of its units.
  std::optional<std::string> label_;
  double last_label_ = 0;
  double pace_ = 0;
  double last_time_ = 0;
  /// Each one's period, and its effects from the last row's phase on.
  std::vector<std::pair<double, std::vector<double>>> seasons_;
};

/// That of a run, or one that says why there is none.
inline std::function<std::vector<Prediction>(const Series&)> forecast_of(const Solution& solution,
                                                                         const TableGroup& group) {
  const Spec& spec = solution.spec;
  if (solution.engine.mean && solution.rows.responses() == 1 && spec.lags == 0 && spec.model != Spec::Model::walk)
    return Forecast(solution, group);
  return [](const Series& /*rows*/) -> std::vector<Prediction> {
    fail("a prediction needs one response that is a number or one of two words, and a model with no lags and no walk",
         Remedy{"model"});
  };
}

}  // namespace seam::detail
