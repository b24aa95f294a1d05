#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <unsupported/Eigen/SpecialFunctions>

#include "seam/detail/base/numbers.hpp"

namespace seam::detail {

/// Draws that are the same with every standard library, which those of <random>'s distributions are not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) { state_ = bits(); }

  /// In (0, 1).
  double uniform() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }

  Index below(Index limit) { return static_cast<Index>(uniform() * to_double(limit)); }

  /// Box and Muller's transform.
  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  /// By inversion, outwards from the mode, in about √mean steps.
  double poisson(double mean) {
    constexpr double normal_enough = 1e7;
    if (mean > normal_enough) return std::round(mean + std::sqrt(mean) * normal());
    double high = std::floor(mean);
    double low = high;
    double high_mass = std::exp((high > 0 ? high * std::log(mean) : 0) - mean - Eigen::numext::lgamma(high + 1));
    double low_mass = high_mass;
    double left = uniform() - high_mass;
    while (left > 0 && high_mass > 1e-18) {
      high_mass *= mean / ++high;
      left -= high_mass;
      if (left <= 0 || low == 0) continue;
      low_mass *= low-- / mean;
      left -= low_mass;
      if (left <= 0) return low;
    }
    return high;
  }

 private:
  /// SplitMix64 (Steele, Lea and Flood, 2014).
  std::uint64_t bits() {
    std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ (mixed >> 30U)) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94d049bb133111eb;
    return mixed ^ (mixed >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace seam::detail
