#pragma once

#include <concepts>
#include <string_view>

#include "seam/loss/families.hpp"
#include "seam/loss/links.hpp"

namespace seam {

/// A generalised linear model, from its family and its link. With μ' = dμ/dη:
///
///     l' = (μ - y) μ' / v      information = μ'² / v      l'' = information + (μ - y) (μ'' - μ'² v' / v) / v
///
/// The known weights are the data's, and the dispersion is the options' or the family's.
template <Family F, Link G>
struct Glm {
  F family{};
  G link{};

  static constexpr Dispersion dispersion = F::dispersion;
  static constexpr bool self_concordant =
      std::same_as<F, Binomial>
          ? std::same_as<G, LogitLink>
          : std::same_as<G, LogLink> && (std::same_as<F, Gamma> || std::same_as<F, NegativeBinomial>);

  /// Beyond the link's limit the loss goes on as a straight line.
  template <Lanes T>
  [[nodiscard]] Expansion<T> expand(const T& eta, const T& y) const {
    const T inside = clamp(eta, -G::limit, G::limit);
    const Mean<T> mu = link.mean(inside);
    const Variance<T> v = family.variance(mu);
    const T ratio = mu.slope / v.value;
    // Near 1, a probability has lost the digits that its complement keeps.
    const T error = if_positive(T(mu.value - 0.5), (1.0 - y) - mu.complement, mu.value - y);
    const T slope = error * ratio;
    return {.value = family.loss(mu, y) + slope * (eta - inside),
            .slope = slope,
            .curvature = mu.slope * ratio + error * (mu.curvature / v.value - ratio * ratio * v.slope)};
  }

  template <Lanes T>
  [[nodiscard]] T information(const T& eta) const {
    const Mean<T> mu = link.mean(clamp(eta, -G::limit, G::limit));
    return mu.slope * (mu.slope / family.variance(mu).value);
  }

  template <Lanes T>
  [[nodiscard]] T start(const T& y) const {
    if constexpr (requires { link.link(y); }) {
      return link.link(if_positive(y, y, constant<T>(0.1)));
    } else {
      return constant<T>(0);
    }
  }

  [[nodiscard]] double mean(double eta) const { return link.mean(clamp(eta, -G::limit, G::limit)).value; }
  [[nodiscard]] double saturated(double y) const { return family.saturated(y); }
  [[nodiscard]] std::string_view check(double y) const { return family.check(y); }
  [[nodiscard]] bool shows_dispersion(double y) const {
    if constexpr (requires { family.shows_dispersion(y); }) {
      return family.shows_dispersion(y);
    } else {
      return dispersion != Dispersion::one;
    }
  }
};

template <Family F, Link G>
Glm(F, G) -> Glm<F, G>;

using Probit = Glm<Binomial, ProbitLink>;

}  // namespace seam
