#pragma once

#include <Eigen/Core>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <utility>

#include "seam/detail/fit/loss/level.hpp"
#include "seam/detail/fit/loss/optional.hpp"
#include "seam/detail/fit/loss/traits.hpp"
#include "seam/detail/fit/quadratic.hpp"

namespace seam::detail {

/// What a tile holds of each row's loss.
enum class Evaluation {
  observed,
  /// The same, to seven digits if the loss has a quicker form for that.
  quick,
  /// With Fisher's information for the curvature.
  expected,
  /// With the curvature that the tight bound may count on, which for most losses is the observed one.
  least,
  /// Its parabola around an η that suits y. Minimising those is the usual first step of iteratively
  /// reweighted least squares.
  start,
};

/// What turns each row's loss into its term of a cost: weight × scale × (l - saturated).
struct Weighting {
  const Rows& rows;
  /// Empty means zeros.
  const Eigen::VectorXd& saturated;
  double scale;
  /// Whether the saturated losses are so large that subtracting them would lose digits that matter.
  bool cancels = false;

  /// Puts the terms of a pack of rows at place `i` of their tile.
  void write(const Expansion<Pack>& local, Index i, Tile& tile) const {
    const Index row = tile.rows.begin + i;
    Pack weight = constant<Pack>(scale);
    if (!rows.weights.empty()) weight *= load(&rows.weights[row]);
    const Pack least = saturated.size() > 0 ? load(&saturated[row]) : constant<Pack>(0);
    store(weight * (local.value - least), tile.value[to_size(i)]);
    store(weight * local.slope, tile.slope[to_size(i)]);
    store(weight * local.curvature, tile.curvature[to_size(i)]);
  }
};

/// Any loss of the linear predictor. The loop over a tile is compiled for each loss, and all that lies
/// above it just once, so a program with several losses builds nearly as quickly as one with one.
class AnyLoss {
 public:
  template <LinearPredictorLoss L>
  static AnyLoss of(const L& loss) {
    check_optional_members(loss);
    return {std::make_shared<const KernelsOf<L>>(loss),
            {is_quadratic<L>, is_self_concordant<L>, dispersion_rule<L>(), level_of(loss), score_variance_of(loss),
             has_half_deviance<L>, is_self_concordant<L> || has_least_curvature<L>}};
  }

  [[nodiscard]] bool quadratic() const { return traits_.quadratic; }
  [[nodiscard]] bool self_concordant() const { return traits_.self_concordant; }
  [[nodiscard]] bool has_tight_bound() const { return traits_.has_tight_bound; }
  [[nodiscard]] Dispersion rule() const { return traits_.rule; }
  [[nodiscard]] bool in_noise_units() const { return rule() == Dispersion::noise; }
  [[nodiscard]] const std::optional<Level>& level() const { return traits_.level; }
  [[nodiscard]] double score_variance() const { return traits_.score_variance; }
  /// Whether its costs stay accurate however large the saturated losses are.
  [[nodiscard]] bool keeps_digits() const { return traits_.keeps_digits; }
  [[nodiscard]] bool has_log_link() const { return std::abs(mean(1) - std::numbers::e) < 1e-9; }
  [[nodiscard]] AnyLoss pilot() const { return kernels_->pilot(); }

  [[nodiscard]] Expansion<double> expand(double eta, double y) const { return kernels_->expand(eta, y, false); }
  [[nodiscard]] Expansion<double> expected(double eta, double y) const { return kernels_->expand(eta, y, true); }
  [[nodiscard]] Expansion<Pack> expand(const Pack& eta, const Pack& y) const { return kernels_->expand(eta, y); }
  [[nodiscard]] double mean(double eta) const { return kernels_->mean(eta); }

  /// Fills a tile whose rows are set, and whose η waits in the slopes' place.
  void fill(Evaluation evaluation, const Weighting& weighting, Tile& tile) const {
    kernels_->fill(evaluation, weighting, tile);
  }

  /// What the loss needs of a response that it refuses, or else nothing.
  [[nodiscard]] std::string check(double y) const { return kernels_->check(y); }
  [[nodiscard]] Rows checked(Rows rows) const { return kernels_->checked(std::move(rows)); }
  [[nodiscard]] bool shows_dispersion(const Rows& rows) const { return kernels_->shows_dispersion(rows); }
  [[nodiscard]] Eigen::VectorXd saturated(const Columns& y) const { return kernels_->saturated(y); }

 private:
  struct Traits {
    bool quadratic;
    bool self_concordant;
    Dispersion rule;
    std::optional<Level> level;
    double score_variance;
    bool keeps_digits;
    bool has_tight_bound;
  };

  struct Kernels {
    virtual ~Kernels() = default;
    [[nodiscard]] virtual AnyLoss pilot() const = 0;
    [[nodiscard]] virtual Expansion<double> expand(double eta, double y, bool expected) const = 0;
    [[nodiscard]] virtual Expansion<Pack> expand(const Pack& eta, const Pack& y) const = 0;
    [[nodiscard]] virtual double mean(double eta) const = 0;
    virtual void fill(Evaluation evaluation, const Weighting& weighting, Tile& tile) const = 0;
    [[nodiscard]] virtual std::string check(double y) const = 0;
    [[nodiscard]] virtual Rows checked(Rows rows) const = 0;
    [[nodiscard]] virtual bool shows_dispersion(const Rows& rows) const = 0;
    [[nodiscard]] virtual Eigen::VectorXd saturated(const Columns& y) const = 0;
  };

  template <LinearPredictorLoss L>
  struct KernelsOf final : Kernels {
    explicit KernelsOf(L given) : loss(std::move(given)) {}

    [[nodiscard]] AnyLoss pilot() const override { return of(pilot_loss(loss)); }
    [[nodiscard]] Expansion<double> expand(double eta, double y, bool expected) const override {
      return expected ? expected_expansion(loss, eta, y) : loss.expand(eta, y);
    }
    [[nodiscard]] SEAM_DETAIL_KERNEL Expansion<Pack> expand(const Pack& eta, const Pack& y) const override {
      return loss.expand(eta, y);
    }
    [[nodiscard]] double mean(double eta) const override { return mean_at(loss, eta); }
    [[nodiscard]] std::string check([[maybe_unused]] double y) const override {
      if constexpr (requires { loss.check(y); }) return std::string(loss.check(y));
      return {};
    }
    [[nodiscard]] Rows checked(Rows rows) const override { return detail::checked(std::move(rows), loss); }
    [[nodiscard]] bool shows_dispersion(const Rows& rows) const override {
      return detail::shows_dispersion(loss, rows);
    }
    [[nodiscard]] Eigen::VectorXd saturated(const Columns& y) const override { return saturated_losses(loss, y); }

    void fill(Evaluation evaluation, const Weighting& weighting, Tile& tile) const override {
      if (evaluation == Evaluation::start) {
        return fill_with(weighting, tile, [this](const Pack& eta, const Pack& y) {
          const Pack start = starting_eta(loss, y);
          Expansion<Pack> local = loss.expand(start, y);
          local.slope += local.curvature * (eta - start);
          return local;
        });
      }
      if constexpr (!has_fixed_information<L>) {
        const auto expected = [this](const Pack& eta, const Pack& y) { return expected_expansion(loss, eta, y); };
        if (evaluation == Evaluation::expected) return fill_with(weighting, tile, expected);
      }
      if constexpr (has_least_curvature<L>) {
        const auto least = [this](const Pack& eta, const Pack& y) { return loss.expand(LeastCurvature{}, eta, y); };
        if (evaluation == Evaluation::least) return fill_with(weighting, tile, least);
      }
      if (evaluation == Evaluation::quick && fill_quickly(weighting, tile)) return;
      if (weighting.cancels && fill_deviances(weighting, tile)) return;
      fill_with(weighting, tile, [this](const Pack& eta, const Pack& y) { return loss.expand(eta, y); });
    }

    bool fill_deviances(const Weighting& weighting, Tile& tile) const {
      constexpr bool can = has_half_deviance<L>;
      if constexpr (can) {
        const Eigen::VectorXd none;
        Index row = tile.rows.begin;
        fill_with({weighting.rows, none, weighting.scale}, tile, [&](const Pack& eta, const Pack& y) {
          Expansion<Pack> local = loss.expand(eta, y);
          const Pack plain = local.value - load(&weighting.saturated[std::exchange(row, row + lane_count)]);
          local.value = loss.half_deviance(Internal{}, local, y, plain);
          return local;
        });
      }
      return can;
    }

    /// The quick form is an overload of `expand`, so a derived loss with an `expand` of its own hides it.
    SEAM_DETAIL_KERNEL bool fill_quickly(const Weighting& weighting, Tile& tile) const {
      const double* const y = &weighting.rows.y[tile.rows.begin];
      const auto each = [&](Index i, const Expansion<Pack>& local) { weighting.write(local, i, tile); };
      constexpr bool can = requires { loss.expand(Internal{}, tile.slope, y, Index{}, each); };
      if constexpr (can) loss.expand(Internal{}, tile.slope, y, tile.rows.size(), each);
      return can;
    }

    L loss;
  };

  AnyLoss(std::shared_ptr<const Kernels> kernels, Traits traits) : kernels_(std::move(kernels)), traits_(traits) {}

  template <class Expand>
  SEAM_DETAIL_KERNEL static void fill_with(const Weighting& weighting, Tile& tile, Expand expand_pack) {
    const Rows& data = weighting.rows;
    for (Index i = 0; i < tile.rows.size(); i += lane_count) {
      const Index row = tile.rows.begin + i;
      Pack eta = load(&tile.slope[to_size(i)]);
      // An overflow times 0 would be NaN.
      if (!data.weights.empty()) eta = if_positive(load(&data.weights[row]), eta, constant<Pack>(0));
      weighting.write(expand_pack(eta, load(&data.y[row])), i, tile);
    }
  }

  std::shared_ptr<const Kernels> kernels_;
  Traits traits_;
};

/// The logistic loss, for the tests that tell two sets of rows apart. Only its users compile it.
template <class Lazy = void>
AnyLoss log_odds_loss() {
  return AnyLoss::of(DependsOn<Logistic, Lazy*>{});
}

}  // namespace seam::detail
