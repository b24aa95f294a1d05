#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <iterator>
#include <utility>
#include <vector>

#include "seam/core/error.hpp"
#include "seam/core/rows.hpp"

namespace seam {

/// Any dense Eigen matrix, array, block or map, of either storage order and any real scalar.
template <class T>
concept Matrix = requires(const T& x) { x.derived().matrix().template cast<double>(); };

/// One number for each row: an Eigen vector, std::vector, std::span or the like.
template <class T>
concept Column = Matrix<T> || requires(const T& values) {
  { *std::begin(values) } -> std::convertible_to<double>;
  std::size(values);
};

namespace detail {

inline void require_finite(const double* values, Index count, BadValue::In in, Index column = 0) {
  // A sum is finite only if every term is, and takes far less time than a test of each.
  if (is_finite(sum_of({values, at(count)}))) return;
  for (Index row = 0; row < count; ++row) {
    if (!is_finite(values[row])) reject(in, row, column, values[row], "every value must be finite");
  }
}

/// Each column starts `stride` numbers after the last.
template <Matrix X>
// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the map
void copy_by_columns(const X& from, double* to, Index stride) {
  Eigen::Map<ByColumns, 0, Eigen::OuterStride<>>(to, from.rows(), from.cols(), Eigen::OuterStride<>(stride)) =
      from.derived().matrix().template cast<double>();
}

template <Column Values>
Eigen::VectorXd padded(const Values& values, Index rows, BadValue::In in, const char* name, Index column = 0) {
  const auto count = static_cast<Index>(std::size(values));
  if constexpr (Matrix<Values>) {
    require(values.rows() == 1 || values.cols() == 1, name, " is a matrix of ", values.rows(),
            " rows; it must be one row or one column", in == BadValue::In::y ? ", or have as many rows as x" : "");
  }
  require(count == rows, "x has ", rows, " rows, but ", name, " has ", count, " values");
  Eigen::VectorXd copy(rows + lane_count);
  if constexpr (Matrix<Values>) {
    copy_by_columns(values, copy.data(), values.rows());
  } else {
    auto value = std::begin(values);
    for (Index row = 0; row < rows; ++row, ++value) copy[row] = static_cast<double>(*value);
  }
  require_finite(copy.data(), rows, in, column);
  std::fill_n(&copy[rows], lane_count, copy[rows - 1]);
  return copy;
}

}  // namespace detail

/// A checked copy of a regression's data. It refers to nothing of the caller's.
class Data {
 public:
  /// `x` is used as given: `with_intercept` adds a column of ones. `y` may be a matrix, with a column for each
  /// response.
  template <Matrix X, Column Y>
  Data(const X& x, const Y& y) {
    rows_.count = x.rows();
    detail::require(x.rows() > 0, "x has no rows");
    set_responses(y);
    rows_.x.resize(x.rows() + detail::lane_count, x.cols());
    if (x.cols() == 0) return;  // A general loss may need no predictors.
    detail::copy_by_columns(x, rows_.x.data(), rows_.x.rows());
    for (Index column = 0; column < x.cols(); ++column) {
      std::fill_n(&rows_.x(x.rows(), column), detail::lane_count, 0.0);
      detail::require_finite(&rows_.x(0, column), x.rows(), BadValue::In::x, column);
    }
  }

  /// Multiplies each row's loss. For `Logistic` proportions, these are the numbers of trials.
  template <Column Values>
  void set_weights(const Values& weights) {
    Eigen::VectorXd copy = detail::padded(weights, rows_.count, BadValue::In::weights, "weights");
    for (Index row = 0; row < rows_.count; ++row) {
      if (copy[row] < 0) detail::reject(BadValue::In::weights, row, 0, copy[row], "weights must be 0 or more");
    }
    detail::require(detail::greatest_of(detail::run_of(copy)) > 0, "every weight is 0; at least one must be above 0");
    rows_.weights = std::move(copy);
  }

  /// Adds a known term to each row's x'θ, such as the log of a count's exposure.
  template <Column Values>
  void set_offset(const Values& offset) {
    rows_.offset = detail::padded(offset, rows_.count, BadValue::In::offset, "offset");
  }

  /// The hours, people or area behind each count. Its log joins the offset.
  template <Column Values>
  void set_exposure(const Values& exposure) {
    Eigen::VectorXd copy = detail::padded(exposure, rows_.count, BadValue::In::exposure, "the exposure");
    for (Index row = 0; row < rows_.count; ++row) {
      if (copy[row] <= 0) detail::reject(BadValue::In::exposure, row, 0, copy[row], "an exposure must be above 0");
    }
    for (Index row = 0; row < copy.size(); ++row) copy[row] = std::log(copy[row]);
    log_exposure_ = std::move(copy);
  }

  /// Makes y the successes among these trials. It is fitted as a proportion, with the trials as weights.
  template <Column Values>
  void set_trials(const Values& trials) {
    Eigen::VectorXd copy = detail::padded(trials, rows_.count, BadValue::In::trials, "trials");
    for (Index row = 0; row < rows_.count; ++row) {
      if (copy[row] < 0) detail::reject(BadValue::In::trials, row, 0, copy[row], "trials must be 0 or more");
      if (rows_.y[row] >= 0 && rows_.y[row] <= copy[row]) continue;
      detail::reject(BadValue::In::y, row, 0, rows_.y[row],
                     detail::message("successes must be from 0 to the row's ", copy[row], " trials"));
    }
    trials_ = std::move(copy);
  }

  /// What `Options::trend` and `Joinpoint` are lines in, where the rows are not evenly spaced.
  template <Column Values>
  void set_times(const Values& times) {
    rows_.times = detail::padded(times, rows_.count, BadValue::In::times, "times");
  }

  /// Predictors whose coefficients are the same in every segment, one in each column.
  template <Matrix Z>
  void set_shared(const Z& z) {
    std::vector<Eigen::VectorXd> columns;
    for (Index j = 0; j < z.cols(); ++j)
      columns.push_back(detail::padded(z.col(j), rows_.count, BadValue::In::shared, "a shared column", j));
    rows_.shared = std::move(columns);
  }

  /// Each row's place in a calendar's cycle, from 0 to `period` - 1. `Auto` then tries that season, and
  /// `Options::season` goes by these phases if it has this period.
  template <Column Values>
  void set_cycle(Index period, const Values& phases) {
    detail::require_at_least("the cycle's period", period, 2);
    const Eigen::VectorXd copy = detail::padded(phases, rows_.count, BadValue::In::phases, "phases");
    detail::Cycle cycle{period, {}};
    for (Index row = 0; row < rows_.count; ++row) {
      if (copy[row] < 0 || copy[row] >= detail::real(period) || copy[row] != std::floor(copy[row])) {
        detail::reject(BadValue::In::phases, row, 0, copy[row],
                       detail::message("a phase must be a whole number from 0 to ", period - 1));
      }
      cycle.phases.push_back(static_cast<Index>(copy[row]));
    }
    rows_.cycle = std::move(cycle);
  }

  /// Hands the storage to a search.
  explicit operator detail::Rows() && {
    rows_.has_exposure = log_exposure_.size() > 0;
    rows_.has_trials = trials_.size() > 0;
    if (rows_.has_exposure) {
      if (rows_.offset.size() > 0) log_exposure_ += rows_.offset;
      rows_.offset = std::move(log_exposure_);
    }
    for (detail::Response& other : rows_.others) other.offset = rows_.offset;
    if (rows_.has_trials) {
      detail::require(rows_.others.empty(), "trials go with one response, but there are ", rows_.responses());
      for (Index row = 0; row < trials_.size(); ++row) {
        if (trials_[row] > 0) rows_.y[row] /= trials_[row];
        trials_[row] *= rows_.weight(row);
      }
      detail::require(detail::greatest_of(detail::run_of(trials_)) > 0, "no row has a trial; at least one must");
      rows_.weights = std::move(trials_);
    }
    return std::move(rows_);
  }

 private:
  template <Column Y>
  void set_responses(const Y& y) {
    if constexpr (requires { requires Y::ColsAtCompileTime != 1; }) {
      if (y.cols() > 1 && y.rows() == rows_.count) {
        rows_.y = detail::padded(y.col(0), rows_.count, BadValue::In::y, "y");
        for (Index j = 1; j < y.cols(); ++j)
          rows_.others.push_back({detail::padded(y.col(j), rows_.count, BadValue::In::y, "y", j), {}});
        return;
      }
    }
    rows_.y = detail::padded(y, rows_.count, BadValue::In::y, "y");
  }

  detail::Rows rows_;
  Eigen::VectorXd log_exposure_;
  Eigen::VectorXd trials_;
};

/// `x` with a column of ones in front.
template <Matrix X>
Eigen::MatrixXd with_intercept(const X& x) {
  Eigen::MatrixXd wider(x.rows(), x.cols() + 1);
  wider.col(0).setOnes();
  if (x.cols() > 0) wider.rightCols(x.cols()) = x.derived().matrix().template cast<double>();
  return wider;
}

}  // namespace seam
