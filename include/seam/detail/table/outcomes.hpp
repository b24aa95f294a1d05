#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "seam/detail/table/censored.hpp"
#include "seam/detail/table/roles.hpp"
#include "seam/report.hpp"

namespace seam::detail {

/// A series and a request in which every response holds numbers: words have become classes, times the gaps between
/// them, and censored cells values.
class Outcomes {
 public:
  Series series;
  Request request;
  /// The spec that the response calls for, if `Auto` has no choice to make, and the reason.
  std::optional<Spec> spec;
  std::string reason;

  Outcomes(Series given, Request asked)
      : series(std::move(given)), request(std::move(asked)), order_by_(request.order_by) {
    // A copy, since they are replaced on the way.
    for (const auto columns = series.columns(); const auto& column : columns) {
      if (!column->below.empty() || !column->above.empty()) read_limits(*column);
    }
    const std::shared_ptr<const Variable> response = request.each ? nullptr : only_response();
    if (!response) return;
    if (response->kind == Variable::Kind::category || request.spec.model == Spec::Model::multinomial) {
      read_classes(*response);
    } else if (response->kind == Variable::Kind::date || (tells_time(*response) && series.index == response->name)) {
      read_events(*response);
    }
  }

  /// Gives the findings the user's names again.
  void restore(Report& report) const {
    report.notes.insert(report.notes.end(), notes_.begin(), notes_.end());
    for (Finding& finding : report.findings) {
      if (!finding.error.empty()) continue;
      if (!outcome_.empty()) rename(finding);
      for (std::size_t i = 0; i < finding.sizes.size(); ++i) {
        for (const Index j : finding.segmentation.changed[i]) {
          const std::string& name = finding.coefficients[to_size(j)];
          if (!name.ends_with("(intercept)") && !name.ends_with("(trend)")) finding.sizes[i].changed.push_back(name);
        }
      }
    }
  }

 private:
  /// The one that is named or, where no column holds numbers, the only one of words, or else the only one of all.
  [[nodiscard]] std::shared_ptr<const Variable> only_response() const {
    if (!request.responses.empty())
      return request.responses.size() == 1 ? series.column(request.responses.front()) : nullptr;
    std::vector<std::shared_ptr<const Variable>> left = series.columns();
    for (const auto& key : key_columns(series, request.group_by)) std::erase(left, key);
    std::erase_if(left, [&](const auto& one) {
      const auto named = [&](const std::string& name) { return name == one->name; };
      return std::ranges::any_of(std::array{request.unit, request.time, request.order_by, request.weights}, named) ||
             std::ranges::any_of(request.predictors, named);
    });
    if (left.size() > 1) std::erase_if(left, [](const auto& one) { return tells_time(*one); });
    return left.size() == 1 ? left.front() : nullptr;
  }

  /// The rows of each group and unit.
  [[nodiscard]] std::map<std::string, Positions> parts() const {
    std::map<std::string, Positions> found;
    const std::array keys{group_column(series, request.group_by), group_column(series, request.unit)};
    const auto text = [&](std::size_t key, Index row) { return keys.at(key) ? keys.at(key)->text(row) : ""; };
    for (Index row = 0; row < series.rows(); ++row) found[text(0, row) + '\n' + text(1, row)].push_back(row);
    return found;
  }

  void read_limits(Variable column) {
    sort_unique(column.below);
    sort_unique(column.above);
    for (const auto& [name, rows] : parts()) draw_censored(column, rows);
    notes_.push_back(
        message("cells of column ", in_quotes(column.name),
                " that give only a limit stand as draws from beyond it: ", column.below.size() + column.above.size()));
    series.replace(std::move(column));
  }

  /// The classes are numbered in sorted order, so that of two words the second is the success, as in R.
  void read_classes(const Variable& words) {
    constexpr std::size_t most_classes = 50;
    std::map<std::string, double> numbers;
    for (Index row = 0; row < series.rows(); ++row) {
      if (!is_nan(words.values[to_size(row)])) numbers.emplace(words.text(row), 0);
      require(numbers.size() <= most_classes, "column ", in_quotes(words.name), " has more than the limit of ",
              most_classes, " classes");
    }
    require(numbers.size() > 1, "column ", in_quotes(words.name),
            " must hold numbers, or at least two different words");
    for (auto& [word, number] : numbers) {
      number = to_double(size_of(classes_));
      classes_.push_back(word);
    }
    Variable column{.name = outcome_ = words.name, .values = words.values, .faults = words.faults};
    for (Index row = 0; row < series.rows(); ++row) {
      if (!is_nan(words.values[to_size(row)])) column.values[to_size(row)] = numbers.at(words.text(row));
    }
    using enum Spec::Model;
    const Spec::Model model = request.spec.model;
    const bool two = classes_.size() == 2;
    require(
        model == automatic || model == multinomial || (two && (model == logistic || model == probit || model == lasso)),
        "column ", in_quotes(words.name), " holds ", classes_.size(), " different words, and the model ",
        name_of(model), " needs numbers", Remedy{"model", two ? "logistic" : "multinomial"});
    series.replace(std::move(column));
    request.responses = {outcome_};
    if (!two) settle(multinomial, message(classes_.size(), " classes, whose chances may change"));
  }

  /// Events that share a time also share the gap before it, as if they had been spread evenly over it.
  void read_events(const Variable& times) {
    std::vector<double> gaps(times.values.size(), missing);
    std::vector<double> known;
    for (auto& [name, rows] : parts()) {
      const auto time = [&](Index row) { return times.values[to_size(row)]; };
      std::erase_if(rows, [&](Index row) { return !is_finite(time(row)); });
      std::ranges::stable_sort(rows, {}, time);
      for (auto first = rows.begin(), end = first; first != rows.end(); first = end) {
        end = std::ranges::upper_bound(rows, time(*first), {}, time);
        for (auto row = first; row != end && first != rows.begin(); ++row)
          known.push_back(gaps[to_size(*row)] = (time(*first) - time(first[-1])) / static_cast<double>(end - first));
      }
    }
    require(known.size() > 1, "column ", in_quotes(times.name),
            " is read as the times of events, but has fewer than three different ones");
    std::pair<const char*, double> unit{times.kind == Variable::Kind::date ? "days" : "time", 1};
    const double usual = median(std::move(known));
    for (const auto& finer : {std::pair{"hours", 24.0}, {"minutes", 1440.0}, {"seconds", 86400.0}}) {
      if (times.kind == Variable::Kind::date && usual * unit.second < 1) unit = finer;
    }
    for (double& gap : gaps) gap *= unit.second;
    outcome_ = times.name;
    request.responses = {message(unit.first, " between events")};
    series.add(request.responses.front(), std::move(gaps));
    request.order_by = outcome_;
    request.drop_missing = true;
    notes_.emplace_back("each row stands for the gap before its event, which the first has none of");
    settle(Spec::Model::gamma, "the times of events, whose rate may change");
  }

  /// Runs of one class, and bursts of events, need the long-run dispersion.
  void settle(Spec::Model model, std::string why) {
    if (request.spec.model != Spec::Model::automatic) return;
    spec = request.spec;
    spec->model = model;
    spec->long_run = !spec->dispersion;
    reason = std::move(why);
  }

  void rename(Finding& finding) const {
    finding.outcome = outcome_;
    if (finding.equivalent) finding.equivalent->responses = {outcome_};
    if (classes_.empty()) {
      if (finding.equivalent) finding.equivalent->order_by = order_by_;
      return;
    }
    finding.responses = {outcome_ + '=' + classes_.back()};
    if (finding.spec.model != Spec::Model::multinomial) return;
    const std::vector<std::string> each = std::exchange(finding.coefficients, {});
    finding.responses = {outcome_ + '=' + classes_.front()};
    while (size_of(finding.coefficients) < finding.segmentation.segments.front().coefficients.size()) {
      finding.responses.push_back(outcome_ + '=' + classes_[finding.responses.size()]);
      for (const std::string& name : each) finding.coefficients.push_back(finding.responses.back() + ':' + name);
    }
  }

  std::string order_by_;
  std::string outcome_;
  std::vector<std::string> classes_;
  std::vector<std::string> notes_;
};

}  // namespace seam::detail
