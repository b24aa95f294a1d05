#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <numbers>
#include <optional>

#include "seam/loss/logistic.hpp"
#include "seam/loss/poisson.hpp"
#include "seam/loss/squares.hpp"

namespace seam::detail {

/// What a loss l(η, y) = A(η) - yη, up to a term in y alone, offers when η is one level. Rows whose weights sum to W,
/// and whose weighted responses sum to S, then cost the least of W A(η) - Sη.
struct Level {
  /// What an offset amounts to.
  enum class Offset { shift_of_response, factor_of_weight, no_sum };

  Pack (*cost)(const Pack& weight, const Pack& sum);
  /// The best η for a mean response. It is `infinite_cost` where none is best.
  double (*link)(double mean);
  Offset offset;
};

/// -S² / 2W.
SEAM_DETAIL_KERNEL inline Pack squares_cost(const Pack& weight, const Pack& sum) { return -0.5 * sum * sum / weight; }

/// S log(S / W), which is 0 when S is. The mean's bits give it as a power of two times a factor from 1 / √2 to √2,
/// which takes little over half the time of Eigen's logarithm.
inline Pack sum_log_mean(const Pack& weight, const Pack& sum) {
  constexpr auto least_factor = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr std::uint64_t doubling = std::uint64_t{1} << 52U;
  constexpr int bias = 1023;
  Pack factor = (sum / weight).at_least(1e-300);
  Pack power;
  for (Index lane = 0; lane < lane_count; ++lane) {
    const std::uint64_t bits = std::bit_cast<std::uint64_t>(factor[lane]) + bias * doubling - least_factor;
    power[lane] = static_cast<int>(bits / doubling) - bias;
    factor[lane] = std::bit_cast<double>(least_factor + bits % doubling);
  }
  return sum * (power * std::numbers::ln2 + twice_atanh<Pack>((factor - 1.0) / (factor + 1.0)));
}

SEAM_DETAIL_KERNEL inline Pack rate_cost(const Pack& weight, const Pack& sum) {
  return sum - sum_log_mean(weight, sum);
}

SEAM_DETAIL_KERNEL inline Pack share_cost(const Pack& weight, const Pack& sum) {
  return -sum_log_mean(weight, sum) - sum_log_mean(weight, (weight - sum).at_least(0));
}

template <class L>
std::optional<Level> level_of(const L& /*loss*/) {
  if constexpr (std::same_as<L, Linear>) {
    return Level{squares_cost, [](double mean) { return mean; }, Level::Offset::shift_of_response};
  } else if constexpr (std::same_as<L, Poisson>) {
    return Level{rate_cost, [](double mean) { return mean > 0 ? log(mean) : infinite_cost; },
                 Level::Offset::factor_of_weight};
  } else if constexpr (std::same_as<L, Logistic>) {
    const auto logit = [](double mean) { return mean > 0 && mean < 1 ? log(mean / (1 - mean)) : infinite_cost; };
    return Level{share_cost, logit, Level::Offset::no_sum};
  } else {
    return std::nullopt;
  }
}

}  // namespace seam::detail
