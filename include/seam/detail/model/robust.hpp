#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/fit/bounds/bounds.hpp"
#include "seam/detail/fit/quantile/fitter.hpp"
#include "seam/detail/fit/quantile/simplex.hpp"
#include "seam/detail/model/dispersion.hpp"
#include "seam/detail/model/linear.hpp"
#include "seam/detail/model/outliers.hpp"

namespace seam::detail {

/// The residuals of a block's median fit, without the d rows that the fit passes through.
inline std::vector<double> median_residuals(const Rows& rows, Simplex& simplex, Range block, Eigen::VectorXd& theta) {
  simplex.minimise(block, theta);
  std::vector<double> residuals;
  for (Index row = block.begin; row < block.end; ++row) {
    double residual = rows.y[row] - rows.shift(row);
    for (Index j = 0; j < theta.size(); ++j) residual -= rows.x(row, j) * theta[j];
    residuals.push_back(residual);
  }
  for (Index j = 0; j < theta.size() && !residuals.empty(); ++j) {
    residuals.erase(std::min_element(residuals.begin(), residuals.end(),
                                     [](double a, double b) { return std::abs(a) < std::abs(b); }));
  }
  return residuals;
}

inline double mean_size(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return values.empty() ? 0 : sum / to_double(size_of(values));
}

/// The residuals of short blocks, but for the flat ones, and for those that a change has made far wider than most.
inline Sorted block_residuals(const Rows& rows, double flat) {
  constexpr Index most_blocks = 512;
  constexpr double stands_out = 3;
  const Index count = (std::max)(Index{1}, rows.count / (std::max)(Index{21}, 8 * rows.x.cols()));
  const Index used = (std::min)(count, most_blocks);
  Simplex simplex(rows, 0.5);
  Eigen::VectorXd theta = filled(rows.x.cols(), 0);
  std::vector<std::vector<double>> blocks;
  std::vector<double> sizes;
  for (Index index = 0; index < used; ++index) {
    std::vector<double> some =
        median_residuals(rows, simplex, part_of(rows.all(), share_of(count, index, used), count), theta);
    if (mean_size(some) <= flat) continue;
    sizes.push_back(mean_size(some));
    blocks.push_back(std::move(some));
  }
  const double limit = stands_out * median(sizes);
  Sorted pooled;
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    if (sizes[index] <= limit) pooled.values.insert(pooled.values.end(), blocks[index].begin(), blocks[index].end());
  }
  sort_with_heartbeat(pooled.values);
  return pooled;
}

/// The dispersion that a loss reads from those residuals. Outliers, however large, do not move it.
template <RobustLoss L>
double robust_dispersion(Rows rows, const L& loss, bool trend) {
  const Positions weighted = rows.with_weight();
  if (size_of(weighted) < rows.count) rows = rows.subset(weighted);
  to_working_columns(rows, trend);
  // The solver wants noise of about unit size.
  Rows bare = rows.response(0);
  bare.offset = {};
  const double step =
      (std::max)(Differences(raw_responses(rows)).deviation, Differences(raw_responses(bare)).deviation);
  Units units;
  if (step > 0) divide_response(rows, step, units);
  // An absolute error sums the rounding errors that a square would make vanish, so this is far above them.
  const double centre = median({&rows.y[0], &rows.y[rows.count]});
  const double least = (std::max)(1e4 * least_noise * std::abs(centre), 1e-7);
  const Sorted residuals = block_residuals(rows, least);
  double scale = residuals.values.empty() ? 0 : loss.scale(residuals);
  // Ties can close the gap between two quantiles.
  if (scale <= least) scale = (std::max)(mean_size(residuals.values), least);
  for (Index row = 0; row < rows.count; ++row) {
    if (std::abs(rows.y[row] - centre) * least_noise < scale / 10) continue;
    reject(BadValue::In::y, weighted[to_size(row)], 0, rows.y[row] * units.response,
           "beside a row so far out, the others' costs are lost in rounding; set outliers aside");
  }
  const double dispersion = std::pow(scale * units.response, 2) * rows.mean_weight();
  require(is_finite(dispersion) && dispersion > 0, "the noise is beyond double precision; rescale the data");
  return dispersion;
}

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
    const double wanted = to_double(linear_.min_segment()) / (2 * (std::min)(level_, 1 - level_));
    return static_cast<Index>(std::round((std::min)(wanted, to_double(rows().count))));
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
