#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "seam/detail/base/calendar.hpp"
#include "seam/detail/base/rows/copy.hpp"
#include "seam/options.hpp"

namespace seam {

/// One column of a `Series`. A missing cell is NaN.
struct Variable {
  enum class Kind {
    number,
    /// The values number the `levels` from 0.
    category,
    /// Numbers that say when, such as years or steps.
    time,
    /// Days since 1970 began, in UTC.
    date
  };

  std::string name{};
  Kind kind = Kind::number;
  std::vector<double> values{};
  std::vector<std::string> levels{};
  /// For a time or a date: what the local clock showed, in days since 1970. A date's default is its values.
  std::vector<double> clock{};
  /// What to sort by, where doubles cannot tell the cells apart. The default is the values.
  std::vector<double> ranks{};
  /// A cell as its source wrote it. The default is its level, its number, or its date in ISO 8601.
  std::function<std::string(Index row)> label{};
  /// What is wrong with the cells that could not be read, by row. A search that meets one fails.
  std::map<Index, std::string> faults{};
  /// For a time or a date: it comes round again, as times of day and the numbers of months do.
  bool recurs = false;
  /// The rows whose value is only a limit: the true one lies below it, or above it.
  std::vector<Index> below{};
  std::vector<Index> above{};

  [[nodiscard]] std::string text(Index row) const {
    if (label) return label(row);
    const double& value = values[detail::to_size(row)];
    if (detail::is_nan(value)) return "";
    if (kind == Kind::category) return levels[static_cast<std::size_t>(value)];
    return kind == Kind::date ? detail::iso_date(clock.empty() ? value : clock[detail::to_size(row)])
                              : detail::exactly(value);
  }
};

/// Named columns of one length. Copies and reports share the columns, which are never altered.
class Series {
 public:
  void add(Variable column) {
    using detail::size_of;
    const Index size = size_of(column.values);
    detail::require(columns_.empty() || size == rows(), "column \"", column.name, "\" has ", size,
                    " values, but those before it have ", rows());
    detail::require(!names_.contains(column.name), "there are two columns named \"", column.name, "\"; rename one");
    for (const std::vector<double>* more : {&column.clock, &column.ranks})
      detail::require(more->empty() || size_of(*more) == size, "column \"", column.name,
                      "\" has a clock or ranks of another length");
    for (Index row = 0; row < size && column.kind == Variable::Kind::category; ++row) {
      const double& level = column.values[detail::to_size(row)];
      detail::require(detail::is_nan(level) || (level >= 0 && level < detail::to_double(size_of(column.levels))),
                      "row ", row, " of column \"", column.name, "\" numbers no level");
    }
    names_.emplace(column.name, columns_.size());
    columns_.push_back(std::make_shared<const Variable>(std::move(column)));
  }

  void add(std::string name, std::vector<double> numbers) {
    add({.name = std::move(name), .values = std::move(numbers)});
  }

  template <Column Numbers>
  void add(std::string name, const Numbers& numbers) {
    std::vector<double> values(detail::to_size(detail::size_of(numbers)));
    if (values.empty()) return add(std::move(name), std::move(values));
    if constexpr (Matrix<Numbers>) {
      detail::require(numbers.rows() == 1 || numbers.cols() == 1, "column \"", name,
                      "\" is a matrix; add its columns one by one");
      detail::copy_by_columns(numbers, values.data(), numbers.rows());
    } else {
      std::copy(std::begin(numbers), std::end(numbers), values.begin());
    }
    add(std::move(name), std::move(values));
  }

  /// Categories. An empty word is missing.
  void add(std::string name, const std::vector<std::string>& words) {
    Variable column{.name = std::move(name), .kind = Variable::Kind::category};
    std::map<std::string, std::size_t> numbers;
    for (const std::string& word : words) {
      if (!word.empty() && numbers.emplace(word, column.levels.size()).second) column.levels.push_back(word);
      column.values.push_back(word.empty() ? detail::missing : static_cast<double>(numbers[word]));
    }
    add(std::move(column));
  }

  template <class Duration>
  void add(std::string name, const std::vector<std::chrono::sys_time<Duration>>& dates) {
    Variable column{.kind = Variable::Kind::date, .values = detail::days_of(dates)};
    column.name = std::move(name);
    add(std::move(column));
  }

  /// Puts a column in the place of the one that has its name.
  void replace(Variable changed) {
    detail::require(changed.values.size() == column(changed.name)->values.size(), "column \"", changed.name,
                    "\" has another length");
    const std::size_t number = names_.at(changed.name);
    columns_[number] = std::make_shared<const Variable>(std::move(changed));
  }

  [[nodiscard]] Index rows() const { return columns_.empty() ? 0 : detail::size_of(columns_.front()->values); }
  [[nodiscard]] const std::vector<std::shared_ptr<const Variable>>& columns() const { return columns_; }

  [[nodiscard]] const std::shared_ptr<const Variable>& column(const std::string& name) const {
    const auto found = names_.find(name);
    detail::require(found != names_.end(), "there is no column named \"", name, "\"");
    return columns_[found->second];
  }

  /// The column that labels the rows if a request names none. The default is the only one of dates or times.
  std::string index;
  /// How an error names a row.
  std::function<std::string(Index row)> place = [](Index row) { return detail::message("row ", row); };

 private:
  std::vector<std::shared_ptr<const Variable>> columns_;
  std::map<std::string, std::size_t> names_;
};

/// What a user asks of a `Series`. Each member is the command's option of that name, and may be left out.
struct Request {
  enum class Method { fast, exact, pelt, sen, segd };

  // The columns. The default response is the only column of numbers that nothing else names.
  std::vector<std::string> responses{};
  std::vector<std::string> predictors{};
  std::vector<std::string> shared{};
  std::string offset{};
  std::string weights{};
  std::string exposure{};
  std::string trials{};
  std::string order_by{};
  std::string time{};
  std::string group_by{};
  bool descending = false;
  /// How the rows run as they stand, whatever their labels say.
  enum class RowOrder { by_labels, oldest_first, newest_first };
  RowOrder row_order = RowOrder::by_labels;
  bool no_intercept = false;
  bool drop_missing = false;
  bool fill_missing = false;

  /// One search for each response, where the default is each column of numbers.
  bool each = false;

  Spec spec{};
  Method method = Method::fast;

  /// Changes that are known to start here, and are the only ones reported. Each is a label, a date in ISO 8601, or else
  /// a change point.
  std::vector<std::string> at{};

  // Which changes are reported. The fit keeps the others.
  enum class Direction { any, up, down };
  Direction direction = Direction::any;
  /// What may move at a change.
  enum class Kind { level, slope, coefficients, spread, memory, correlation, distribution, pattern };
  /// In the response's units, and as a share of the level before.
  double min_size = 0;
  double min_share = 0;
  /// As in `at`.
  std::string since{};
  /// A gate: only changes whose evidence allows for the number of series are reported.
  bool fail_on_change = false;

  // What the report holds besides the changes and the segments.
  std::optional<std::array<double, 2>> path{};
  std::optional<double> confidence{};
  bool fitted = false;

  int threads = 1;
  /// Called on the caller's thread with the share done, from 0 to 1. Returning false throws `Cancelled`.
  std::function<bool(double)> progress{};

  /// Report only the changes at which one of these moved. Empty means any.
  std::vector<Kind> only{};
  /// A panel: the rows of these units share their changes in time, and each unit has its own level and lags.
  std::string unit{};

  [[nodiscard]] bool filters() const {
    return !only.empty() || direction != Direction::any || min_size > 0 || min_share > 0 || !since.empty();
  }

  /// Whether it is a gate whose verdict depends on which way the rows run.
  [[nodiscard]] bool is_directed_gate() const {
    return fail_on_change && (direction != Direction::any || !since.empty());
  }

  /// Whether a move of this amount from a base has the direction and the size that are asked for.
  [[nodiscard]] bool passes(double amount, double base) const {
    const bool right_way = direction == Direction::any || (direction == Direction::up ? amount > 0 : amount < 0);
    return right_way && std::abs(amount) >= (std::max)(min_size, min_share * std::abs(base));
  }
};

inline std::string_view name_of(Request::Method method) {
  constexpr std::array names{"fast", "exact", "pelt", "sen", "segd"};
  return names.at(static_cast<std::size_t>(method));
}

inline std::string_view name_of(Request::Kind kind) {
  constexpr std::array names{"level",  "slope",       "coefficients", "spread",
                             "memory", "correlation", "distribution", "pattern"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace seam
