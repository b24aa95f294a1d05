#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <utility>
#include <variant>

#include "seam/detail/fit/bounds/bounds.hpp"
#include "seam/detail/model/model.hpp"
#include "seam/detail/model/sparse/noise.hpp"
#include "seam/detail/model/sparse/standardise.hpp"
#include "seam/detail/model/whiten.hpp"

namespace seam::detail {

/// The data and a penalised loss, made ready for a search.
template <Regulariser R>
class SparseModel {
 public:
  SparseModel(Rows rows, const Penalised<AnyLoss, R>& loss, const ModelSettings& settings)
      : rows_(loss.loss.checked(with_trend(std::move(rows), settings.trend))),
        columns_(prepare_columns(rows_)),
        by_row_(by_row(rows_)),
        units_(measure(loss, settings)),
        terms_(rows_, by_row_, loss.loss, units_.scale),
        sparsity_{.regulariser = loss.regulariser,
                  .intercept = columns_.intercept,
                  .lambda = working_lambda(loss),
                  .refitted = loss.cost == SparseCost::refitted,
                  .prunable = loss.cost == SparseCost::objective && lambda_never_falls(loss)},
        printed_(is_rule(loss, Lambda::printed)) {
    if (sparsity_.refitted) set_prices();
  }

  /// The same costs, were only the `kept` columns free to leave 0. They must hold any intercept.
  SparseModel(const SparseModel& whole, const Positions& kept)
      : rows_(with_columns(whole.rows_, kept)),
        by_row_(by_row(rows_)),
        units_(whole.units_),
        terms_(rows_, by_row_, whole.terms_.loss(), units_.scale),
        sparsity_(whole.sparsity_.of_columns(kept)),
        printed_(whole.printed_) {
    columns_.intercept = sparsity_.intercept;
    columns_.penalised = whole.columns_.penalised;
  }

  // The terms point into the model.
  SparseModel(const SparseModel&) = delete;
  SparseModel& operator=(const SparseModel&) = delete;

  [[nodiscard]] const SparseTerms& terms() const { return terms_; }
  [[nodiscard]] const Sparsity<R>& sparsity() const { return sparsity_; }
  [[nodiscard]] const Rows& rows() const { return rows_; }
  [[nodiscard]] double dispersion() const { return units_.dispersion; }
  [[nodiscard]] Dispersion rule() const { return shown_rule(terms_); }
  /// The refitted cost pays for its own columns. Half a coefficient more, with the prices below, gave
  /// the best Rand index on the paper's design among the settings with about 1% false alarms.
  [[nodiscard]] double parameters() const {
    return (sparsity_.refitted ? 0.5 : to_double(columns_.penalised)) + (columns_.intercept >= 0 ? 1 : 0);
  }
  [[nodiscard]] static Index min_segment() { return 20; }

  [[nodiscard]] auto fitter() const { return SparseFitter(terms_, sparsity_); }

  /// If the loss is never negative and λ never falls, more rows never cost less.
  [[nodiscard]] std::optional<Bounds> bounds() const {
    require(sparsity_.prunable, "Exact knows no lower bound on ",
            sparsity_.refitted ? "the refitted lasso" : "a cost whose lambda can fall",
            ", since more rows can cost less; Pelt finds the optimum without one");
    if (!terms_.loss().self_concordant()) return std::nullopt;
    Bounds found = plain_bounds(fitter());
    found.splitting_pays = false;
    return found;
  }

  void to_user(const Eigen::VectorXd& theta, Eigen::VectorXd& coefficients) const {
    columns_.to_user(theta, coefficients);
    coefficients *= units_.response;
  }

  void from_user(const Eigen::VectorXd& coefficients, Eigen::VectorXd& theta) const {
    columns_.from_user(coefficients, theta);
    theta /= units_.response;
  }

  /// The proximal step of a sequential method. One row bears its share of λ, except that the
  /// paper's λ is already on the scale of one row.
  void shrink(Eigen::VectorXd& theta, Range rows, double curvature) const {
    const Shrinkage<R> shrinkage = sparsity_.at_weight(terms_.total_weight(rows));
    const double share = printed_ ? curvature : curvature * to_double(rows.size());
    for (Index j = 0; j < theta.size(); ++j) theta[j] = shrinkage.prox(j, theta[j], share);
  }

  /// The cost at a θ that was not fitted. Such a θ is seldom sparse, so for the refitted cost the
  /// coefficients too small to pay their price are first set to 0.
  [[nodiscard]] double cost_at(Range rows, Eigen::VectorXd& theta) const {
    const double weight = terms_.total_weight(rows);
    const Shrinkage<R> shrinkage = sparsity_.at_weight(weight);
    const double information = weight * noise_ * noise_ * units_.scale * units_.scale;
    double extra = 0;
    for (Index j = 0; j < theta.size() && !sparsity_.refitted; ++j)
      extra += j == columns_.intercept ? 0 : shrinkage.lambda * sparsity_.regulariser.value(theta[j]);
    for (Index j = 0; j < sparsity_.prices.size(); ++j) {
      if (information * theta[j] * theta[j] / 2 > sparsity_.prices[j]) {
        extra += sparsity_.prices[j];
      } else if (j != columns_.intercept) {
        theta[j] = 0;
      }
    }
    return terms_.value(rows, theta) + extra;
  }

  [[nodiscard]] Description describe(Range rows, RowOutput output) const {
    auto exact_fitter = fitter();
    const SparseFit fit = fit_rows(exact_fitter, rows, report_tolerance);
    Description found = describe_fit(fit);
    describe_rows(terms_, units_, fit.final, found, output, [](const Tile&) {});
    to_user(fit.final, found.segment.coefficients);
    found.segment.standard_errors = sparsity_.refitted ? selected_errors(fit) : filled(terms_.size(), 0);
    return found;
  }

 private:
  static Rows with_columns(Rows rows, const Positions& kept) {
    const Columns all = std::exchange(rows.x, {rows.count, size_of(kept)});
    for (Index k = 0; k < size_of(kept); ++k) std::copy_n(&all(0, kept[to_size(k)]), all.stride(), rows.x.edit(k));
    return rows;
  }

  /// Another regulariser, such as a ridge, may do better with a column twice than once.
  static Standardisation prepare_columns(Rows& rows) {
    Standardisation made = standardise(rows);
    if constexpr (std::same_as<R, L1>) drop_repeats(rows, made);
    return made;
  }

  static bool is_rule(const Penalised<AnyLoss, R>& loss, Lambda rule) {
    const Lambda* given = std::get_if<Lambda>(&loss.lambda);
    return given != nullptr && *given == rule;
  }

  /// A segment pays to state each coefficient that it uses. It pays log d more to name a column that
  /// the fit of the whole series does not use, as the best of d columns gains that much by chance.
  void set_prices() {
    auto whole_fitter = fitter();
    const Eigen::VectorXd whole = fit_rows(whole_fitter, rows_.all()).theta;
    const double stating = std::log(1 + terms_.total_weight(rows_.all())) / 4;
    const double naming = std::log(to_double(columns_.penalised + 1));
    sparsity_.prices.resize(whole.size());
    for (Index j = 0; j < whole.size(); ++j) sparsity_.prices[j] = stating + (whole[j] == 0 ? naming : 0);
    if (columns_.intercept >= 0) sparsity_.prices[columns_.intercept] = 0;
  }

  /// Finds the units, and σ in those units. The blocks are fitted only if something needs them.
  Units measure(const Penalised<AnyLoss, R>& loss, const ModelSettings& settings) {
    if (loss.noise) require_positive("the noise level", *loss.noise);
    std::optional<SparseNoise> measured;
    const auto estimate = [&] {
      const SparseTerms terms(rows_, by_row_, loss.loss.pilot());
      return measured.emplace(loss.cost == SparseCost::objective
                                  ? mean_block_noise(terms, columns_.intercept, columns_.penalised)
                                  : least_block_noise(terms, columns_.intercept, columns_.penalised));
    };
    std::optional<double> dispersion = settings.dispersion;
    if (loss.loss.in_noise_units() && loss.noise && !dispersion) dispersion = *loss.noise * *loss.noise;
    const Units units = choose_units(rows_, loss.loss, dispersion, [&] { return estimate().pearson; });
    if (loss.noise) {
      noise_ = *loss.noise / units.response;
    } else if (loss.loss.in_noise_units() && measured) {
      noise_ = std::sqrt(units.dispersion) / units.response;
    } else if (std::holds_alternative<Lambda>(loss.lambda) || loss.cost == SparseCost::refitted) {
      noise_ = std::sqrt((measured ? *measured : estimate()).slope_variance);
    }
    return units;
  }

  [[nodiscard]] std::function<double(double)> working_lambda(const Penalised<AnyLoss, R>& loss) const {
    if (const auto* given = std::get_if<std::function<double(double)>>(&loss.lambda)) {
      require(static_cast<bool>(*given), "lambda is an empty function");
      return [lambda = *given, scale = units_.scale / units_.response](double weight) {
        const double value = lambda(weight);
        require(is_finite(value) && value >= 0, "lambda(", weight, ") is ", value,
                "; it must be finite, and 0 or more");
        return scale * value;
      };
    }
    const double factor = units_.scale * noise_ * usual_lambda(1, columns_.penalised);
    if (is_rule(loss, Lambda::printed)) return [factor](double weight) { return factor / std::sqrt(weight); };
    return [factor](double weight) { return factor * std::sqrt(weight); };
  }

  /// A user's function is tried at every length, which covers all segments if there are no weights.
  [[nodiscard]] bool lambda_never_falls(const Penalised<AnyLoss, R>& loss) const {
    const auto* given = std::get_if<std::function<double(double)>>(&loss.lambda);
    if (given == nullptr) return is_rule(loss, Lambda::usual);
    for (Index length = 1; length < rows_.count; ++length) {
      if ((*given)(to_double(length + 1)) < (*given)(to_double(length))) return false;
    }
    return rows_.weights.empty();
  }

  /// Those of the refit, as if its columns had been chosen beforehand.
  [[nodiscard]] Eigen::VectorXd selected_errors(const SparseFit& fit) const {
    ActiveSet active;
    SparseSolver<R>(terms_).anchor(fit.rows, fit.final, columns_.intercept, active);
    ByColumns information(active.size(), active.size());
    ByColumns user(terms_.size(), active.size());
    Eigen::VectorXd column;
    for (Index k = 0; k < active.size(); ++k) {
      for (Index l = 0; l < active.size(); ++l) information(k, l) = active.cross(k, l);
      to_user(unit_vector(terms_.size(), active.column(k)), column);
      std::copy_n(column.data(), column.size(), &user(0, k));
    }
    Cholesky cholesky;
    cholesky.factor(information);
    return standard_errors(cholesky, user);
  }

  Rows rows_;
  Standardisation columns_;
  ByColumns by_row_;
  double noise_ = 1;
  Units units_;
  SparseTerms terms_;
  Sparsity<R> sparsity_;
  bool printed_;
};

}  // namespace seam::detail
