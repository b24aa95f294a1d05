#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "prepare/groups.hpp"
#include "prepare/time/calendar.hpp"
#include "prepare/time/order.hpp"

namespace cli {

inline constexpr std::size_t most_levels = 1000;

/// A column for the library: one of the sheet, the indicator of one of its levels, or with no column the intercept.
struct Term {
  const Column* column = nullptr;
  std::optional<double> level;
  std::string name;
};

struct CellReader {
  const Term* terms;
  const std::size_t* rows;

  double operator()(Eigen::Index row, Eigen::Index column) const {
    const Term& term = terms[column];
    if (term.column == nullptr) return 1;
    const double value = term.column->value(rows[row]);
    return term.level ? static_cast<double>(value == *term.level) : value;
  }
};

using Cells = Eigen::CwiseNullaryOp<CellReader, Eigen::MatrixXd>;

/// A group's rows as the library takes them: sorted, without those dropped, and all numbers.
class Series {
 public:
  Series(const Input& input, const Settings& settings, Group group, const Order& order);

  [[nodiscard]] const Input& input() const { return *input_; }
  [[nodiscard]] Eigen::Index size() const { return std::ssize(rows_); }
  [[nodiscard]] std::size_t dropped() const { return position(size()) - rows_.size(); }
  /// Where a position of the series lies among the group's rows, with the dropped ones counted.
  [[nodiscard]] std::size_t position(Eigen::Index index) const { return index == 0 ? 0 : row_number(index); }
  /// Where a row lies among the group's rows, from 0.
  [[nodiscard]] std::size_t row_number(Eigen::Index index) const;
  [[nodiscard]] std::size_t sheet_row(Eigen::Index index) const { return rows_[static_cast<std::size_t>(index)]; }
  /// The row's value of --time, or else of --order-by.
  [[nodiscard]] std::string label(Eigen::Index index) const;

  /// Of a segment's coefficients and of the shared ones, in the library's order.
  [[nodiscard]] std::vector<std::string> names(bool trend) const;
  [[nodiscard]] std::vector<std::string> shared_names(long season) const;
  [[nodiscard]] const std::string& response_name(std::size_t index) const;

  /// These read the sheet as they are copied, so the numbers are never held a third time.
  [[nodiscard]] Cells x() const { return cells_of(terms_); }
  [[nodiscard]] Cells shared() const { return cells_of(shared_); }
  [[nodiscard]] Cells y() const { return cells_of(responses_); }
  [[nodiscard]] Eigen::VectorXd values(std::size_t column) const;
  /// What a trend or a broken line runs over, unless that is just the rows.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  /// The season that was asked for, or that `auto` may try.
  [[nodiscard]] const std::optional<Cycle>& cycle() const { return cycle_; }
  /// With --order-by, the positions between unequal values.
  [[nodiscard]] const std::optional<std::vector<Eigen::Index>>& cuts() const { return cuts_; }

 private:
  [[nodiscard]] Cells cells_of(const std::vector<Term>& terms) const {
    return Eigen::MatrixXd::NullaryExpr(size(), std::ssize(terms), CellReader{terms.data(), rows_.data()});
  }

  void keep_complete(const Settings& settings);
  void place_in_time(const Settings& settings, const Order& order);
  [[nodiscard]] std::vector<Term> terms_of(const std::vector<std::size_t>& columns, bool every_level) const;
  void add_indicators(std::size_t column, bool every_level, std::vector<Term>& terms) const;
  [[nodiscard]] std::vector<std::string> for_each_response(std::vector<std::string> names) const;

  const Input* input_;
  long lags_;
  std::vector<std::size_t> rows_;
  /// For each row that was dropped, how many were kept before it.
  std::vector<std::size_t> gaps_;
  std::optional<std::vector<Eigen::Index>> cuts_;
  std::vector<Term> responses_;
  std::vector<Term> terms_;
  std::vector<Term> shared_;
  std::vector<double> times_;
  std::optional<Cycle> cycle_;
};

}  // namespace cli
