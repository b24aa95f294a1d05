#pragma once

#include <algorithm>
#include <cmath>
#include <unsupported/Eigen/SpecialFunctions>

// The tails that tests and intervals need.
namespace seam::detail {

/// The p-value below which something counts as having moved.
inline constexpr double significance = 0.05;

/// The value that a normal variable's size stays below with this chance.
inline double normal_quantile(double level) { return Eigen::numext::ndtri((1 + level) / 2); }

/// A variance that was estimated with `freedom` degrees of freedom turns a squared normal into F. This turns F back,
/// and `student_quantile` is its inverse (Wallace, 1959).
inline double as_chi_squared(double statistic, double freedom) {
  return (freedom - 0.5) * std::log1p(statistic / freedom);
}

inline double student_quantile(double normal, double freedom) {
  return std::sqrt(freedom * std::expm1(normal * normal / (freedom - 0.5)));
}

/// The value that the size of Student's t stays below with this chance, to all its digits.
inline double exact_student_quantile(double level, double freedom) {
  // From here on, Wallace's form is right to eight digits.
  constexpr double many = 1e4;
  if (freedom > many) return student_quantile(normal_quantile(level), freedom);
  double low = 0;
  double high = 1;
  for (int halving = 0; halving < 60; ++halving)
    (Eigen::numext::betainc(freedom / 2, 0.5, (low + high) / 2) < 1 - level ? low : high) = (low + high) / 2;
  return std::sqrt(freedom * (1 - high) / high);
}

/// The chance that chi-squared exceeds a value.
inline double chi_squared_tail(double value, double freedom) {
  return Eigen::numext::igammac(freedom / 2, std::clamp(value, 1e-300, 1e300) / 2);
}

/// The chance that the largest likelihood-ratio statistic for d parameters, over the places of a change that leave
/// `least` of n independent rows on each side, exceeds c (James, James and Siegmund, 1992):
///
///     (c - d) f(c) ∫ ν(√(c / (n t (1 - t)))) / (t (1 - t)) dt + 2 Q(c)
///
/// f and Q are the density and the tail of chi-squared. ν(x) ≈ exp(-0.583 x) allows for the rows' being discrete.
inline double largest_chi_squared_tail(double c, double d, double n, double least) {
  // The formula is for the upper tail. Below this it is joined to a chance of 1 at 0.
  const double from = (std::max)(c, d + std::sqrt(2 * d) + 1);
  constexpr int points = 24;
  const double reach = std::log((std::max)(n / least - 1, 1.0));
  double integral = 0;
  for (int i = 0; i < points; ++i) {
    // In u = log(t / (1 - t)), 1 / (t (1 - t)) is 4 cosh²(u / 2).
    const double u = reach * (i + 0.5) / points;
    integral += 2 * reach / points * std::exp(-0.583 * 2 * std::cosh(u / 2) * std::sqrt(from / n));
  }
  const double density = std::exp(d / 2 * std::log(from / 2) - from / 2 - Eigen::numext::lgamma(d / 2)) / from;
  const double tail = -std::expm1(-(from - d) * density * integral - 2 * chi_squared_tail(from, d));
  return c < from ? 1 - (1 - tail) * (std::max)(c, 0.0) / from : tail;
}

}  // namespace seam::detail
