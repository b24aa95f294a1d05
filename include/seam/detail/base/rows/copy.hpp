#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <concepts>
#include <string_view>

#include "seam/detail/base/parallel.hpp"
#include "seam/detail/base/require.hpp"
#include "seam/detail/base/rows/columns.hpp"

// Checked copies of the user's arrays.
namespace seam::detail {

inline void require_finite(const double* values, Index count, BadValue::In in, Index column = 0) {
  // A sum is finite only if every term is, and takes far less time than a test of each.
  if (is_finite(sum_of({values, to_size(count)}))) return;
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

/// Any predictors as a dense matrix.
template <Predictors X>
decltype(auto) as_matrix(const X& x) {
  if constexpr (Matrix<X>) {
    return x;
  } else if constexpr (requires { x.derived().toDense(); }) {
    return x.derived().toDense();
  } else {
    ByColumns matrix(size_of(x), std::size(x) > 0 ? size_of(*std::begin(x)) : 0);
    Index row = 0;
    for (const auto& values : x) {
      require(size_of(values) == matrix.cols(), "x[", row, "] has ", size_of(values), " values, but x[0] has ",
              matrix.cols());
      Index j = 0;
      for (const auto& value : values) matrix(row, j++) = static_cast<double>(value);
      ++row;
    }
    return matrix;
  }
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

}  // namespace seam::detail
