#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <atomic>
#include <cmath>
#include <concepts>
#include <iterator>
#include <utility>
#include <vector>

#include "seam/core/error.hpp"
#include "seam/core/parallel.hpp"
#include "seam/core/rows/rows.hpp"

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

/// A matrix, a map or a block of doubles, as opposed to an expression.
template <class X>
concept InMemory =
    std::same_as<typename X::Scalar, double> && (std::derived_from<X, Eigen::PlainObjectBase<X>> ||
                                                 std::derived_from<X, Eigen::MapBase<X, Eigen::ReadOnlyAccessors>>);

/// Each column starts `stride` numbers after the last.
template <InMemory X>
void copy_rows(const X& x, Range rows, double* to, Index stride) {
  const Index step = x.rowStride();
  for (Index j = 0; j < x.cols(); ++j) {
    const double* const from = x.data() + j * x.colStride();
    if (step == 1) {
      std::copy(from + rows.begin, from + rows.end, to + j * stride + rows.begin);
    } else {
      for (Index row = rows.begin; row < rows.end; ++row) to[j * stride + row] = from[row * step];
    }
  }
}

template <Matrix X>
// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the map
void copy_by_columns(const X& from, double* to, Index stride) {
  if constexpr (InMemory<X>) {
    copy_rows(from, {0, from.rows()}, to, stride);
  } else {
    Eigen::Map<ByColumns, 0, Eigen::OuterStride<>>(to, from.rows(), from.cols(), Eigen::OuterStride<>(stride)) =
        from.derived().matrix().template cast<double>();
  }
}

/// Copies one number for each row into column `column` of `to`.
template <Column Values>
void copy_checked(const Values& values, BadValue::In in, const char* name, Columns& to, Index column) {
  const Index rows = size_of(to.column());
  if constexpr (Matrix<Values>) {
    require(values.rows() == 1 || values.cols() == 1, name, " is a matrix of ", values.rows(),
            " rows; it must be one row or one column", in == BadValue::In::y ? ", or have as many rows as x" : "");
  }
  require(size_of(values) == rows, "x has ", rows, " rows, but ", name, " has ", size_of(values), " values");
  double* const copy = to.edit(column);
  if constexpr (Matrix<Values>) {
    copy_by_columns(values, copy, values.rows());
  } else {
    auto value = std::begin(values);
    for (Index row = 0; row < rows; ++row, ++value) copy[row] = static_cast<double>(*value);
  }
  require_finite(copy, rows, in, column);
  std::fill(copy + rows, copy + to.stride(), copy[rows - 1]);
}

/// How many threads may copy the data.
struct Threads {
  int count = 1;
};

/// Copies and checks all of x. Threads may share the rows only where they lie in memory, since evaluating an expression
/// could have effects of its own.
template <Matrix X>
Columns copy_of(const X& x, Threads threads) {
  Columns copy(x.rows(), x.cols());
  double* const to = copy.edit();
  if constexpr (!InMemory<X>) copy_by_columns(x, to, copy.stride());
  std::atomic<bool> finite = true;
  Pass({0, x.rows()}, threads.count).run([&](Range part, Index /*index*/) {
    if constexpr (InMemory<X>) copy_rows(x, part, to, copy.stride());
    for (Index j = 0; j < x.cols(); ++j) {
      if (!is_finite(sum_of(copy.part(part, j)))) finite = false;
    }
  });
  for (Index j = 0; j < x.cols(); ++j) {
    std::fill_n(copy.edit(j) + x.rows(), copy.stride() - x.rows(), 0.0);
    if (!finite) require_finite(&copy(0, j), x.rows(), BadValue::In::x, j);
  }
  copy.remember_level();
  return copy;
}

/// Refuses the first value that fails a test.
template <std::predicate<double> Test>
void require_each(const Columns& values, BadValue::In in, Test passes, std::string_view need) {
  for (const double& value : values.column()) {
    if (!passes(value)) reject(in, static_cast<Index>(&value - &values[0]), 0, value, need);
  }
}

/// The log of an exposure, which joins the offset.
inline double log_of_exposure(const double& exposure, Index row) {
  if (exposure <= 0) reject(BadValue::In::exposure, row, 0, exposure, "an exposure must be above 0");
  return std::log(exposure);
}

inline void require_successes(const double& successes, const double& trials, Index row) {
  if (trials < 0) reject(BadValue::In::trials, row, 0, trials, "trials must be 0 or more");
  if (successes < 0 || successes > trials)
    reject(BadValue::In::y, row, 0, successes, message("successes must be from 0 to the row's ", trials, " trials"));
}

}  // namespace detail

/// A checked copy of a regression's data. It refers to nothing of the caller's.
class Data {
 public:
  /// `x` is used as given: `with_intercept` adds a column of ones. `y` may be a matrix, with a column for each
  /// response.
  template <Matrix X, Column Y>
  Data(const X& x, const Y& y) : Data(x, y, detail::Threads{}) {}

  template <Matrix X, Column Y>
  Data(const X& x, const Y& y, detail::Threads threads) {
    rows_.count = x.rows();
    detail::require(x.rows() > 0, "x has no rows");
    set_responses(y);
    rows_.x = detail::copy_of(x, threads);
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
      return phase >= 0 && phase < detail::real(period) && phase == std::floor(phase);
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
template <Matrix X>
Eigen::MatrixXd with_intercept(const X& x) {
  Eigen::MatrixXd wider(x.rows(), x.cols() + 1);
  wider.col(0).setOnes();
  if (x.cols() > 0) wider.rightCols(x.cols()) = x.derived().matrix().template cast<double>();
  return wider;
}

}  // namespace seam
