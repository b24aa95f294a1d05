#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "seam/detail/model/classes.hpp"
#include "seam/detail/model/general.hpp"
#include "seam/detail/model/joinpoint.hpp"
#include "seam/detail/model/joint/model.hpp"
#include "seam/detail/model/linear.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/model/robust.hpp"
#include "seam/detail/model/sparse/model.hpp"

namespace seam::detail {

/// What the steps before and after a search need to know of a loss.
struct LossTraits {
  /// The loss that gives each response its mean. A general loss has none.
  std::optional<AnyLoss> mean{};
  /// Whether it is a loss of the linear predictor with no regulariser, so that ordinary fits serve.
  bool plain = true;
  std::optional<Joint> joint{};
  bool continuous = false;
  bool classes = false;

  /// Whether the dispersion is the variance of the response.
  [[nodiscard]] bool measured() const { return mean && mean->in_noise_units() && !joint; }
};

/// Makes a loss's model. The loss's type is forgotten here, so all above is compiled once for each kind of model.
template <Reportable M>
struct ModelFactory : LossTraits {
  using Product = M;
  std::function<std::unique_ptr<const M>(Rows, const ModelSettings&)> make;
};

template <Reportable M, class... Parts>
ModelFactory<M> factory_from(const LossTraits& traits, const Parts&... parts) {
  return {traits, [parts...](Rows rows, const ModelSettings& settings) {
            return std::make_unique<const M>(std::move(rows), parts..., settings);
          }};
}

/// The factory of the kind of model that suits a loss.
template <Loss L>
auto factory_of(const L& loss) {
  if constexpr (JointLoss<L>) {
    const AnyLoss squares = AnyLoss::of(typename L::Squares{});
    return factory_from<JointModel<JointTable>>({.mean = squares, .joint = L::joint}, L::joint, squares);
  } else if constexpr (ContinuousLoss<L>) {
    const AnyLoss squares = AnyLoss::of(typename L::Squares{});
    return factory_from<JoinpointModel>({.mean = squares, .continuous = true}, squares);
  } else if constexpr (PenalisedLoss<L>) {
    static_assert(!QuantileLoss<decltype(L::loss)>, "a regulariser needs a smooth loss, which a quantile's is not");
    require(!lacks_shape(loss.loss), "with a regulariser, the negative binomial needs its shape");
    const Penalised<AnyLoss, decltype(L::regulariser)> any{AnyLoss::of(loss.loss), loss.regulariser, loss.cost,
                                                           loss.lambda, loss.noise};
    return factory_from<SparseModel<decltype(L::regulariser)>>({.mean = any.loss, .plain = false}, any);
  } else if constexpr (QuantileLoss<L>) {
    return factory_from<QuantileModel<L>>({.mean = AnyLoss::of(loss)}, loss);
  } else if constexpr (LinearPredictorLoss<L>) {
    const AnyLoss any = AnyLoss::of(loss);
    ModelFactory<LinearModel> factory = factory_from<LinearModel>({.mean = any}, any);
    if constexpr (RobustLoss<L>) {
      factory.make = [loss, any](Rows rows, ModelSettings settings) {
        if (!settings.dispersion) settings.dispersion = robust_dispersion(rows, loss, settings.trend);
        return std::make_unique<const LinearModel>(std::move(rows), any, settings);
      };
    }
    return factory;
  } else if constexpr (ClassLoss<L>) {
    return factory_from<ClassModel<L>>({.plain = false, .classes = true}, loss);
  } else {
    return factory_from<GeneralModel<L>>({.plain = false}, loss);
  }
}

}  // namespace seam::detail
