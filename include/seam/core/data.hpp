#pragma once

#include <Eigen/Core>
#include <concepts>
#include <iterator>
#include <utility>

#include "seam/core/error.hpp"
#include "seam/core/lanes.hpp"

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

/// The data as the kernels read it: by columns, each with spare rows, so that a whole pack can be
/// loaded from any row.
struct Rows {
  Index count = 0;
  ByColumns x;
  Eigen::VectorXd y;
  Eigen::VectorXd weights;  ///< Empty means ones.
  Eigen::VectorXd offset;   ///< Empty means zeros.
  Eigen::VectorXd times;    ///< Empty means 0, 1, 2 and so on.
  /// Whether the offset holds the log of an exposure, and the weights numbers of trials.
  bool has_exposure = false;
  bool has_trials = false;

  [[nodiscard]] Range all() const { return {0, count}; }
  [[nodiscard]] double weight(Index row) const { return weights.size() > 0 ? weights[row] : 1; }
  [[nodiscard]] double shift(Index row) const { return offset.size() > 0 ? offset[row] : 0; }
  [[nodiscard]] double mean_weight() const { return weights.size() > 0 ? weights.head(count).mean() : 1; }
  /// Whether x is one constant column, so that a fit is a level.
  [[nodiscard]] bool is_level() const { return x.cols() == 1 && (x.col(0).head(count).array() == x(0, 0)).all(); }
};

inline void require_finite(const double* values, Index count, BadValue::In in, Index column = 0) {
  for (Index row = 0; row < count; ++row) {
    if (!is_finite(values[row])) reject(in, row, column, values[row], "every value must be finite");
  }
}

template <Column Values>
Eigen::VectorXd padded(const Values& values, Index rows, BadValue::In in, const char* name) {
  const auto count = static_cast<Index>(std::size(values));
  require(count == rows, "x has ", rows, " rows, but ", name, " has ", count, " values");
  Eigen::VectorXd copy(rows + lane_count);
  if constexpr (Matrix<Values>) {
    require(values.rows() == 1 || values.cols() == 1, name, " is a matrix; it must be one row or one column");
    Eigen::Map<ByColumns>(copy.data(), values.rows(), values.cols()) = values.matrix().template cast<double>();
  } else {
    auto value = std::begin(values);
    for (Index row = 0; row < rows; ++row, ++value) copy[row] = static_cast<double>(*value);
  }
  require_finite(copy.data(), rows, in);
  copy.tail(lane_count).setConstant(copy[rows - 1]);
  return copy;
}

}  // namespace detail

/// A checked copy of a regression's data. It refers to nothing of the caller's.
class Data {
 public:
  /// `x` is used as given: `with_intercept` adds a column of ones.
  template <Matrix X, Column Y>
  Data(const X& x, const Y& y) {
    rows_.count = x.rows();
    detail::require(x.rows() > 0, "x has no rows");
    rows_.y = detail::padded(y, x.rows(), BadValue::In::y, "y");
    rows_.x.resize(x.rows() + detail::lane_count, x.cols());
    if (x.cols() == 0) return;  // A general loss may need no predictors.
    rows_.x.topRows(x.rows()) = x.derived().matrix().template cast<double>();
    rows_.x.bottomRows(detail::lane_count).setZero();
    for (Index column = 0; column < x.cols(); ++column) {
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
    detail::require(copy.maxCoeff() > 0, "every weight is 0; at least one must be above 0");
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
    log_exposure_ = copy.array().log();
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

  /// What `Options::trend` is a line in, where the rows are not evenly spaced.
  template <Column Values>
  void set_times(const Values& times) {
    rows_.times = detail::padded(times, rows_.count, BadValue::In::times, "times");
  }

  /// Hands the storage to a search.
  explicit operator detail::Rows() && {
    rows_.has_exposure = log_exposure_.size() > 0;
    rows_.has_trials = trials_.size() > 0;
    if (rows_.has_exposure) {
      if (rows_.offset.size() > 0) log_exposure_ += rows_.offset;
      rows_.offset = std::move(log_exposure_);
    }
    if (rows_.has_trials) {
      for (Index row = 0; row < trials_.size(); ++row) {
        if (trials_[row] > 0) rows_.y[row] /= trials_[row];
        trials_[row] *= rows_.weight(row);
      }
      detail::require(trials_.maxCoeff() > 0, "no row has a trial; at least one must");
      rows_.weights = std::move(trials_);
    }
    return std::move(rows_);
  }

 private:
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
