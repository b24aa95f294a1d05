#pragma once

#include <optional>
#include <tuple>

#include "seam/method/extensions.hpp"

namespace seam {

/// A sequential method with some of the paper's extensions. `with` makes one.
template <class Base, Extension... Parts>
struct Extended {
  Base base;
  std::tuple<Parts...> parts;
};

/// Algorithm 1 with H = t μ I / 2.
struct SeGD {
  /// In the whitened columns. The default is taken from the pilot fits.
  std::optional<double> mu{};
  /// A segment starts from the fit of the block that holds its first row.
  Index pilot_blocks = 10;

  template <Extension... Parts>
  [[nodiscard]] Extended<SeGD, Parts...> with(const Parts&... parts) const {
    return {*this, {parts...}};
  }
};

/// What each row adds to SeN's H. They differ only for a `Glm` whose link is not canonical.
enum class Curvature { fisher, observed };

/// Algorithm 1 with H the sum of the rows' curvatures.
struct SeN {
  Curvature curvature = Curvature::fisher;
  /// One row's H is singular, so H starts with this many typical rows' curvature on its diagonal.
  /// The default is four for each coefficient.
  std::optional<double> ridge{};
  Index pilot_blocks = 10;

  template <Extension... Parts>
  [[nodiscard]] Extended<SeN, Parts...> with(const Parts&... parts) const {
    return {*this, {parts...}};
  }
};

}  // namespace seam
