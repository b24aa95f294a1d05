#include "prepare/series.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "read/text/text.hpp"

namespace cli {

Series::Series(const Input& input, const Settings& settings, Group group, const Order& order)
    : input_(&input), lags_(settings.lags), rows_(std::move(group.rows)) {
  const std::vector<double>& keys = order.keys;
  if (!keys.empty()) {
    std::stable_sort(rows_.begin(), rows_.end(), [&](std::size_t a, std::size_t b) {
      return !std::isnan(keys[a]) && (std::isnan(keys[b]) || keys[a] < keys[b]);
    });
  }
  keep_complete(settings);
  if (!keys.empty()) {
    cuts_.emplace();
    for (Eigen::Index index = 1; index < size(); ++index) {
      if (keys[sheet_row(index)] != keys[sheet_row(index - 1)]) cuts_->push_back(index);
    }
  }

  place_in_time(settings, order);

  // With no intercept, the first factor's levels stand in for it.
  terms_ = terms_of(input.roles.predictors, settings.no_intercept);
  if (!settings.no_intercept) terms_.insert(terms_.begin(), {nullptr, std::nullopt, "(intercept)"});
  responses_ = terms_of(input.roles.responses, false);
  shared_ = terms_of(input.roles.shared, false);
  if (lags_ >= size()) throw Refusal("--lags is ", lags_, ", but there are only ", size(), " rows");
  std::vector<std::string> sorted = names(settings.trend);
  for (std::string& name : shared_names(0)) sorted.push_back(std::move(name));
  std::sort(sorted.begin(), sorted.end());
  if (const auto twin = std::adjacent_find(sorted.begin(), sorted.end()); twin != sorted.end()) {
    throw Refusal("two coefficients would be named ", quote(*twin), "; rename the column");
  }
}

void Series::keep_complete(const Settings& settings) {
  const Roles& roles = input_->roles;
  std::vector<std::size_t> used = roles.responses;
  used.insert(used.end(), roles.shared.begin(), roles.shared.end());
  used.insert(used.end(), roles.predictors.begin(), roles.predictors.end());
  for (const std::optional<std::size_t>& column :
       {roles.offset, roles.weights, roles.exposure, roles.trials, roles.order}) {
    if (column) used.push_back(*column);
  }
  const Sheet& sheet = input_->sheet;
  std::size_t kept = 0;
  for (const std::size_t row : rows_) {
    bool complete = true;
    for (const std::size_t column : used) complete &= has_value(sheet, sheet.column(column), row, settings);
    // A label need not be a number like the others, but it must be there.
    if (roles.time && !sheet.column(*roles.time).fault(row))
      complete &= has_value(sheet, sheet.column(*roles.time), row, settings);
    if (complete) {
      rows_[kept++] = row;
    } else {
      gaps_.push_back(kept);
    }
  }
  if (kept == 0)
    throw Refusal("each of the ", rows_.size(), " rows has a missing cell; leave its column out of --predictors");
  rows_.resize(kept);
}

std::size_t Series::row_number(Eigen::Index index) const {
  const auto kept = static_cast<std::size_t>(index);
  return kept + static_cast<std::size_t>(std::upper_bound(gaps_.begin(), gaps_.end(), kept) - gaps_.begin());
}

/// A trend and a season run on through the rows that were dropped. A broken line runs over --order-by, with dates as
/// days from the first.
void Series::place_in_time(const Settings& settings, const Order& order) {
  std::vector<double> days;
  for (std::size_t index = 0; index < rows_.size() && !order.days.empty(); ++index)
    days.push_back(order.days[rows_[index]]);
  cycle_ = cycle_of(days);
  if (settings.season > 0 && (!cycle_ || cycle_->period != settings.season)) {
    cycle_ = Cycle{settings.season, {}};
    for (Eigen::Index index = 0; index < size(); ++index)
      cycle_->phases.push_back(static_cast<double>(row_number(index) % static_cast<std::size_t>(settings.season)));
  }

  if (const std::optional<std::size_t> axis = input_->roles.order; axis && settings.model == "joinpoint") {
    const Column& column = input_->sheet.column(*axis);
    for (std::size_t index = 0; index < rows_.size(); ++index)
      times_.push_back(column.numeric() ? column.value(rows_[index]) : days[index] - days.front());
  } else if (dropped() > 0) {
    for (Eigen::Index index = 0; index < size(); ++index) times_.push_back(static_cast<double>(row_number(index)));
  }
}

std::vector<Term> Series::terms_of(const std::vector<std::size_t>& columns, bool every_level) const {
  std::vector<Term> terms;
  for (const std::size_t column : columns) {
    if (input_->sheet.column(column).numeric()) {
      terms.push_back({&input_->sheet.column(column), std::nullopt, input_->sheet.column(column).name()});
    } else {
      add_indicators(column, std::exchange(every_level, false), terms);
    }
  }
  return terms;
}

/// The level that sorts first is the baseline, as in R.
void Series::add_indicators(std::size_t column, bool every_level, std::vector<Term>& terms) const {
  const Column& factor = input_->sheet.column(column);
  std::map<std::string_view, double> levels;
  for (const std::size_t row : rows_) {
    levels.emplace(factor.levels()[static_cast<std::size_t>(factor.value(row))], factor.value(row));
    if (levels.size() > most_levels) {
      throw Refusal("column ", quote(factor.name()), " is text with more than the limit of ", most_levels,
                    " levels; leave it out of --predictors");
    }
  }
  if (!every_level) levels.erase(levels.begin());
  for (const auto& [name, level] : levels) terms.push_back({&factor, level, factor.name() + '=' + std::string(name)});
}

const std::string& Series::response_name(std::size_t index) const {
  return input_->sheet.column(input_->roles.responses[index]).name();
}

std::vector<std::string> Series::for_each_response(std::vector<std::string> names) const {
  if (input_->roles.responses.size() == 1) return names;
  std::vector<std::string> all;
  for (std::size_t index = 0; index < input_->roles.responses.size(); ++index) {
    for (const std::string& name : names) all.push_back(response_name(index) + ':' + name);
  }
  return all;
}

std::vector<std::string> Series::names(bool trend) const {
  std::vector<std::string> each;
  for (const Term& term : terms_) each.push_back(term.name);
  for (long lag = 1; lag <= lags_; ++lag) {
    for (std::size_t index = 0; index < input_->roles.responses.size(); ++index)
      each.push_back(response_name(index) + "(lag " + std::to_string(lag) + ')');
  }
  if (trend) each.emplace_back("(trend)");
  return for_each_response(std::move(each));
}

std::vector<std::string> Series::shared_names(long season) const {
  std::vector<std::string> each;
  for (const Term& term : shared_) each.push_back(term.name);
  for (long phase = 1; phase <= season; ++phase) each.push_back("(season " + std::to_string(phase) + ')');
  return for_each_response(std::move(each));
}

std::string Series::label(Eigen::Index index) const {
  const std::optional<std::size_t> column = input_->roles.label();
  return column ? input_->sheet.column(*column).label(sheet_row(index)) : "";
}

Eigen::VectorXd Series::values(std::size_t column) const {
  Eigen::VectorXd numbers(size());
  for (Eigen::Index index = 0; index < size(); ++index)
    numbers[index] = input_->sheet.column(column).value(sheet_row(index));
  return numbers;
}

}  // namespace cli
