#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "seam/fit/bounds/traced.hpp"
#include "seam/fit/quantile/fitter.hpp"
#include "seam/model/linear.hpp"
#include "seam/model/robust/scale.hpp"

namespace seam::detail {

/// The data, made ready for a search for changes in a quantile.
template <QuantileLoss L>
class QuantileModel {
 public:
  QuantileModel(Rows rows, const L& loss, const ModelSettings& settings)
      : level_(loss.level(Internal{})),
        own_dispersion_(robust_dispersion(rows, loss, settings.trend)),
        linear_(std::move(rows), AnyLoss::of(loss),
                {settings.dispersion.value_or(own_dispersion_), settings.threads, settings.trend}),
        is_level_(linear_.rows().is_level()) {}

  [[nodiscard]] const Rows& rows() const { return linear_.rows(); }
  [[nodiscard]] double dispersion() const { return linear_.dispersion(); }
  [[nodiscard]] static Dispersion rule() { return Dispersion::pearson; }
  [[nodiscard]] double parameters() const { return linear_.parameters(); }

  /// A segment needs as many rows beyond its quantile as a median's has on either side.
  [[nodiscard]] Index min_segment() const {
    const double wanted = real(linear_.min_segment()) / (2 * (std::min)(level_, 1 - level_));
    return static_cast<Index>(std::round((std::min)(wanted, real(rows().count))));
  }

  /// What the dispersion would be if none were given. The residuals' signs say nothing of its size.
  [[nodiscard]] double own_dispersion() const { return own_dispersion_; }

  [[nodiscard]] QuantileFitter fitter() const { return {linear_.terms(), level_, is_level_}; }
  [[nodiscard]] std::optional<Bounds> bounds() const {
    return is_level_ ? traced_bounds(fitter(), 1) : plain_bounds(fitter());
  }

  [[nodiscard]] Description describe(Range rows, RowOutput output) const {
    QuantileFitter exact_fitter = fitter();
    return linear_.describe(fit_rows(exact_fitter, rows), output);
  }

 private:
  double level_;
  double own_dispersion_;
  LinearModel linear_;
  bool is_level_;
};

}  // namespace seam::detail
