#pragma once

#include <Eigen/Core>
#include <cmath>
#include <utility>

#include "seam/detail/base/calendar.hpp"
#include "seam/detail/base/rows/copy.hpp"
#include "seam/detail/base/rows/rows.hpp"
#include "seam/error.hpp"

namespace seam {

/// A checked copy of a regression's data. It refers to nothing of the caller's.
class Data {
 public:
  /// `x` is used as given: `with_intercept` adds a column of ones. `y` may be a matrix, with a column for each
  /// response.
  template <Predictors X, Column Y>
  Data(const X& x, const Y& y) : Data(x, y, detail::Threads{}) {}

  template <Predictors X, Column Y>
  Data(const X& x, const Y& y, detail::Threads threads) {
    const auto& matrix = detail::as_matrix(x);
    rows_.count = matrix.rows();
    detail::require(matrix.rows() > 0, "x has no rows");
    set_responses(y);
    rows_.x = detail::copy_of(matrix, threads);
  }

  /// Multiplies each row's loss. For `Logistic` proportions, these are the numbers of trials.
  template <Column Values>
  void set_weights(const Values& weights) {
    const detail::Columns copy = copied(weights, BadValue::In::weights, "weights");
    require_each(copy, BadValue::In::weights, [](double weight) { return weight >= 0; }, "weights must be 0 or more");
    detail::require(detail::greatest_of(copy.column()) > 0, "every weight is 0; at least one must be above 0");
    rows_.weights = copy;
  }

  /// Adds a known term to each row's x'θ, such as the log of a count's exposure.
  template <Column Values>
  void set_offset(const Values& offset) {
    rows_.offset = copied(offset, BadValue::In::offset, "offset");
  }

  /// The hours, people or area behind each count. Its log joins the offset.
  template <Column Values>
  void set_exposure(const Values& exposure) {
    detail::Columns copy = copied(exposure, BadValue::In::exposure, "the exposure");
    double* const logs = copy.edit();
    for (Index row = 0; row < copy.stride(); ++row) logs[row] = detail::log_of_exposure(logs[row], row);
    log_exposure_ = copy;
  }

  /// Makes y the successes among these trials. It is fitted as a proportion, with the trials as weights.
  template <Column Values>
  void set_trials(const Values& trials) {
    const detail::Columns copy = copied(trials, BadValue::In::trials, "trials");
    for (Index row = 0; row < rows_.count; ++row) detail::require_successes(rows_.y[row], copy[row], row);
    trials_ = copy;
  }

  /// What `Options::trend` and `Joinpoint` are lines in, where the rows are not evenly spaced.
  template <Column Values>
  void set_times(const Values& times) {
    rows_.times = copied(times, BadValue::In::times, "times");
  }

  /// The same from `std::chrono` time points or durations. A slope is then for each day.
  template <class Times>
    requires(!Column<Times>) && requires(const Times& times) { *std::begin(times) - *std::begin(times); }
  void set_times(const Times& times) {
    set_times(detail::days_of(times));
  }

  /// Predictors whose coefficients are the same in every segment, one in each column.
  template <Matrix Z>
  void set_shared(const Z& z) {
    detail::Columns copy(rows_.count, z.cols());
    for (Index j = 0; j < z.cols(); ++j) copy_checked(z.col(j), BadValue::In::shared, "a shared column", copy, j);
    rows_.shared = copy;
  }

  /// Each row's place in a calendar's cycle, from 0 to `period` - 1. `Auto` then tries that season, and
  /// `Options::season` goes by these phases if it has this period.
  template <Column Values>
  void set_cycle(Index period, const Values& phases) {
    detail::require_at_least("the cycle's period", period, 2);
    const detail::Columns copy = copied(phases, BadValue::In::phases, "phases");
    const auto fits = [&](double phase) {
      return phase >= 0 && phase < detail::to_double(period) && phase == std::floor(phase);
    };
    require_each(copy, BadValue::In::phases, fits,
                 detail::message("a phase must be a whole number from 0 to ", period - 1));
    rows_.period = period;
    rows_.phases = copy;
  }

  /// Hands the storage to a search.
  explicit operator detail::Rows() && {
    rows_.has_exposure = !log_exposure_.empty();
    rows_.has_trials = !trials_.empty();
    if (rows_.has_exposure || (!rows_.offset.empty() && rows_.responses() > 1)) {
      const detail::Columns given = std::exchange(rows_.offset, {});
      for (Index j = 0; j < rows_.responses(); ++j) {
        detail::add_multiple(1, given.column(), rows_.edit_offset(j));
        detail::add_multiple(1, log_exposure_.column(), rows_.edit_offset(j));
      }
    }
    if (rows_.has_trials) use_trials();
    return std::move(rows_);
  }

 private:
  template <Column Values>
  [[nodiscard]] detail::Columns copied(const Values& values, BadValue::In in, const char* name) const {
    detail::Columns copy(rows_.count, 1);
    copy_checked(values, in, name, copy, 0);
    return copy;
  }

  template <Column Y>
  void set_responses(const Y& y) {
    if constexpr (requires { requires Y::ColsAtCompileTime != 1; }) {
      if (y.cols() > 1 && y.rows() == rows_.count) {
        rows_.y = detail::Columns(rows_.count, y.cols());
        for (Index j = 0; j < y.cols(); ++j) copy_checked(y.col(j), BadValue::In::y, "y", rows_.y, j);
        return;
      }
    }
    rows_.y = copied(y, BadValue::In::y, "y");
  }

  void use_trials() {
    detail::require(rows_.responses() == 1, "trials go with one response, but there are ", rows_.responses());
    double* const y = rows_.y.edit();
    double* const weights = rows_.edit_weights();
    for (Index row = 0; row < trials_.stride(); ++row) {
      if (trials_[row] > 0) y[row] /= trials_[row];
      weights[row] *= trials_[row];
    }
    detail::require(detail::greatest_of(rows_.weights.column()) > 0, "no row has a trial; at least one must");
  }

  detail::Rows rows_;
  detail::Columns log_exposure_;
  detail::Columns trials_;
};

/// `x` with a column of ones in front.
template <Predictors X>
Eigen::MatrixXd with_intercept(const X& predictors) {
  const auto& x = detail::as_matrix(predictors);
  Eigen::MatrixXd wider(x.rows(), x.cols() + 1);
  wider.col(0).setOnes();
  if (x.cols() > 0) wider.rightCols(x.cols()) = x.derived().matrix().template cast<double>();
  return wider;
}

}  // namespace seam
