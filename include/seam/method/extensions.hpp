#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <vector>

#include "seam/detail/base/simd/spans.hpp"

// The paper's extensions of SeGD and SeN. Each is a part with one or two hooks, which the update
// calls on whichever parts have them.
namespace seam {
namespace detail {

/// One segment's iterates.
struct Iterate {
  Eigen::VectorXd theta;
  /// θ before this step, and before the last one.
  Eigen::VectorXd last;
  Eigen::VectorXd earlier;
  /// H⁻¹∇l.
  Eigen::VectorXd step;
  /// The v of the accelerated scheme.
  Eigen::VectorXd lead;
};

}  // namespace detail

/// A parameter set Θ. `project` moves coefficients, in the user's units, to its nearest point.
template <class P>
concept Projection = requires(const P& set, Eigen::VectorXd& coefficients) { set.project(coefficients); };

/// Every coefficient lies between two bounds.
struct Box {
  double low = 0;
  double high = 0;

  void validate() const {
    const bool numbers = !detail::is_nan(low) && !detail::is_nan(high);
    detail::require(numbers && low <= high, "the box runs from ", low, " to ", high, "; it must not be empty");
  }
  void project(Eigen::VectorXd& coefficients) const {
    for (Index j = 0; j < coefficients.size(); ++j)
      coefficients[j] = (std::min)((std::max)(coefficients[j], low), high);
  }
};

/// The coefficients are at most this far from 0.
struct Ball {
  double radius = 1;

  void validate() const { detail::require_positive("the ball's radius", radius); }
  void project(Eigen::VectorXd& coefficients) const {
    coefficients *= radius / (std::max)(radius, detail::norm_of(detail::span_of(coefficients)));
  }
};

/// Adds a share of the last move to each step.
struct Momentum {
  double share = 0;

  void validate() const { detail::require_within("the momentum", share, 0, 1); }
  void after_step(detail::Iterate& iterate) const {
    for (Index j = 0; j < iterate.theta.size(); ++j) iterate.theta[j] += share * (iterate.last[j] - iterate.earlier[j]);
  }
};

/// Algorithm 2: after each new row, `count` - 1 more passes over the whole segment.
struct Epochs {
  int count = 1;

  void validate() const { detail::require_at_least("the number of epochs", count, 1); }
  [[nodiscard]] int extra_epochs() const { return count - 1; }
};

/// Takes the gradient at b = α θ + (1 - α) v, then sets θ = b - H⁻¹∇l and v = β b + (1 - β) v - ζ H⁻¹∇l.
struct Accelerated {
  double alpha = 0.9;
  double beta = 0.1;
  double zeta = 1.5;

  void validate() const {
    detail::require_within("alpha", alpha, 0, 1);
    detail::require_within("beta", beta, 0, 1);
    detail::require_non_negative("zeta", zeta);
  }
  void before_step(detail::Iterate& iterate) const {
    for (Index j = 0; j < iterate.theta.size(); ++j)
      iterate.theta[j] = alpha * iterate.theta[j] + (1 - alpha) * iterate.lead[j];
  }
  void after_gradient(detail::Iterate& iterate) const {
    for (Index j = 0; j < iterate.lead.size(); ++j)
      iterate.lead[j] = beta * iterate.theta[j] + (1 - beta) * iterate.lead[j] - zeta * iterate.step[j];
  }
};

/// Mixes each segment's θ with a second estimate: that of the next candidate, which starts later,
/// stepped backwards over the rows between the two.
struct Backward {
  double share = 0.5;

  void validate() const { detail::require_within("the backward share", share, 0, 1); }
  [[nodiscard]] double backward_share() const { return share; }
};

/// Drops the changes near either end, and merges those near each other. Both are shares of the rows.
struct PostProcess {
  double trim = 0.02;
  double merge = 0.02;

  void validate() const {
    detail::require_within("trim", trim, 0, 0.5);
    detail::require_within("merge", merge, 0, 1);
  }

  /// A run of close changes becomes its middle one, so the result still obeys the rules of the search.
  void tidy(std::vector<Index>& changes, Index rows) const {
    using detail::to_double;
    std::erase_if(changes,
                  [&](Index change) { return to_double((std::min)(change, rows - change)) < trim * to_double(rows); });
    std::vector<Index> merged;
    for (std::size_t first = 0, next = 1; first < changes.size(); first = next++) {
      while (next < changes.size() && to_double(changes[next] - changes[next - 1]) < merge * to_double(rows)) ++next;
      merged.push_back(changes[(first + next - 1) / 2]);
    }
    changes = merged;
  }
};

/// What `with` takes: a part above, or the user's own `Projection`.
template <class P>
concept Extension = Projection<P> || std::same_as<P, Momentum> || std::same_as<P, Epochs> ||
                    std::same_as<P, Accelerated> || std::same_as<P, Backward> || std::same_as<P, PostProcess>;

}  // namespace seam
