#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "seam/data.hpp"
#include "seam/detail/table/cells.hpp"
#include "seam/detail/table/selection.hpp"
#include "seam/detail/table/time_axis.hpp"

namespace seam::detail {

/// A named column of x: a variable, the indicator of one of its levels, or with no variable the intercept.
struct Term {
  const Variable* column = nullptr;
  std::optional<double> level;
  std::string name;
};

/// The selected rows of a series as a regression, with a name for each coefficient.
class LabelledTerms {
 public:
  /// The missing cells of several responses that were filled in.
  Index filled_cells = 0;
  /// Whether the time axis has gaps, ties or uneven steps, so that it says more than the order of the rows does.
  bool uneven = false;
  Index ties = 0;
  /// The names of the factors' first levels.
  std::vector<std::string> baselines;

  /// `roles` and `selection` must outlive the terms.
  LabelledTerms(const Roles& roles, const Selection& selection, bool intercept)
      : roles_(roles), selection_(selection), rows_(selection.kept_rows()) {
    // With no intercept, the first factor's levels stand in for it.
    own_ = terms_of(roles.predictors, !intercept);
    if (intercept) own_.insert(own_.begin(), {nullptr, std::nullopt, "(intercept)"});
    shared_ = terms_of(roles.shared, false);
    if (roles.unit != nullptr) units_ = indicators_of(*roles.unit);
  }

  /// The numbers, with the times and the calendar that `spec` may need. They can be taken only once.
  [[nodiscard]] Rows take_rows(const Spec& spec) {
    Data data(cells_of(own_), responses());
    if (roles_.weights != nullptr) data.set_weights(values_of(*roles_.weights));
    if (roles_.offset != nullptr) data.set_offset(values_of(*roles_.offset));
    if (roles_.exposure != nullptr) data.set_exposure(values_of(*roles_.exposure));
    if (roles_.trials != nullptr) data.set_trials(values_of(*roles_.trials));
    if (!shared_.empty()) data.set_shared(cells_of(shared_));
    if (const std::vector<double> own = times(spec); !own.empty()) data.set_times(own);
    const Variable* const dated = selection_.axis != nullptr ? selection_.axis : roles_.label.get();
    auto made = static_cast<Rows>(std::move(data));
    if (dated != nullptr &&
        (roles_.automatic || spec.season > 0 || spec.seasons || spec.trend || spec.model == Spec::Model::joinpoint))
      add_calendar(*dated, spec, made);
    if (roles_.unit != nullptr) add_units(spec, made);
    rows_ = Positions();
    if (selection_.axis == nullptr) return made;
    const Positions steps = selection_.steps_of_axis();
    ties = made.count - 1 - size_of(steps);
    if (ties > 0) made.allow_only(steps);
    return made;
  }

  /// Those of a segment's coefficients but for lags and a trend, and those of the shared ones but for a season.
  [[nodiscard]] const std::vector<Term>& own() const { return own_; }
  [[nodiscard]] std::vector<Term> shared() const {
    std::vector<Term> all = shared_;
    all.insert(all.end(), units_.begin(), units_.end());
    return all;
  }

  /// Of a segment's coefficients, and of the shared ones, in the order of a fit.
  [[nodiscard]] std::vector<std::string> names(const Spec& spec) const {
    std::vector<std::string> each;
    for (const Term& term : own_) each.push_back(term.name);
    for (Index lag = 1; lag <= spec.lags; ++lag) {
      for (const Variable* response : roles_.responses) each.push_back(message(response->name, "(lag ", lag, ")"));
    }
    if (spec.trend || spec.model == Spec::Model::joinpoint) each.emplace_back("(trend)");
    std::vector<std::string> all = each;
    for (const Term& term : shared_) all.push_back(term.name);
    std::sort(all.begin(), all.end());
    if (const auto twin = std::adjacent_find(all.begin(), all.end()); twin != all.end())
      throw Error("two coefficients would be named " + in_quotes(*twin) + "; rename the column");
    return for_each_response(std::move(each));
  }

  [[nodiscard]] std::vector<std::string> shared_names(Index season) const {
    std::vector<std::string> each;
    for (const Term& term : shared_) each.push_back(term.name);
    for (const Term& term : units_) each.push_back(term.name);
    for (Index phase = 1; phase <= season; ++phase) each.push_back(message("(season ", phase, ")"));
    return for_each_response(std::move(each));
  }

 private:
  /// Reads the terms as they are copied, so that the numbers are not held once more.
  struct CellReader {
    const Term* terms;
    const Index* rows;

    double operator()(Index row, Index j) const {
      const Term& term = terms[j];
      if (term.column == nullptr) return 1;
      const double value = term.column->values[to_size(rows[row])];
      return term.level ? static_cast<double>(value == *term.level) : value;
    }
  };

  [[nodiscard]] Eigen::CwiseNullaryOp<CellReader, ByColumns> cells_of(const std::vector<Term>& terms) const {
    return ByColumns::NullaryExpr(size_of(rows_), size_of(terms), CellReader{terms.data(), rows_.data()});
  }

  [[nodiscard]] std::vector<double> values_of(const Variable& column) const {
    std::vector<double> values(rows_.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = selection_.holds_sentinel(column, rows_[i]) ? missing : column.values[to_size(rows_[i])];
    return values;
  }

  ByColumns responses() {
    ByColumns y(size_of(rows_), size_of(roles_.responses));
    filled_cells = 0;
    for (Index j = 0; j < y.cols(); ++j) {
      const Variable& response = *roles_.responses[to_size(j)];
      std::vector<double> values = values_of(response);
      require(!std::all_of(values.begin(), values.end(), is_nan), "every cell of column ", in_quotes(response.name),
              " is missing");
      if (y.cols() > 1) filled_cells += fill_gaps(values);
      std::copy(values.begin(), values.end(), &y(0, j));
    }
    return y;
  }

  /// One for each level, in sorted order.
  [[nodiscard]] std::vector<Term> indicators_of(const Variable& column) const {
    std::map<double, Index> first_rows;
    for (const Index row : rows_) first_rows.emplace(column.values[to_size(row)], row);
    std::map<std::string, double> levels;
    for (const auto& [level, row] : first_rows) levels.emplace(column.text(row), level);
    std::vector<Term> terms;
    terms.reserve(levels.size());
    for (const auto& [name, level] : levels) terms.push_back({&column, level, column.name + '=' + name});
    return terms;
  }

  /// A factor gives one indicator for each level but the first, as in R.
  [[nodiscard]] std::vector<Term> terms_of(const Variables& columns, bool every_level) {
    constexpr std::size_t most_levels = 1000;
    std::vector<Term> terms;
    for (const Variable* column : columns) {
      if (column->kind == Variable::Kind::number || column->kind == Variable::Kind::time) {
        terms.push_back({column, std::nullopt, column->name});
        continue;
      }
      const std::vector<Term> levels = indicators_of(*column);
      require(levels.size() <= most_levels, "column \"", column->name, "\" is text with more than the limit of ",
              most_levels, " levels; leave it out of the predictors", Remedy{"predictors"});
      baselines.push_back(levels.front().name);
      terms.insert(terms.end(), levels.begin() + (std::exchange(every_level, false) ? 0 : 1), levels.end());
    }
    return terms;
  }

  void add_units(const Spec& spec, Rows& made) const {
    std::map<double, std::size_t> numbers;
    for (const Term& term : units_) numbers.emplace(*term.level, numbers.size());
    std::vector<double> units;
    std::vector<double> latest(units_.size(), missing);
    for (const Index row : rows_) {
      const std::size_t unit = numbers.at(roles_.unit->values[to_size(row)]);
      const double time = keys_of(*selection_.axis)[to_size(row)];
      if (spec.lags > 0 && !is_nan(latest[unit]) && latest[unit] == time)
        fail(roles_.place(row, *roles_.unit),
             ": this unit already has a row at this time, so its lags have no meaning");
      latest[unit] = time;
      units.push_back(static_cast<double>(unit));
    }
    made.units = Columns::of(units);
    made.unit_count = size_of(units_);
  }

  /// What a trend is a line in: the usual steps of the time axis, or else the rows, with the dropped ones counted. A
  /// broken line runs over the axis's own units. It is empty where that is just 0, 1, 2 and so on.
  std::vector<double> times(const Spec& spec) {
    const Variable* const axis = selection_.axis;
    std::vector<double> found(rows_.size());
    for (Index index = 0; index < size_of(found); ++index) found[to_size(index)] = to_double(selection_.kept[index]);
    if (axis != nullptr && spec.model == Spec::Model::joinpoint) {
      found = values_of(*axis);
      const double origin = axis->kind == Variable::Kind::date ? found.front() : 0;
      for (double& time : found) time -= origin;
      return found;
    }
    // The steps that `Auto` chooses go by the column that orders the rows, whatever it holds.
    if (axis != nullptr &&
        (tells_time(*axis) || roles_.automatic || spec.clip || spec.check || roles_.unit != nullptr)) {
      std::vector<double> instants = clock_at(*axis, rows_);
      const bool dates = !instants.empty();
      // Within a day the local clock may jump, and UTC does not.
      if (!dates || (axis->kind == Variable::Kind::date && Spacing(instants, true).step < 0.9))
        instants = values_of(*axis);
      const Spacing spacing(instants, dates);
      // Nanoseconds since 1970 have more digits than a double. Where it merges many, the rows' order is the better
      // time.
      const Index merged = spacing.repeats - (size_of(rows_) - 1 - StepCounts(*axis, rows_).steps());
      // Among uneven times every other step would count as a gap, after which a lag is unknown.
      if (spacing.step > 0 && 10 * merged < size_of(rows_) && (spacing.regular || spec.lags == 0)) {
        const std::vector<double> steps = spacing.positions(instants);
        for (std::size_t i = 0; i < found.size(); ++i) {
          const double time = found.front() + std::abs(steps[i]);
          uneven = std::exchange(found[i], time) != time || uneven;
        }
      }
    }
    if (!uneven && size_of(found) == selection_.kept.back() + 1) found.clear();
    return found;
  }

  /// Gives the rows their clock, and the phases of the whole period that `spec` names or that the dates suggest.
  void add_calendar(const Variable& dated, const Spec& spec, Rows& made) const {
    std::vector<double> days = clock_at(dated, rows_);
    if (days.empty()) return;
    const Spacing spacing(days, true);
    Index period = spec.season > 0 ? spec.season : calendar_period(spacing);
    if (spec.seasons && !spec.seasons->empty() &&
        spec.seasons->front().rows == std::floor(spec.seasons->front().rows) && spec.seasons->front().rows > 1)
      period = static_cast<Index>((std::min)(spec.seasons->front().rows, 1e9));
    // Labels that repeat, as years do beside monthly rows, are too coarse to give a phase unless they order the rows.
    const bool coarse =
        selection_.axis == nullptr && period != calendar_period(spacing) && 3 * spacing.repeats > size_of(days);
    std::vector<double> phases = coarse || period < 2 ? std::vector<double>() : phases_by_clock(days, spacing, period);
    for (std::size_t i = phases.size(); i < days.size() && period >= 2; ++i)
      phases.push_back(to_double(selection_.kept[static_cast<Index>(i)] % period));
    if (period >= 2) {
      made.period = period;
      made.phases = Columns::of(phases);
    }
    made.clock = Columns::of(days);
    made.clock_step = spacing.step;
  }

  [[nodiscard]] std::vector<std::string> for_each_response(std::vector<std::string> names) const {
    if (roles_.responses.size() == 1) return names;
    std::vector<std::string> all;
    for (const Variable* response : roles_.responses) {
      for (const std::string& name : names) all.push_back(response->name + ':' + name);
    }
    return all;
  }

  const Roles& roles_;
  const Selection& selection_;
  Positions rows_;
  std::vector<Term> own_;
  std::vector<Term> shared_;
  std::vector<Term> units_;
};

}  // namespace seam::detail
