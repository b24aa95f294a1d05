#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <vector>

#include "seam/detail/base/numbers.hpp"
#include "seam/loss/lanes.hpp"

namespace seam {

/// A function and its first two derivatives at one point.
template <Lanes T>
struct Expansion {
  T value;
  T slope;
  T curvature;
};

/// How a loss finds its dispersion when the options give none.
enum class Dispersion {
  one,               ///< It is 1.
  one_unless_clear,  ///< It is 1, unless Pearson's statistic is clearly higher.
  pearson,           ///< It is Pearson's statistic.
  noise,             ///< The loss is a function of (y - η) / σ, and the dispersion is σ².
};

/// A convex loss l(η, y) of the linear predictor η = x'θ. `expand` gives its derivatives in η.
/// docs/losses.md lists the optional members.
template <class L>
concept LinearPredictorLoss = requires(const L& loss, const double& number, const detail::Pack& pack) {
  { loss.expand(number, number) } -> std::same_as<Expansion<double>>;
  { loss.expand(pack, pack) } -> std::same_as<Expansion<detail::Pack>>;
};

/// One row of the data, as a general loss sees it. It is valid during the call alone.
struct Observation {
  Eigen::Map<const Eigen::VectorXd, 0, Eigen::InnerStride<>> x;
  double y;
};

/// Any loss l(z, θ). `parameters` gives the size of θ from the number of columns of x, and `gradient`
/// writes to a vector of that size.
template <class L>
concept GeneralLoss =
    requires(const L& loss, const Observation& z, const Eigen::VectorXd& theta, Eigen::VectorXd& out) {
      { loss.parameters(Index{}) } -> std::convertible_to<Index>;
      { loss.value(z, theta) } -> std::convertible_to<double>;
      loss.gradient(z, theta, out);
    };

/// A convex penalty on one coefficient, least at 0. `prox(a, step)` minimises (z - a)² / 2 + step value(z).
template <class R>
concept Regulariser = requires(const R& regulariser, double number) {
  { regulariser.value(number) } -> std::convertible_to<double>;
  { regulariser.prox(number, number) } -> std::convertible_to<double>;
};

/// A loss of the linear predictor together with a regulariser, as `Penalised` joins them.
template <class L>
concept PenalisedLoss = LinearPredictorLoss<decltype(L::loss)> && Regulariser<decltype(L::regulariser)>;

namespace detail {

/// Marks the members of the library's own losses that are no part of the interface.
struct Internal {};

/// Asks a loss that is convex and never negative for a curvature that the tight bound may count on, where |l‴| ≤ l″
/// fails.
struct LeastCurvature {};

/// What changes, under a loss that takes several responses.
struct Joint {
  bool means = false;
  bool spread = false;
  bool ranks = false;
};

struct Continuous {};

/// Some numbers in rising order.
struct Sorted {
  std::vector<double> values;

  /// The value below which this share lies.
  [[nodiscard]] double at(double share) const {
    const double place = std::clamp(share, 0.0, 1.0) * to_double(size_of(values) - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(values[below], values[(std::min)(below + 1, values.size() - 1)], place - std::floor(place));
  }
};

template <class L>
concept JointLoss = std::same_as<decltype(L::joint), const Joint>;

template <class L>
concept ContinuousLoss = std::same_as<decltype(L::continuous), const Continuous>;

/// One whose response is a class, with a linear predictor for each.
template <class L>
concept ClassLoss = GeneralLoss<L> && requires(const L& loss, const Observation& z, const Eigen::VectorXd& theta) {
  { loss.log_chances(z, theta) } -> std::same_as<const Eigen::VectorXd&>;
};

/// One that reads its noise from the order of the residuals.
template <class L>
concept RobustLoss = requires(const L& loss, const Sorted& residuals) { loss.scale(residuals); };

template <class L>
concept QuantileLoss = RobustLoss<L> && requires(const L& loss) { loss.level(Internal{}); };

/// One whose family has a shape, which may be left to estimate.
template <class L>
concept ShapedLoss = requires(const L& loss) { loss.family.shape(Internal{}); };

}  // namespace detail

/// Whatever `detect` takes as its loss.
template <class L>
concept Loss =
    LinearPredictorLoss<L> || GeneralLoss<L> || PenalisedLoss<L> || detail::JointLoss<L> || detail::ContinuousLoss<L>;

namespace detail {

/// Stops the compiler with the name of what a type lacks to be a `Loss`.
template <class L>
void explain_loss() {
  using Vector = Eigen::VectorXd;
  constexpr bool parameters = requires(const L& loss) { loss.parameters(Index{}); };
  constexpr bool value = requires(const L& loss, const Observation& z, const Vector& theta) { loss.value(z, theta); };
  constexpr bool gradient =
      requires(const L& loss, const Observation& z, Vector& theta) { loss.gradient(z, theta, theta); };
  constexpr bool general = parameters || value || gradient;
  static_assert(general,
                "the loss lacks: template <seam::Lanes T> seam::Expansion<T> expand(const T& eta, const T& y) const");
  static_assert(!general || parameters, "the loss lacks: seam::Index parameters(seam::Index columns) const");
  static_assert(!general || value,
                "the loss lacks: double value(const seam::Observation&, const Eigen::VectorXd& theta) const");
  static_assert(!general || gradient,
                "the loss lacks: void gradient(const seam::Observation&, const Eigen::VectorXd& theta, "
                "Eigen::VectorXd& out) const");
  static_assert(!(parameters && value && gradient),
                "a method of the loss has another signature than seam::GeneralLoss asks for");
}

}  // namespace detail
}  // namespace seam
