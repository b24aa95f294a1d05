#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "prepare/calendar.hpp"
#include "prepare/groups.hpp"
#include "prepare/order.hpp"

namespace cli {

inline constexpr std::size_t most_levels = 1000;

/// A group's rows as the library takes them: sorted, without those dropped, and all numbers.
class Series {
 public:
  Series(const Input& input, const Settings& settings, Group group, const Order& order);

  [[nodiscard]] const Input& input() const { return *input_; }
  [[nodiscard]] Eigen::Index size() const { return std::ssize(rows_); }
  [[nodiscard]] std::size_t dropped() const { return positions_.back() - rows_.size(); }
  /// Where a position of the series lies among the group's rows, with the dropped ones counted.
  [[nodiscard]] std::size_t position(Eigen::Index index) const {
    return index == 0 ? 0 : positions_[static_cast<std::size_t>(index)];
  }
  /// Where a row lies among the group's rows, from 0.
  [[nodiscard]] std::size_t row_number(Eigen::Index index) const { return positions_[static_cast<std::size_t>(index)]; }
  [[nodiscard]] std::size_t sheet_row(Eigen::Index index) const { return rows_[static_cast<std::size_t>(index)]; }
  /// The row's value of --time, or else of --order-by.
  [[nodiscard]] std::string label(Eigen::Index index) const;

  /// Of a segment's coefficients and of the shared ones, in the library's order.
  [[nodiscard]] std::vector<std::string> names(bool trend) const;
  [[nodiscard]] std::vector<std::string> shared_names(long season) const;
  [[nodiscard]] const std::string& response_name(std::size_t index) const;

  [[nodiscard]] Eigen::MatrixXd x() const { return matrix_of(terms_, intercept_); }
  [[nodiscard]] Eigen::MatrixXd shared() const { return matrix_of(shared_, false); }
  [[nodiscard]] Eigen::MatrixXd y() const;
  [[nodiscard]] Eigen::VectorXd values(std::size_t column) const;
  /// What a trend or a broken line runs over, unless that is just the rows.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  /// The season that was asked for, or that `auto` may try.
  [[nodiscard]] const std::optional<Cycle>& cycle() const { return cycle_; }
  /// With --order-by, the positions between unequal values.
  [[nodiscard]] const std::optional<std::vector<Eigen::Index>>& cuts() const { return cuts_; }

 private:
  /// A column of x: a column of the sheet, or the indicator of one of its levels.
  struct Term {
    std::size_t column;
    std::optional<double> level;
    std::string name;
  };

  void keep_complete(const Group& group, const Settings& settings);
  void place_in_time(const Settings& settings, const Order& order);
  [[nodiscard]] std::vector<Term> terms_of(const std::vector<std::size_t>& columns, bool every_level) const;
  void add_indicators(std::size_t column, bool every_level, std::vector<Term>& terms) const;
  [[nodiscard]] Eigen::MatrixXd matrix_of(const std::vector<Term>& terms, bool intercept) const;
  [[nodiscard]] std::vector<std::string> for_each_response(std::vector<std::string> names) const;

  const Input* input_;
  bool intercept_;
  long lags_;
  std::vector<std::size_t> rows_;
  std::vector<std::size_t> positions_;
  std::optional<std::vector<Eigen::Index>> cuts_;
  std::vector<Term> terms_;
  std::vector<Term> shared_;
  std::vector<double> times_;
  std::optional<Cycle> cycle_;
};

}  // namespace cli
