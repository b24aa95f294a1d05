#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/fit/concepts.hpp"
#include "seam/detail/fit/smooth/linear_terms.hpp"

namespace seam::detail {

/// The closed form of these terms, if x is one constant column and the loss has one.
inline std::optional<Level> level_form(const LinearTerms& terms) {
  const std::optional<Level>& level = terms.loss().level();
  if (!level || (!terms.rows().offset.empty() && level->offset == Level::Offset::no_sum)) return std::nullopt;
  return terms.rows().is_level() ? level : std::nullopt;
}

/// A row's weight and response, once its offset has been folded into one of them and `centre` has joined the level.
struct LevelRow {
  double weight;
  double response;

  LevelRow(const LinearTerms& terms, const Level& level, Index row, double centre)
      : weight(terms.weight(row)), response(terms.rows().y[row]) {
    const double shift = terms.rows().shift(row) + centre;
    if (level.offset == Level::Offset::shift_of_response) {
      response -= shift;
    } else if (shift != 0) {
      const double factor = std::exp(shift);
      weight *= factor;
      response /= factor;
    }
  }
};

/// A level near which the sums of `rows` neither cancel nor overflow.
inline double level_centre(const LinearTerms& terms, const Level& level, Range rows) {
  const Rows& data = terms.rows();

  if (level.offset != Level::Offset::shift_of_response)
    return !data.offset.empty() ? -greatest_of(data.offset.part(rows)) : 0;
  const double count = to_double(rows.size());
  const double weight = sum_of(data.weights.part(rows));
  const double mean =
      weight > 0 ? dot(data.weights.part(rows), data.y.part(rows)) / weight : sum_of(data.y.part(rows)) / count;
  return mean - sum_of(data.offset.part(rows)) / count;
}

/// The best level of `rows`, or `infinite_cost` if none is.
inline double fit_level(const LinearTerms& terms, const Level& level, Range rows) {
  const double centre = level_centre(terms, level, rows);
  double weight = 0;
  double sum = 0;
  for (Index row = rows.begin; row < rows.end; ++row) {
    const LevelRow each(terms, level, row, centre);
    weight += each.weight;
    sum += each.weight * each.response;
  }
  return weight > 0 ? or_infinite(centre + level.link(sum / weight)) : infinite_cost;
}

/// W and S of the rows before each position. Any segment's cost follows from their differences.
class LevelSums {
 public:
  /// `terms` must outlive the sums.
  LevelSums(const LinearTerms& terms, const Level& level)
      : loss_(&terms.loss()), level_(level), scale_(terms.scale()), sums_(terms.rows().count + 1 + lane_count) {
    const Rows& rows = terms.rows();
    const bool even = rows.weights.empty() && (rows.offset.empty() || loss_->quadratic());
    if (!even) weights_ = filled(sums_.size(), 0);
    const double centre = level_centre(terms, level, rows.all());
    Heartbeat::pulse(rows.count);
    double weight = 0;
    double sum = sums_[0] = 0;
    double sizes = 0;
    double largest = 0;
    for (Index row = 0; row < rows.count; ++row) {
      const LevelRow each(terms, level, row, centre);
      weight += each.weight;
      if (!even) weights_[row + 1] = weight;
      sums_[row + 1] = sum += each.weight * each.response;
      sizes += each.weight * std::abs(each.response);
      largest = (std::max)(largest, each.weight > 0 ? std::abs(each.response) : 0);
    }
    if (!even) std::fill_n(&weights_[rows.count + 1], lane_count, weight);
    std::fill_n(&sums_[rows.count + 1], lane_count, sum);

    // An error in S counts η times, and one in W counts A(η) times. A log link keeps η within about 20.
    constexpr double precision = 4 * std::numeric_limits<double>::epsilon();
    const double uneven = even ? 0 : weight * largest;
    rounding_ = or_infinite(
        precision * (sizes * (loss_->quadratic() ? largest : 20) + uneven * (loss_->quadratic() ? largest : 1)));
    least_weight_ = precision * weight + 1e-300;
  }

  [[nodiscard]] Totals<double> before(Index position) const {
    return {weights_.size() > 0 ? weights_[position] : scale_ * to_double(position), sums_[position]};
  }

  /// Before each of a pack of positions, which may reach past the last row.
  [[nodiscard]] Totals<Pack> before_each(Index first) const {
    return {weights_.size() > 0 ? load(&weights_[first]) : scale_ * (to_double(first) + lane_numbers()),
            load(&sums_[first])};
  }

  /// The error in any one cost.
  [[nodiscard]] double rounding() const { return rounding_; }

  [[nodiscard]] bool quadratic() const { return loss_->quadratic(); }

  /// The least of W A(η) - Sη for a parabola. It makes no call, so a loop over it keeps its numbers in registers.
  [[nodiscard]] auto parabola() const {
    return [least = least_weight_](const Pack& weight, const Pack& sum) {
      return squares_cost(weight.at_least(least), sum);
    };
  }

  /// The same for any of the losses.
  [[nodiscard]] Pack cost(const Pack& weight, const Pack& sum) const {
    return quadratic() ? parabola()(weight, sum) : level_.cost(weight.at_least(least_weight_), sum);
  }

  /// A lower bound on `cost`, which is close where S / W is near that of the arguments. Leaving that mean gains a
  /// Kullback-Leibler divergence, which Pearson's χ² bounds.
  [[nodiscard]] auto floor_around(double given_weight, double given_sum) const {
    const double mean = given_sum / (given_weight + least_weight_);
    const double best = level_.link(mean);
    const double eta = best < infinite_cost ? best : mean > 0 ? 30 : -30;
    const Expansion<double> a = loss_->expand(eta, 0.0);
    return [a, eta, least = least_weight_](const Pack& weight, const Pack& sum) -> Pack {
      return weight * a.value - sum * eta - (sum - weight * a.slope).square() / (weight.at_least(least) * a.curvature);
    };
  }

  /// W A(η) - Sη and its slope. An η beyond any that could be best is drawn in.
  [[nodiscard]] Expansion<Pack> at_level(const Pack& weight, const Pack& sum, const Pack& eta) const {
    const double limit = loss_->quadratic() ? 1e100 : 300;
    const Pack inside = clamp(eta, -limit, limit);
    const Expansion<Pack> a = quadratic() ? Expansion<Pack>{0.5 * inside * inside, inside, constant<Pack>(1)}
                                          : loss_->expand(inside, constant<Pack>(0));
    return {
        .value = weight * a.value - sum * inside, .slope = weight * a.slope - sum, .curvature = weight * a.curvature};
  }

 private:
  const AnyLoss* loss_;
  Level level_;
  double scale_;
  Eigen::VectorXd sums_;
  /// Empty where every row has the weight `scale_`.
  Eigen::VectorXd weights_;
  double rounding_ = 0;
  double least_weight_ = 0;
};

}  // namespace seam::detail
