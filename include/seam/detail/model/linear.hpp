#pragma once

#include <Eigen/Core>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "seam/detail/fit/bounds/tight.hpp"
#include "seam/detail/fit/sums/level_sums.hpp"
#include "seam/detail/fit/sums/mean.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/model/whiten.hpp"

namespace seam::detail {

/// The data and a loss of the linear predictor, made ready for a search.
class LinearModel {
 public:
  LinearModel(Rows rows, const AnyLoss& loss, const ModelSettings& settings)
      : rows_(loss.checked(std::move(rows))),
        basis_(to_working_columns(rows_, settings.trend, settings.threads)),
        units_(units_for(loss, settings.dispersion)),
        terms_(rows_, loss, units_.scale, settings.threads),
        quick_terms_(terms_.quick()),
        level_(level_form(terms_)) {}

  // The terms point into the model.
  LinearModel(const LinearModel&) = delete;
  LinearModel& operator=(const LinearModel&) = delete;

  [[nodiscard]] const LinearTerms& terms() const { return terms_; }
  [[nodiscard]] const LinearTerms& quick_terms() const { return quick_terms_; }
  [[nodiscard]] const Rows& rows() const { return rows_; }
  [[nodiscard]] double dispersion() const { return units_.dispersion; }
  /// Of η.
  [[nodiscard]] double unit() const { return units_.response; }
  [[nodiscard]] Dispersion rule() const { return shown_rule(terms_); }
  [[nodiscard]] double parameters() const { return to_double(terms_.size()); }
  [[nodiscard]] Index min_segment() const { return default_min_segment(terms_.size()); }

  [[nodiscard]] auto fitter() const { return NewtonFitter(terms_); }

  [[nodiscard]] std::optional<LevelSums> level_sums() const {
    return level_ ? std::optional(LevelSums(terms_, *level_)) : std::nullopt;
  }

  [[nodiscard]] std::optional<Bounds> bounds() const {
    std::optional<Bounds> found = terms_.loss().has_tight_bound() ? Bounds{TightBounds(terms_, quick_terms_, true)}
                                                                  : floored_bounds(fitter(), rows_.count);
    if (found) found->rounding = terms_.cancellation();
    return found;
  }

  /// Closer than `bounds`, but no proof.
  [[nodiscard]] std::optional<Bounds> likely_bounds() const {
    return terms_.loss().self_concordant() ? std::optional(Bounds{TightBounds(terms_, quick_terms_, false)})
                                           : std::nullopt;
  }

  /// The user's columns and any trend, and the number of working columns that the first `columns` of those gave.
  [[nodiscard]] Index user_columns() const { return basis_.to_user.rows(); }
  [[nodiscard]] Index rank_of_first(Index columns) const { return size_of(basis_.of_first(columns).source); }

  /// Some rows of one of those, to within rounding.
  [[nodiscard]] std::vector<double> user_column(Index j, Range rows) const {
    std::vector<double> x(to_size(whole_packs(rows.size())));
    combine_columns(nullptr, 1, column_of(basis_.from_user, j), &rows_.x[rows.begin], rows_.x.stride(), size_of(x),
                    x.data());
    x.resize(to_size(rows.size()));
    return x;
  }

  void to_user(const Eigen::VectorXd& theta, Eigen::VectorXd& coefficients) const {
    multiply(basis_.to_user, theta, coefficients);
    coefficients *= units_.response;
  }

  void from_user(const Eigen::VectorXd& coefficients, Eigen::VectorXd& theta) const {
    multiply(basis_.from_user, coefficients, theta);
    theta /= units_.response;
  }

  [[nodiscard]] Description describe(Range rows, RowOutput output) const {
    if (level_ && terms_.quadratic()) {
      if (const MeanFit fit(terms_, rows); fit.information > 0) return describe_mean(fit, rows, output);
    } else if (const double level = level_ ? fit_level(terms_, *level_, rows) : infinite_cost; level < infinite_cost) {
      return describe_level(level, rows, output);
    }
    NewtonFit fit = quick_fit(rows);
    fitter().refit(fit, report_tolerance);
    return describe(fit, output);
  }

  /// The rows' values alone, at a fit that is good to a few digits.
  void write_scores(Range rows, RowOutput output) const {
    Description found{.segment = {.begin = rows.begin, .end = rows.end}};
    describe_rows(terms_, units_, quick_fit(rows).theta, found, output, [](const Tile&) {});
  }

  [[nodiscard]] Description describe(const BasicFit& fit, RowOutput output) const {
    Description found = describe_fit(fit);
    found.segment.cost = without_rounding(fit.cost);
    Quadratic information;
    Quadratic gram;
    information.reset(fit.theta);
    gram.reset(fit.theta);
    describe_rows(terms_, units_, fit.theta, found, output, [&](Tile& tile) {
      accumulate(tile, rows_.x, information);
      for (Index i = 0; i < tile.rows.size(); ++i) tile.curvature[to_size(i)] = terms_.weight(tile.rows.begin + i);
      accumulate(tile, rows_.x, gram);
    });
    read_coefficients(fit.theta, information.hessian, gram.hessian, found.segment);
    return found;
  }

 private:
  [[nodiscard]] NewtonFit quick_fit(Range rows) const {
    NewtonFitter quick(quick_terms_);
    NewtonFit fit;
    // A small part of a long segment takes the first steps nearly as well, and far sooner.
    const Index sample = (std::max)(Index{256}, 32 * terms_.size());
    for (Index size = sample; 4 * size <= rows.size() && !terms_.quadratic(); size *= 8) {
      fit.rows = {rows.begin, rows.begin + size};
      quick.refit(fit, to_double(terms_.size()));
    }
    fit.rows = rows;
    quick.refit(fit, quick_tolerance);
    return fit;
  }

  Units units_for(const AnyLoss& loss, std::optional<double> dispersion) {
    if (const std::optional<Units> units = undivided_units(rows_, loss, dispersion)) return *units;
    return choose_units(rows_, loss, dispersion, [&] { return block_spread(LinearTerms(rows_, loss.pilot())); });
  }

  /// A deviance is never negative, though the rounding of huge terms can make it seem so.
  [[nodiscard]] double without_rounding(double cost) const {
    return cost < 0 && (terms_.loss().self_concordant() || cost >= -terms_.cancellation()) ? 0 : reported_cost(cost);
  }

  [[nodiscard]] Description describe_mean(const MeanFit& fit, Range rows, RowOutput output) const {
    const MeanFit::Sums sums = fit.standardise(output.standardised);
    Description found{{.begin = rows.begin, .end = rows.end, .cost = sums.deviance / 2},
                      {terms_.noise_variance() * sums.squares, terms_.noise_variance() * sums.lagged_products}};
    if (output.fitted != nullptr) write_fitted(terms_, units_, filled(1, fit.level / rows_.x[0]), rows, output);
    read_level(fit.level, fit.information, found.segment);
    return found;
  }

  /// A series may have thousands of levels, and each needs no more than one pass.
  [[nodiscard]] Description describe_level(double level, Range rows, RowOutput output) const {
    Description found{.segment = {.begin = rows.begin, .end = rows.end}};
    double information = 0;
    describe_rows(terms_, units_, filled(1, level / rows_.x[0]), found, output, [&](const Tile& tile) {
      found.segment.cost += tile.total();
      information += tile.sum_of(tile.curvature);
    });
    read_level(level, information, found.segment);
    return found;
  }

  void read_level(double level, double information, Segment& segment) const {
    segment.cost = without_rounding(segment.cost);
    const Index columns = basis_.to_user.rows();
    segment.rank_deficient = columns > 1;
    segment.coefficients.resize(columns);
    segment.standard_errors.resize(columns);
    for (Index j = 0; j < columns; ++j) {
      segment.coefficients[j] = basis_.to_user(j, 0) * (units_.response * level / rows_.x[0]);
      segment.standard_errors[j] = std::abs(basis_.to_user(j, 0)) * (units_.response / std::sqrt(information));
    }
    segment.coefficient_covariance.setZero(columns, columns);
    for (Index j = 0; j < columns; ++j) segment.coefficient_covariance(j, j) = std::pow(segment.standard_errors[j], 2);
    segment.freedom = rows_.count_with_weight({segment.begin, segment.end}) - 1;
  }

  /// Sets aside each column that earlier ones determine on these rows, as R's `glm` does, and looks
  /// for a direction that the rows span but in which the loss is flat.
  void read_coefficients(const Eigen::VectorXd& theta, ByColumns& information, const ByColumns& gram,
                         Segment& segment) const {
    constexpr double dependent = 100 * Cholesky::relative_ridge;
    constexpr double flat = 1e-8;
    Cholesky spanned;
    Cholesky curved;
    spanned.factor(gram);
    curved.factor(information);
    ByColumns to_user = basis_.to_user;
    for (Index i = 0; i < to_user.size(); ++i) to_user.data()[i] *= units_.response;
    const double largest = largest_diagonal(gram, terms_.size());
    const double least_curvature = dependent * largest_diagonal(information, terms_.size());
    segment.rank_deficient = to_user.cols() < to_user.rows();
    segment.freedom = rows_.count_with_weight({segment.begin, segment.end});
    for (Index j = terms_.size() - 1; j >= 0; --j) {
      if (spanned.pivot(j) > dependent * largest && largest > 0) {
        --segment.freedom;
        segment.separated |= curved.pivot(j) < flat * spanned.pivot(j) ||
                             (curved.pivot(j) < least_curvature && spanned.pivot(j) > 1e-6 * largest);
      } else {
        segment.rank_deficient = true;
        set_aside(j, spanned, to_user);
      }
    }
    multiply(to_user, theta, segment.coefficients);
    segment.standard_errors = standard_errors(curved, to_user);
    segment.coefficient_covariance = covariance_of(curved, to_user);
  }

  /// Working column j is a sum of earlier ones here, so the null vector L⁻ᵀeⱼ changes no η. Taking the
  /// right multiple of it from any θ makes the coefficient of the column's source 0.
  void set_aside(Index j, const Cholesky& spanned, ByColumns& to_user) const {
    Eigen::VectorXd null = unit_vector(terms_.size(), j);
    for (Index i = j; i > 0; --i) {
      for (Index k = 0; k < i; ++k) null[k] -= spanned.lower(i, k) * null[i];
    }
    Eigen::VectorXd user_null;
    multiply(basis_.to_user, null, user_null);
    const Index source = basis_.source[to_size(j)];
    user_null /= double{user_null[source]};
    for (Index k = 0; k < to_user.cols(); ++k) add_multiple(-to_user(source, k), span_of(user_null), &to_user(0, k));
  }

  Rows rows_;
  Basis basis_;
  Units units_;
  LinearTerms terms_;
  LinearTerms quick_terms_;
  std::optional<Level> level_;
};

}  // namespace seam::detail
