#pragma once

#include <utility>

#include "seam/model/general.hpp"
#include "seam/model/linear.hpp"
#include "seam/model/sparse.hpp"

namespace seam::detail {

/// The model that suits a kind of loss.
template <Loss L>
auto make_model(Rows rows, const L& loss, const Options& options) {
  if constexpr (PenalisedLoss<L>) {
    const Penalised<AnyLoss, decltype(L::regulariser)> any{AnyLoss::of(loss.loss), loss.regulariser, loss.cost,
                                                           loss.lambda, loss.noise};
    return SparseModel(std::move(rows), any, options);
  } else if constexpr (LinearPredictorLoss<L>) {
    return LinearModel(std::move(rows), AnyLoss::of(loss), options);
  } else {
    return GeneralModel(std::move(rows), loss, options);
  }
}

}  // namespace seam::detail
