#include "prepare/series.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "read/text/text.hpp"

namespace cli {

Series::Series(const Input& input, const Settings& settings, Group group, const std::vector<double>& keys)
    : input_(&input), intercept_(!settings.no_intercept) {
  if (!keys.empty()) {
    std::stable_sort(group.rows.begin(), group.rows.end(), [&](std::size_t a, std::size_t b) {
      return !std::isnan(keys[a]) && (std::isnan(keys[b]) || keys[a] < keys[b]);
    });
  }
  keep_complete(group, settings);
  if (!keys.empty()) {
    cuts_.emplace();
    for (Eigen::Index index = 1; index < size(); ++index) {
      if (keys[sheet_row(index)] != keys[sheet_row(index - 1)]) cuts_->push_back(index);
    }
  }

  if (intercept_) names_.emplace_back("(intercept)");
  // With no intercept, the first factor's levels stand in for it.
  bool every_level = !intercept_;
  for (const std::size_t column : input.roles.predictors) {
    if (input.sheet.column(column).numeric()) {
      terms_.push_back({column, std::nullopt});
      names_.push_back(input.sheet.column(column).name());
    } else {
      add_indicators(column, std::exchange(every_level, false));
    }
  }
  std::vector<std::string> sorted = names_;
  std::sort(sorted.begin(), sorted.end());
  if (const auto twin = std::adjacent_find(sorted.begin(), sorted.end()); twin != sorted.end()) {
    throw Refusal("two coefficients would be named ", quote(*twin), "; rename the column");
  }
}

void Series::keep_complete(const Group& group, const Settings& settings) {
  const Roles& roles = input_->roles;
  std::vector<std::size_t> used{roles.response};
  used.insert(used.end(), roles.predictors.begin(), roles.predictors.end());
  for (const std::optional<std::size_t>& column :
       {roles.offset, roles.weights, roles.exposure, roles.trials, roles.order}) {
    if (column) used.push_back(*column);
  }
  const Sheet& sheet = input_->sheet;
  for (std::size_t position = 0; position < group.rows.size(); ++position) {
    const std::size_t row = group.rows[position];
    bool complete = true;
    for (const std::size_t column : used) complete &= has_value(sheet, sheet.column(column), row, settings);
    // A label need not be a number like the others, but it must be there.
    if (roles.time && !sheet.column(*roles.time).fault(row))
      complete &= has_value(sheet, sheet.column(*roles.time), row, settings);
    if (!complete) continue;
    rows_.push_back(row);
    positions_.push_back(position);
  }
  if (rows_.empty())
    throw Refusal("each of the ", group.rows.size(), " rows has a missing cell; leave its column out of --predictors");
  positions_.push_back(group.rows.size());
}

/// The level that sorts first is the baseline, as in R.
void Series::add_indicators(std::size_t column, bool every_level) {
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
  for (const auto& [name, level] : levels) {
    terms_.push_back({column, level});
    names_.push_back(factor.name() + '=' + std::string(name));
  }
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

Eigen::VectorXd Series::times() const {
  Eigen::VectorXd places(size());
  for (Eigen::Index index = 0; index < size(); ++index) places[index] = static_cast<double>(row_number(index));
  return places;
}

Eigen::MatrixXd Series::x() const {
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Ones(size(), std::ssize(terms_) + (intercept_ ? 1 : 0));
  Eigen::Index next = intercept_ ? 1 : 0;
  for (const Term& term : terms_) {
    auto column = matrix.col(next++);
    column = values(term.column);
    if (term.level) column = (column.array() == *term.level).cast<double>();
  }
  return matrix;
}

}  // namespace cli
