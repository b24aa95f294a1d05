#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "seam/model/columns.hpp"
#include "seam/model/concepts.hpp"
#include "seam/model/general.hpp"
#include "seam/model/joinpoint.hpp"
#include "seam/model/joint/model.hpp"
#include "seam/model/linear.hpp"
#include "seam/model/robust/quantile.hpp"
#include "seam/model/sparse/model.hpp"

namespace seam::detail {

/// What the steps around a search need to know of a loss.
struct Outline {
  /// The loss that gives each response its mean. A general loss has none.
  std::optional<AnyLoss> mean{};
  /// Whether unpenalised fits of that loss serve.
  bool plain = true;
  std::optional<Joint> joint{};
  bool continuous = false;

  /// Whether the dispersion is the variance of the response.
  [[nodiscard]] bool measured() const { return mean && mean->in_noise_units() && !joint; }
};

/// A loss with its type forgotten, so that all above is compiled once for each kind of model.
template <Reportable M>
struct Recipe : Outline {
  std::function<std::unique_ptr<const M>(Rows, const Options&)> make;
};

template <Reportable M, class... Parts>
Recipe<M> recipe_from(const Outline& outline, const Parts&... parts) {
  return {outline, [parts..., sloped = outline.continuous](Rows rows, const Options& options) {
            if (options.trend && !sloped) add_trend(rows);
            return std::make_unique<const M>(std::move(rows), parts..., options);
          }};
}

/// The kind of model that suits a loss.
template <Loss L>
auto recipe_of(const L& loss) {
  if constexpr (JointLoss<L>) {
    const AnyLoss squares = AnyLoss::of(typename L::Squares{});
    return recipe_from<JointModel<JointTable>>({.mean = squares, .joint = L::joint}, L::joint, squares);
  } else if constexpr (ContinuousLoss<L>) {
    const AnyLoss squares = AnyLoss::of(typename L::Squares{});
    return recipe_from<JoinpointModel>({.mean = squares, .continuous = true}, squares);
  } else if constexpr (PenalisedLoss<L>) {
    static_assert(!QuantileLoss<decltype(L::loss)>, "a regulariser needs a smooth loss, which a quantile's is not");
    require(!lacks_shape(loss.loss), "with a regulariser, the negative binomial needs its shape");
    const Penalised<AnyLoss, decltype(L::regulariser)> any{AnyLoss::of(loss.loss), loss.regulariser, loss.cost,
                                                           loss.lambda, loss.noise};
    return recipe_from<SparseModel<decltype(L::regulariser)>>({.mean = any.loss, .plain = false}, any);
  } else if constexpr (QuantileLoss<L>) {
    return recipe_from<QuantileModel<L>>({.mean = AnyLoss::of(loss)}, loss);
  } else if constexpr (LinearPredictorLoss<L>) {
    const AnyLoss any = AnyLoss::of(loss);
    Recipe<LinearModel> recipe = recipe_from<LinearModel>({.mean = any}, any);
    if constexpr (RobustLoss<L>) {
      recipe.make = [loss, any](Rows rows, Options options) {
        if (options.trend) add_trend(rows);
        if (!options.dispersion) options.dispersion = robust_dispersion(rows, loss);
        return std::make_unique<const LinearModel>(std::move(rows), any, options);
      };
    }
    return recipe;
  } else {
    return recipe_from<GeneralModel<L>>({.plain = false}, loss);
  }
}

}  // namespace seam::detail
