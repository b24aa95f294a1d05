#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>

#include "seam/detail/base/progress.hpp"
#include "seam/loss/lanes.hpp"

// Arithmetic on runs of numbers. Eigen would compile each of these anew for every kind of block that it is given, in
// every program that includes seam.
namespace seam::detail {

using Span = std::span<const double>;

inline Span span_of(const Eigen::VectorXd& values, Range part) {
  return {values.data() + part.begin, to_size(part.size())};
}
inline Span span_of(const Eigen::VectorXd& values) { return span_of(values, {0, values.size()}); }
inline Span column_of(const ByColumns& matrix, Index j) {
  return {matrix.data() + j * matrix.rows(), to_size(matrix.rows())};
}

/// Calls `each(i)` for the few numbers from `begin` to `end` that fill no pack. A compiler that is not told how few
/// they are would vectorise the loop, at twice the cost.
template <std::invocable<std::size_t> Each>
void each_left_over(std::size_t begin, std::size_t end, Each each) {
  for (std::size_t i = 0; i + 1 < lane_count; ++i) {
    if (begin + i >= end) return;
    each(begin + i);
  }
}

SEAM_DETAIL_KERNEL inline double dot(Span a, Span b) {
  Pack sums = constant<Pack>(0);
  std::size_t i = 0;
  for (; i + lane_count <= a.size(); i += lane_count) sums = sums + load(&a[i]) * load(&b[i]);
  double sum = i > 0 ? sums.sum() : 0;
  each_left_over(i, a.size(), [&](std::size_t k) { sum += a[k] * b[k]; });
  return sum;
}

inline double dot(const Eigen::VectorXd& a, const Eigen::VectorXd& b) { return dot(span_of(a), span_of(b)); }
inline double norm_of(Span values) { return std::sqrt(dot(values, values)); }

SEAM_DETAIL_KERNEL inline double sum_of(Span values) {
  Pack sums = constant<Pack>(0);
  std::size_t i = 0;
  for (; i + lane_count <= values.size(); i += lane_count) sums = sums + load(&values[i]);
  double sum = sums.sum();
  for (const double value : values.subspan(i)) sum += value;
  return sum;
}

/// The largest |value|, or 0 if there is none.
SEAM_DETAIL_KERNEL inline double largest_size(Span values) {
  Pack sizes = constant<Pack>(0);
  std::size_t i = 0;
  for (; i + lane_count <= values.size(); i += lane_count) sizes = sizes.at_least(abs(load(&values[i])));
  double largest = sizes.greatest();
  for (; i < values.size(); ++i) largest = (std::max)(largest, std::abs(values[i]));
  return largest;
}

inline double least_of(Span values) { return *std::min_element(values.begin(), values.end()); }
inline double greatest_of(Span values) { return *std::max_element(values.begin(), values.end()); }

SEAM_DETAIL_KERNEL inline bool is_constant(Span values) {
  if (values.empty() || values.back() != values.front()) return values.empty();
  Pack departures = constant<Pack>(0);
  std::size_t i = 0;
  for (; i + lane_count <= values.size(); i += lane_count) departures = departures + abs(load(&values[i]) - values[0]);
  const Span rest = values.subspan(i);
  return departures.sum() == 0 &&
         std::all_of(rest.begin(), rest.end(), [&](double value) { return value == values[0]; });
}

inline Index count_nonzero(Span values) {
  Index count = 0;
  for (const double value : values) count += value != 0 ? 1 : 0;
  return count;
}

/// to += factor × from.
SEAM_DETAIL_KERNEL inline void add_multiple(double factor, Span from, double* to) {
  std::size_t i = 0;
  for (; i + lane_count <= from.size(); i += lane_count) store(load(to + i) + factor * load(&from[i]), to[i]);
  each_left_over(i, from.size(), [&](std::size_t k) { to[k] += factor * from[k]; });
}

/// to = from / divisor. The two may be the same.
SEAM_DETAIL_KERNEL inline void divide(Span from, double divisor, double* to) {
  std::size_t i = 0;
  for (; i + lane_count <= from.size(); i += lane_count) store(load(&from[i]) / divisor, to[i]);
  for (; i < from.size(); ++i) to[i] = from[i] / divisor;
}

inline Eigen::VectorXd filled(Index size, double value) {
  Eigen::VectorXd values(size);
  std::fill_n(values.data(), size, value);
  Heartbeat::pulse(size);
  return values;
}

inline Eigen::VectorXd unit_vector(Index size, Index j) {
  Eigen::VectorXd values = filled(size, 0);
  values[j] = 1;
  return values;
}

inline Eigen::VectorXd vector_of(Span values) {
  Eigen::VectorXd copy(size_of(values));
  std::copy(values.begin(), values.end(), copy.data());
  return copy;
}

/// The first rows of some columns, with zeros where the matrix has no such entry.
inline ByColumns block_of(const ByColumns& matrix, Index rows, Range columns) {
  ByColumns block(rows, columns.size());
  std::fill_n(block.data(), block.size(), 0.0);
  for (Index j = columns.begin; j < (std::min)(columns.end, matrix.cols()); ++j)
    std::copy_n(column_of(matrix, j).data(), (std::min)(rows, matrix.rows()),
                block.data() + (j - columns.begin) * rows);
  return block;
}

inline ByColumns zeros(Index rows, Index columns) { return block_of({}, rows, {0, columns}); }

}  // namespace seam::detail
