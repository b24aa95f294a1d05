#pragma once

#include <Eigen/Core>
#include <type_traits>
#include <utility>

#include "seam/detail/fit/loss/traits.hpp"
#include "seam/loss/concepts.hpp"

// An optional member that cannot be called as the manual says would be passed over in silence. These stop the compiler.
namespace seam::detail {

/// A class that derives from this and from a loss finds each name that both have ambiguous, whatever its signature.
struct OptionalNames {
  int check, saturated, mean, start, information, shows_dispersion, hessian, quadratic,
      self_concordant;  // NOLINT(readability-isolate-declaration)
};

template <class L>
struct BesideNames : L, OptionalNames {};

/// Whether `L` has a member of this name. A final class shows only those that are not overloaded and are no templates.
#define SEAM_DETAIL_HAS(name)                          \
  (                                                    \
      requires { &L::name; } ||                        \
      requires {                                       \
        requires !std::is_final_v<L>;                  \
        requires !requires { &BesideNames<L>::name; }; \
      })

/// A data member that has a method's name is one of the loss's own parameters.
#define SEAM_DETAIL_CHECK_METHOD(name, signature, ...)                                        \
  static_assert(                                                                              \
      !SEAM_DETAIL_HAS(name) || requires { requires std::is_object_v<decltype(L::name)>; } || \
          requires { loss.name(__VA_ARGS__); },                                               \
      "the loss's " #name " must be public, and be callable as: " signature)

#define SEAM_DETAIL_CHECK_FLAG(name)                                         \
  static_assert(                                                             \
      !SEAM_DETAIL_HAS(name) || requires { std::bool_constant<L::name>{}; }, \
      "the loss's " #name " must be: static constexpr bool " #name)

template <LinearPredictorLoss L>
void check_optional_members([[maybe_unused]] const L& loss) {
  SEAM_DETAIL_CHECK_METHOD(check, "std::string_view check(double y) const", 0.0);
  SEAM_DETAIL_CHECK_METHOD(saturated, "double saturated(double y) const", 0.0);
  SEAM_DETAIL_CHECK_METHOD(mean, "double mean(double eta) const", 0.0);
  SEAM_DETAIL_CHECK_METHOD(shows_dispersion, "bool shows_dispersion(double y) const", 0.0);
  SEAM_DETAIL_CHECK_METHOD(start, "template <seam::Lanes T> T start(const T& y) const", std::declval<const Pack&>());
  SEAM_DETAIL_CHECK_METHOD(information, "template <seam::Lanes T> T information(const T& eta) const",
                           std::declval<const Pack&>());
  SEAM_DETAIL_CHECK_FLAG(quadratic);
  SEAM_DETAIL_CHECK_FLAG(self_concordant);
}

/// `X` and `Y` are the types in which a general loss is shown some rows.
template <class X, class Y, GeneralLoss L>
void check_optional_members([[maybe_unused]] const L& loss) {
  SEAM_DETAIL_CHECK_METHOD(check, "std::string_view check(double y) const", 0.0);
  SEAM_DETAIL_CHECK_METHOD(start, "Eigen::VectorXd start(const auto& x, const auto& y) const", std::declval<const X&>(),
                           std::declval<const Y&>());
  SEAM_DETAIL_CHECK_METHOD(
      hessian, "void hessian(const seam::Observation&, const Eigen::VectorXd& theta, Eigen::MatrixXd& out) const",
      std::declval<const Observation&>(), std::declval<const Eigen::VectorXd&>(), std::declval<Eigen::MatrixXd&>());
}

#undef SEAM_DETAIL_CHECK_FLAG
#undef SEAM_DETAIL_CHECK_METHOD
#undef SEAM_DETAIL_HAS

}  // namespace seam::detail
