#pragma once

#include <concepts>
#include <string_view>

#include "seam/detail/base/rows/rows.hpp"
#include "seam/loss/concepts.hpp"
#include "seam/loss/logistic.hpp"
#include "seam/loss/poisson.hpp"
#include "seam/loss/squares.hpp"

// The optional members of a loss, each with what stands in for it when it is absent.
namespace seam::detail {

template <class L>
inline constexpr bool is_quadratic = requires { requires L::quadratic; };

template <class L>
inline constexpr bool is_self_concordant = requires { requires L::self_concordant; };

/// It is an overload of `expand`, so a derived loss with an `expand` of its own hides it.
template <class L>
inline constexpr bool has_least_curvature = requires(const L& loss) { loss.expand(LeastCurvature{}, 0.0, 0.0); };

/// A loss derived from `Poisson` may have another `expand`, to which the base's deviance does not belong.
template <class L>
inline constexpr bool has_half_deviance = std::same_as<L, Poisson>;

template <class L>
consteval Dispersion dispersion_rule() {
  if constexpr (requires { L::dispersion; }) {
    return L::dispersion;
  } else {
    return Dispersion::one;
  }
}

template <class L>
inline constexpr bool in_noise_units = dispersion_rule<L>() == Dispersion::noise;

/// The loss whose fits measure the dispersion. One in units of the noise cannot be fitted until
/// the noise is known, but least squares can.
template <LinearPredictorLoss L>
auto pilot_loss(const L& loss) {
  if constexpr (in_noise_units<L>) {
    return Linear{};
  } else {
    return loss;
  }
}

/// The rows, once the loss has accepted every response.
template <class L>
Rows checked(Rows rows, const L& loss) {
  if constexpr (requires { loss.check(0.0); }) {
    for (Index row = 0; row < rows.count; ++row) {
      const auto need = loss.check(rows.y[row]);
      if (!std::string_view(need).empty()) reject(BadValue::In::y, row, 0, rows.y[row], need);
    }
  }
  return rows;
}

template <class L>
bool shows_dispersion(const L& loss, const Rows& rows) {
  if constexpr (requires { loss.shows_dispersion(0.0); }) {
    for (Index row = 0; row < rows.count; ++row) {
      if (loss.shows_dispersion(rows.y[row])) return true;
    }
    return false;
  } else {
    return dispersion_rule<L>() != Dispersion::one;
  }
}

/// The least loss that each row can have, or nothing if that is 0 throughout.
template <class L>
Eigen::VectorXd saturated_losses(const L& loss, const Columns& y) {
  Eigen::VectorXd least;
  if constexpr (requires { loss.saturated(0.0); }) {
    for (Index row = 0; row < y.stride(); ++row) {
      const double value = loss.saturated(y[row]);
      if (value == 0) continue;
      if (least.size() == 0) least.setZero(y.stride());
      least[row] = value;
    }
  }
  return least;
}

/// An η that suits y, from which a fit can start.
template <class L>
Pack starting_eta(const L& loss, const Pack& y) {
  if constexpr (requires { loss.start(y); }) {
    return loss.start(y);
  } else {
    return in_noise_units<L> ? y : constant<Pack>(0);
  }
}

/// Whether the observed curvature serves for Fisher's information, as it does under a canonical link.
template <class L>
inline constexpr bool has_fixed_information = !requires(const L& loss) {
  loss.information(0.0);
} && (is_quadratic<L> || in_noise_units<L> || std::same_as<L, Poisson> || std::same_as<L, Logistic>);

/// The expansion with Fisher's information, the expected curvature, in place of the observed one. In an exponential
/// family the slope and the curvature are both linear in y. So a loss that does not give it has the curvature at the y
/// where the slope is 0, which a second y shows.
template <class L, Lanes T>
Expansion<T> expected_expansion(const L& loss, const T& eta, const T& y) {
  Expansion<T> local = loss.expand(eta, y);
  if constexpr (requires { loss.information(eta); }) {
    local.curvature = loss.information(eta);
  } else if constexpr (!has_fixed_information<L>) {
    const Expansion<T> other = loss.expand(eta, if_positive(T(abs(y)), T(0.5 * y), constant<T>(0.5)));
    const T fall = local.slope - other.slope;
    const T share = local.slope / if_positive(T(abs(fall)), fall, constant<T>(infinite_cost));
    const T expected = local.curvature + share * (other.curvature - local.curvature);
    local.curvature = if_positive(expected, expected, local.curvature);
  }
  return local;
}

/// The variance of l′ at weight 1 and normal noise, for a loss in units of the noise.
template <class L>
double score_variance_of(const L& loss) {
  if constexpr (requires { loss.score_variance(Internal{}); }) {
    return loss.score_variance(Internal{});
  } else {
    return 1;
  }
}

/// It is 0 for a loss that has none, or has yet to be given one.
template <class L>
double shape_of(const L& loss) {
  if constexpr (ShapedLoss<L>) {
    return loss.family.shape(Internal{});
  } else {
    return 0;
  }
}

template <class L>
bool lacks_shape(const L& loss) {
  return ShapedLoss<L> && shape_of(loss) == 0;
}

template <class L>
double mean_at(const L& loss, double eta) {
  if constexpr (requires { loss.mean(eta); }) {
    return loss.mean(eta);
  } else {
    return eta;
  }
}

}  // namespace seam::detail
