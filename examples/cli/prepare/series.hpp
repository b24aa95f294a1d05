#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "prepare/groups.hpp"

namespace cli {

inline constexpr std::size_t most_levels = 1000;

/// A group's rows as the library takes them: sorted, without those dropped, and all numbers.
class Series {
 public:
  Series(const Input& input, const Settings& settings, Group group, const std::vector<double>& keys);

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

  /// Those of the columns of `x`.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// For the column that `Options::trend` adds.
  void name_trend() { names_.emplace_back("(trend)"); }
  [[nodiscard]] Eigen::MatrixXd x() const;
  /// Each row's place among the group's rows, so that a trend runs on through those that were dropped.
  [[nodiscard]] Eigen::VectorXd times() const;
  [[nodiscard]] Eigen::VectorXd values(std::size_t column) const;
  /// With --order-by, the positions between unequal values.
  [[nodiscard]] const std::optional<std::vector<Eigen::Index>>& cuts() const { return cuts_; }

 private:
  /// A column of x: a column of the sheet, or the indicator of one of its levels.
  struct Term {
    std::size_t column;
    std::optional<double> level;
  };

  void keep_complete(const Group& group, const Settings& settings);
  void add_indicators(std::size_t column, bool every_level);

  const Input* input_;
  bool intercept_;
  std::vector<std::size_t> rows_;
  std::vector<std::size_t> positions_;
  std::optional<std::vector<Eigen::Index>> cuts_;
  std::vector<Term> terms_;
  std::vector<std::string> names_;
};

}  // namespace cli
