#pragma once

#include <utility>
#include <vector>

#include "seam/model/general.hpp"
#include "seam/model/linear.hpp"
#include "seam/model/sparse.hpp"
#include "seam/model/spread.hpp"

namespace seam::detail {

inline void add_trend(Rows& rows) {
  rows.x.conservativeResize(rows.x.rows(), rows.x.cols() + 1);
  for (Index row = 0; row < rows.x.rows(); ++row) {
    const double time = rows.times.size() > 0 ? rows.times[row] : real(row);
    rows.x(row, rows.x.cols() - 1) = row < rows.count ? time : 0;
  }
}

/// Takes the weight from the outliers, and lists them. A loss that no plain fit serves has y alone to go by.
template <Loss L>
std::vector<Index> set_outliers_aside(Rows& rows, const L& loss) {
  std::vector<Index> found;
  if constexpr (SpreadLoss<L>) {
    found = find_outliers(rows, AnyLoss::of(typename L::Squares{}));
  } else if constexpr (LinearPredictorLoss<L>) {
    rows = checked(std::move(rows), loss);
    found = find_outliers(rows, AnyLoss::of(loss));
  } else {
    found = find_outliers(plain_remainder(rows), 0);
  }
  if (!found.empty() && rows.weights.size() == 0) rows.weights.setOnes(rows.y.size());
  for (const Index row : found) rows.weights[row] = 0;
  return found;
}

/// The model that suits a kind of loss.
template <Loss L>
auto make_model(Rows rows, const L& loss, const Options& options) {
  if (options.trend) add_trend(rows);
  if constexpr (SpreadLoss<L>) {
    return SpreadModel(std::move(rows), AnyLoss::of(typename L::Squares{}), options);
  } else if constexpr (PenalisedLoss<L>) {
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
