#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/table/keys.hpp"
#include "seam/series.hpp"

namespace seam::detail {

using Variables = std::vector<const Variable*>;

inline std::string in_quotes(const std::string& name) { return '"' + name + '"'; }
inline bool tells_time(const Variable& column) {
  return column.kind == Variable::Kind::time || column.kind == Variable::Kind::date;
}

/// The request, with the model that its quantile or its shape implies, and the default quantile.
inline Request validated(Request request) {
  Spec& spec = request.spec;
  const auto imply = [&](std::string_view option, Spec::Model model) {
    if (spec.model == Spec::Model::automatic) spec.model = model;
    require(spec.model == model, "a ", option, " belongs to the model ", name_of(model), ", but the model is ",
            name_of(spec.model), Remedy{option}, Remedy{"model"});
  };
  if (spec.quantile) imply("quantile", Spec::Model::quantile);
  if (spec.shape) imply("shape", Spec::Model::negbin);
  if (spec.model == Spec::Model::quantile) spec.quantile = spec.quantile.value_or(0.5);
  require(request.at.empty() || (!spec.changes && !request.path),
          "known changes go with neither a number of changes nor a path", Remedy{"at"},
          Remedy{spec.changes ? "changes" : "path"});
  require(request.order_by.empty() || request.row_order == Request::RowOrder::by_labels,
          "the rows are to be sorted by a column, so their order cannot be given too", Remedy{"order_by"},
          Remedy{"row_order"});
  if (!request.unit.empty()) {
    // Units share shocks, for which only the long-run dispersion allows. Their levels take the place of whole phases.
    spec.long_run =
        spec.long_run || (spec.model != Spec::Model::automatic && !spec.is_nonparametric() && !spec.dispersion);
    if (spec.season > 0) spec.seasons = std::vector{Season{.rows = to_double(std::exchange(spec.season, 0))}};
  }
  require_non_negative("the least size", request.min_size);
  require_non_negative("the least share", request.min_share);
  return request;
}

/// The columns that a request names, with its defaults filled in. One that is not used is null.
struct Roles {
  const Series& series;
  bool automatic;
  /// Whether a missing cell costs its row, and is not an error.
  bool drops_missing;
  /// Whether one of several responses may be missing, and is then filled in.
  bool fills_missing;
  Variables responses, predictors, shared;  // NOLINT(readability-isolate-declaration)
  const Variable *offset, *weights, *exposure, *trials, *order, *unit;
  /// What names each row's group, and the columns that it is made of.
  std::shared_ptr<const Variable> group;
  std::vector<std::shared_ptr<const Variable>> keys;
  /// What labels the rows, and whether the user named it.
  std::shared_ptr<const Variable> label;
  bool label_named;
  /// Beside labels that are words: the column of dates, if there is one.
  const Variable* dates = nullptr;

  Roles(const Series& all, const Request& request)
      : series(all),
        automatic(request.spec.model == Spec::Model::automatic),
        drops_missing(request.drop_missing || automatic || request.each),
        fills_missing(request.fill_missing || (automatic && !request.drop_missing)),
        responses(named(request.responses)),
        predictors(named(request.predictors)),
        shared(named(request.shared)),
        offset(named(request.offset)),
        weights(named(request.weights)),
        exposure(named(request.exposure)),
        trials(named(request.trials)),
        order(named(request.order_by)),
        unit(named(request.unit)),
        group(group_column(all, request.group_by)),
        keys(key_columns(all, request.group_by)),
        label_named(!request.time.empty() || order != nullptr) {
    require(series.rows() > 0, "the series has no rows");
    if (label_named) label = series.column(request.time.empty() ? request.order_by : request.time);
    if (!label_named) label = default_label();
    if (label_named && label->kind == Variable::Kind::category) dates = default_label().get();
    if (unit != nullptr && order == nullptr) order = label.get();
    require(unit == nullptr || order != nullptr, "a panel needs a column that says when each row is",
            Remedy{"order_by"});
    if (responses.empty()) responses = default_responses(request.each);
    for (const Variable* column : shared) std::erase(predictors, column);
    for (const Variable* column : responses) {
      require(!is_among(predictors, column) && !is_among(shared, column), in_quotes(column->name),
              " is the response, so it cannot be a predictor too");
    }
    for (const Variable* column : numbers())
      require(column->kind != Variable::Kind::category, "column ", in_quotes(column->name), " must hold numbers");
    require(order == nullptr || order->kind != Variable::Kind::category,
            "the rows can be ordered only by numbers or dates");
    require(!request.no_intercept || !predictors.empty(),
            "with no intercept and no predictors there is nothing to fit");
  }

  /// The responses, and the columns that weigh or shift them.
  [[nodiscard]] Variables numbers() const {
    Variables all = responses;
    all.insert(all.end(), {offset, weights, exposure, trials});
    std::erase(all, nullptr);
    return all;
  }

  /// `line 12, column "y"`
  [[nodiscard]] std::string place(Index row, const Variable& column) const {
    return series.place(row) + ", column " + in_quotes(column.name);
  }

  /// Whether a cell has a value. One that could not be read is an error, and so is a missing one that may not be.
  [[nodiscard]] bool has_value(const Variable& column, Index row, bool may_be_missing) const {
    const double& value = column.values[to_size(row)];
    if (is_finite(value)) return true;
    const auto fault = column.faults.find(row);
    if (fault != column.faults.end()) throw Error(place(row, column) + ": " + fault->second);
    if (!is_nan(value)) throw Error(place(row, column) + ": the value is infinite; every value must be finite");
    if (!may_be_missing)
      fail(place(row, column), ": the cell is missing; fill it in, or have such rows left out", Remedy{"drop_missing"});
    return false;
  }

 private:
  static bool is_among(const Variables& some, const Variable* column) {
    return std::find(some.begin(), some.end(), column) != some.end();
  }

  [[nodiscard]] const Variable* named(const std::string& name) const {
    return name.empty() ? nullptr : series.column(name).get();
  }

  [[nodiscard]] Variables named(const std::vector<std::string>& names) const {
    Variables columns;
    for (const std::string& name : names) {
      require(!is_among(columns, series.column(name).get()), in_quotes(name), " is named twice");
      columns.push_back(series.column(name).get());
    }
    return columns;
  }

  [[nodiscard]] bool is_free(const Variable* column) const {
    return !is_among(numbers(), column) && !is_among(predictors, column) && !is_among(shared, column) &&
           column != order && std::ranges::none_of(keys, [&](const auto& key) { return key.get() == column; }) &&
           column != unit && column != label.get();
  }

  [[nodiscard]] std::shared_ptr<const Variable> default_label() const {
    if (!series.index.empty()) return series.column(series.index);
    std::shared_ptr<const Variable> found;
    for (const auto& column : series.columns()) {
      if (!tells_time(*column) || !is_free(column.get())) continue;
      if (found) return nullptr;
      found = column;
    }
    return found;
  }

  [[nodiscard]] Variables default_responses(bool each) const {
    Variables left;
    std::string names;
    for (const auto& column : series.columns()) {
      if (column->kind != Variable::Kind::number || !is_free(column.get())) continue;
      left.push_back(column.get());
      names += (names.empty() ? ": " : ", ") + in_quotes(column->name);
    }
    require(each ? !left.empty() : left.size() == 1, left.size(), " columns could be searched", names,
            "; name the response");
    return left;
  }
};

/// The rows of a series that one search covers.
struct Group {
  std::string name;
  Positions rows;
};

/// One group for each value of the grouping column, in the order in which they first appear, or one for all the rows.
inline std::vector<Group> split_groups(const Roles& roles) {
  std::vector<Group> groups;
  if (roles.group == nullptr) {
    Positions& rows = groups.emplace_back(Group{"", Positions(to_size(roles.series.rows()))}).rows;
    std::iota(rows.begin(), rows.end(), Index{0});
    return groups;
  }
  std::map<std::string, std::size_t> numbers;
  for (Index row = 0; row < roles.series.rows(); ++row) {
    // Among groups 1, 2 and 3, "3b" is one more.
    if (!roles.group->faults.contains(row) && !roles.has_value(*roles.group, row, roles.drops_missing)) continue;
    const auto [entry, fresh] = numbers.emplace(roles.group->text(row), groups.size());
    if (fresh) groups.push_back({entry->first, {}});
    groups[entry->second].rows.push_back(row);
  }
  require(!groups.empty(), "every cell of column ", in_quotes(roles.group->name), " is missing");
  return groups;
}

/// The name of one group's series or, under `Request::each`, of one response's in it.
inline std::string series_name(const Roles& roles, const Request& request, const std::string& group,
                               const Variable& response) {
  return request.each ? group + (roles.group != nullptr ? ": " : "") + response.name : group;
}

}  // namespace seam::detail
