#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "seam/detail/fit/smooth/general_terms.hpp"
#include "seam/detail/monitor/detector/detector.hpp"
#include "seam/loss/squares.hpp"

namespace seam::detail {

/// A general loss, with its type forgotten.
struct AnyGeneralLoss {
  std::function<Index(Index columns)> parameters;
  std::function<void(const Observation&, const Eigen::VectorXd& theta, Eigen::VectorXd& out)> gradient;
  std::function<Eigen::VectorXd(const Rows&)> fit;
  /// The loss by which its gradients are watched.
  AnyLoss squares;

  template <GeneralLoss L>
  static AnyGeneralLoss of(const L& loss) {
    return {[loss](Index columns) { return static_cast<Index>(loss.parameters(columns)); },
            [loss](const Observation& z, const Eigen::VectorXd& theta, Eigen::VectorXd& out) {
              loss.gradient(z, theta, out);
            },
            [loss](const Rows& rows) {
              const GeneralTerms<L> terms(rows, loss, 1);
              NewtonFitter fitter(terms);
              return fit_rows(fitter, rows.all()).theta;
            },
            AnyLoss::of(DependsOn<Linear, L>{})};
  }
};

/// A general loss has no η for the kernel to move. But its gradient at a segment's θ has a mean of 0 until θ changes.
/// So the gradient is whitened, and its p entries are watched as p rows, each of which measures one of p means.
class GradientDetector {
 public:
  GradientDetector(AnyGeneralLoss loss, Index columns, double false_alarm_every)
      : loss_(std::move(loss)),
        size_(loss_.parameters(columns)),
        false_alarm_every_(false_alarm_every),
        recent_(columns, longest_fit * first_rows_for(size_)),
        next_fit_(first_rows_for(size_)) {
    require_at_least("the loss's number of parameters", size_, 1);
  }

  std::optional<Shift> push(const Reading& reading) {
    recent_.add(reading);
    if (++segment_rows_ >= next_fit_ && next_fit_ <= longest_fit * first_rows_for(size_)) return refit(), std::nullopt;
    if (!means_) return std::nullopt;
    const Eigen::VectorXd entries = whitened(clipped_gradient(reading));
    for (Index j = 0; j < size_; ++j) {
      const std::optional<Shift> shift =
          means_->push({span_of(unit_vector(size_, j)), entries[j], 1, 0, reading.position});
      if (!shift) continue;
      const Index first = recent_.index_of(shift->position);
      segment_rows_ = recent_.size() - first;
      next_fit_ = first_rows_for(size_);
      means_.reset();
      return Shift{shift->position, theta_, loss_.fit(recent_.rows(first))};
    }
    return std::nullopt;
  }

  void keep(Archive& archive) {
    archive.expect("model", message(size_));
    archive(recent_, segment_rows_, next_fit_, theta_, products_);
    if (products_.size() > 0) covariance_.factor(products_);
    if (archive.holds(means_.has_value()))
      (means_ ? *means_ : means_.emplace(size_, false_alarm_every_)).keep(archive, {loss_.squares});
  }

 private:
  /// θ and the whitening are fitted again as the segment doubles, up to this many times its first rows.
  static constexpr Index longest_fit = 32;

  [[nodiscard]] Eigen::VectorXd gradient_of(const Reading& reading) const {
    Eigen::VectorXd gradient(size_);
    loss_.gradient({{reading.x.data(), size_of(reading.x), Eigen::InnerStride<>(1)}, reading.y}, theta_, gradient);
    return gradient *= std::sqrt(reading.weight);
  }

  [[nodiscard]] Eigen::VectorXd whitened(Eigen::VectorXd entries) const {
    for (Index j = 0; j < size_; ++j) {
      for (Index k = 0; k < j; ++k) entries[j] -= covariance_.lower(j, k) * entries[k];
    }
    for (Index j = 0; j < size_; ++j) entries[j] *= std::sqrt(covariance_.inverse_pivot(j));
    return entries;
  }

  /// Its length is cut to one more than the usual √p. A gradient is often skewed, as that of a variance is, and a lone
  /// spike then does little.
  [[nodiscard]] Eigen::VectorXd clipped_gradient(const Reading& reading) const {
    Eigen::VectorXd gradient = gradient_of(reading);
    const double length = norm_of(span_of(whitened(gradient)));
    if (!is_finite(length)) return filled(size_, 0);
    return gradient /= (std::max)(length / (1 + std::sqrt(to_double(size_))), 1.0);
  }

  void refit() {
    const Index first = (std::max)(recent_.size() - segment_rows_, Index{0});
    const Index count = recent_.size() - first;
    theta_ = loss_.fit(recent_.rows(first));
    // The covariance is that of the clipped gradients, and the clipping goes by the covariance.
    constexpr int rounds = 5;
    for (int round = 0; round < rounds; ++round) {
      ByColumns products = zeros(size_, size_);
      for (Index i = first; i < recent_.size(); ++i) {
        const Eigen::VectorXd gradient = round == 0 ? gradient_of(recent_[i]) : clipped_gradient(recent_[i]);
        for (Index j = 0; j < size_; ++j)
          add_multiple(gradient[j] / to_double(count), span_of(gradient), &products(0, j));
      }
      covariance_.factor(products_ = std::move(products));
    }
    RecentRows measurements(size_, count * size_);
    for (Index i = first; i < recent_.size(); ++i) {
      const Eigen::VectorXd entries = whitened(clipped_gradient(recent_[i]));
      for (Index j = 0; j < size_; ++j) measurements.add({span_of(unit_vector(size_, j)), entries[j]});
    }
    means_.emplace(size_, false_alarm_every_ * to_double(size_)).learn(loss_.squares, measurements.rows());
    next_fit_ = 2 * count;
  }

  AnyGeneralLoss loss_;
  Index size_;
  double false_alarm_every_;
  RecentRows recent_;
  Index segment_rows_ = 0;
  Index next_fit_;
  Eigen::VectorXd theta_;
  ByColumns products_;
  Cholesky covariance_;
  std::optional<Detector> means_;
};

}  // namespace seam::detail
