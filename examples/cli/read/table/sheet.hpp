#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "read/table/survey.hpp"

namespace cli {

/// One column that is in use.
class Column {
 public:
  Column(std::string name, std::size_t index, const ColumnSurvey& survey);

  /// For keys and labels, whose digits a double may not hold. Text that `only_labels` the rows is not looked up.
  void keep_text(bool only_labels) {
    keeps_text_ = true;
    dates_rows_ = only_labels;
  }
  /// Any word may name a group, NA too.
  void name_groups() {
    keep_text(false);
    names_groups_ = true;
  }

  [[nodiscard]] bool is_absent(std::string_view cell) const;
  void add(std::string_view cell);
  /// For a column of numbers that were never text. They are their own labels.
  void assign(std::span<const double> numbers);
  /// Forgets the rows from this one on.
  void truncate(std::size_t rows);
  /// Gives the rows of one level to another.
  void merge_level(std::size_t from, std::size_t to);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] bool numeric() const { return kind_ == Kind::number || kind_ == Kind::truth; }
  /// The cell's number, or the number of its level. NaN if it is missing or mistyped.
  [[nodiscard]] double value(std::size_t row) const { return values_[row]; }
  /// All the values. Unless they are to `stay`, the column has none afterwards.
  std::vector<double> values(bool stay);
  /// The distinct cells of a column that is not numeric, in the file's order.
  [[nodiscard]] const std::vector<std::string>& levels() const { return levels_; }
  /// A number in its shortest form, or as it was written if that would lose digits.
  [[nodiscard]] std::string label(std::size_t row) const;
  /// The cell as it was written. A numeric column needs `keep_text` for that.
  [[nodiscard]] std::string text(std::size_t row) const;
  [[nodiscard]] Decimal decimal() const { return decimal_; }
  /// How many cells had a flag after their number.
  [[nodiscard]] std::size_t flags() const { return flags_; }
  /// The rows whose value is a limit, each with the side on which the true one lies.
  [[nodiscard]] const std::map<std::size_t, int>& limits() const { return limits_; }
  /// What is wrong with the cell, if it is mistyped.
  [[nodiscard]] std::optional<std::string> fault(std::size_t row) const;
  [[nodiscard]] const std::map<std::size_t, std::string>& mistyped() const { return mistyped_; }

 private:
  [[nodiscard]] std::string describe_fault(std::string_view cell) const;
  std::size_t level_of(std::string_view cell);
  std::optional<double> read_amount(std::string_view cell);

  std::string name_;
  std::size_t index_;
  Kind kind_;
  Decimal decimal_;
  bool codes_;
  bool names_groups_ = false;
  // A vector would hold the numbers three times over while it grows.
  std::deque<double> values_;
  bool keeps_text_ = false;
  std::deque<std::string> texts_;
  /// That of the first amount that had one.
  std::string unit_;
  bool needs_unit_ = false;
  std::size_t flags_ = 0;
  bool dates_rows_ = false;
  std::vector<std::string> levels_;
  std::map<std::string, std::size_t, std::less<>> level_numbers_;
  std::map<std::size_t, std::string> mistyped_;
  std::map<std::size_t, int> limits_;
};

/// The columns in use, read whole.
class Sheet {
 public:
  Sheet(Source& source, const Header& header, std::vector<Column> columns);

  /// Of columns that are filled already, whose rows are known by their numbers from 0. `text_of` writes one as a line.
  Sheet(std::vector<Column> columns, std::size_t rows, const std::function<std::string(std::size_t row)>& text_of);

  /// The last few rows as they were written, the very last at the back.
  [[nodiscard]] std::vector<std::string> last_rows() const;
  /// On any remarks after the rows.
  [[nodiscard]] const std::optional<std::string>& note() const { return note_; }
  void truncate(std::size_t rows);
  Column& column(std::size_t index) { return columns_[index]; }
  void add(Column column) { columns_.push_back(std::move(column)); }
  [[nodiscard]] std::size_t columns() const { return columns_.size(); }

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] const Column& column(std::size_t index) const { return columns_[index]; }
  [[nodiscard]] std::size_t line(std::size_t row) const;
  /// `line 12`, and `line 12, column "y"`.
  [[nodiscard]] std::string place(std::size_t row) const;
  [[nodiscard]] std::string place(std::size_t row, const Column& column) const;

 private:
  std::vector<Column> columns_;
  /// What a place is counted in.
  std::string_view unit_;
  std::size_t rows_ = 0;
  /// Row i is at i modulo the size.
  std::array<std::string, 8> last_rows_;
  std::optional<std::string> note_;
  /// The line of each row that does not follow straight on from the one before.
  std::map<std::size_t, std::size_t> jumps_;
};

}  // namespace cli
