#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "read/table/survey.hpp"

namespace cli {

/// One column that is in use.
class Column {
 public:
  Column(std::string name, std::size_t index, const ColumnSurvey& survey);

  void add(std::string_view cell, std::size_t line);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] bool numeric() const { return kind_ == Kind::number || kind_ == Kind::truth; }
  /// The cell's number, or the number of its level. NaN if it is missing or mistyped.
  [[nodiscard]] double value(std::size_t row) const { return values_[row]; }
  /// The distinct cells of a column that is not numeric, in the file's order.
  [[nodiscard]] const std::vector<std::string>& levels() const { return levels_; }
  [[nodiscard]] std::string label(std::size_t row) const;
  /// What is wrong with the cell, if it is mistyped.
  [[nodiscard]] std::optional<std::string> fault(std::size_t row) const;

 private:
  [[nodiscard]] std::string describe_fault(std::string_view cell) const;

  std::string name_;
  std::size_t index_;
  Kind kind_;
  Decimal decimal_;
  // A vector would hold the numbers three times over while it grows.
  std::deque<double> values_;
  std::vector<std::string> levels_;
  std::map<std::string, std::size_t, std::less<>> level_numbers_;
  std::map<std::size_t, std::string> mistyped_;
};

/// The columns in use, read whole.
class Sheet {
 public:
  Sheet(Source& source, const Header& header, std::vector<Column> columns);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] const Column& column(std::size_t index) const { return columns_[index]; }
  [[nodiscard]] std::size_t line(std::size_t row) const;
  /// `line 12, column "y"`
  [[nodiscard]] std::string place(std::size_t row, const Column& column) const;

 private:
  std::vector<Column> columns_;
  std::size_t rows_ = 0;
  /// The line of each row that does not follow straight on from the one before.
  std::map<std::size_t, std::size_t> jumps_;
};

}  // namespace cli
