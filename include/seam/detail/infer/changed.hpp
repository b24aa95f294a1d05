#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <vector>

#include "seam/detail/base/positions.hpp"
#include "seam/detail/base/simd/spans.hpp"
#include "seam/detail/infer/distributions.hpp"
#include "seam/result.hpp"

namespace seam::detail {

/// The places of the p-values that pass Holm's rule, in order. The chance that it passes any true null is
/// `significance`.
inline Positions holm(Span p) {
  Positions order(p.size());
  std::iota(order.begin(), order.end(), Index{0});
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return p[to_size(a)] < p[to_size(b)]; });
  std::size_t passed = 0;
  while (passed < p.size() && p[to_size(order[passed])] * static_cast<double>(p.size() - passed) < significance)
    ++passed;
  order.resize(passed);
  sort_unique(order);
  return order;
}

/// The coefficients that moved, by Wald's tests. Under a regulariser that `selects`, one that a side left out may be as
/// large there as the threshold of selection.
inline Positions changed_between(const Segment& left, const Segment& right, bool selects) {
  std::vector<double> p(to_size(left.coefficients.size()), 1);
  const double lengths = to_double(left.end - left.begin) / to_double(right.end - right.begin);
  for (Index j = 0; j < size_of(p); ++j) {
    std::array errors{left.standard_errors[j], right.standard_errors[j]};
    double difference = std::abs(right.coefficients[j] - left.coefficients[j]);
    if (greatest_of(errors) == 0 || (least_of(errors) == 0 && !selects)) continue;
    if (least_of(errors) == 0) {
      const double unseen = errors[0] == 0 ? errors[1] / std::sqrt(lengths) : errors[0] * std::sqrt(lengths);
      errors = {greatest_of(errors), unseen};
      difference = (std::max)(difference - std::sqrt(2 * std::log(to_double(size_of(p)))) * unseen, 0.0);
    }
    p[to_size(j)] = std::erfc(difference / std::hypot(errors[0], errors[1]) / std::numbers::sqrt2);
  }
  return holm(p);
}

}  // namespace seam::detail
