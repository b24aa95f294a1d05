#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "seam/detail/search/recursion.hpp"
#include "seam/detail/search/sequential/preconditioners.hpp"

namespace seam::detail {

/// Calls `hook` on each part for which it compiles.
template <class Parts, class Hook>
void each_part(const Parts& parts, Hook hook) {
  const auto visit = [&](const auto& part) {
    if constexpr (std::is_invocable_v<Hook, decltype(part)>) hook(part);
  };
  std::apply([&](const auto&... part) { (visit(part), ...); }, parts);
}

/// Steps 1 and 2 of Algorithms 1 and 2: each row moves every segment's θ once, and the cost is the
/// segment's loss at the mean of its iterates.
template <RowwiseModel M, class Base, class... Parts>
class SequentialCosts {
 public:
  SequentialCosts(const M& model, const Extended<Base, Parts...>& method)
      : model_(model),
        parts_(method.parts),
        pilots_(model, method.base.pilot_blocks),
        preconditioner_(model.terms(), pilots_, method.base),
        reader_(model.terms()) {
    each_part(parts_, [](const auto& part) -> decltype(part.validate()) { part.validate(); });
    each_part(parts_, [&](const auto& part) -> decltype(void(part.extra_epochs())) { epochs_ += part.extra_epochs(); });
    each_part(parts_,
              [&](const auto& part) -> decltype(void(part.backward_share())) { backward_ = part.backward_share(); });
  }

  void open(Index position, Index /*like*/) {
    if (size_ == size_of(segments_)) segments_.emplace_back();
    segments_[to_size(size_++)].begin = end_ = position;
  }

  void extend(Index end) {
    for (; end_ < end; ++end_) {
      // The youngest first, since a backward update draws on the next younger one.
      for (Index slot = size_ - 1; slot >= 0; --slot) take_row(slot);
    }
  }

  /// Ĉ, which reads every row of the segment.
  double cost(Index slot) {
    const Range rows{segments_[to_size(slot)].begin, end_};
    mean_ = segments_[to_size(slot)].sum / to_double(rows.size());
    // A θ that has run away must lose to every other, and still leave the recursion a finite F.
    constexpr double lost = 1e200;
    if constexpr (proximal) {
      return (std::min)(or_infinite(model_.cost_at(rows, mean_)), lost);
    } else {
      return (std::min)(or_infinite(model_.terms().value(rows, mean_)), lost);
    }
  }

  [[nodiscard]] const Eigen::VectorXd& theta(Index slot) const { return segments_[to_size(slot)].iterate.theta; }
  void move(Index from, Index to) { std::swap(segments_[to_size(from)], segments_[to_size(to)]); }
  void truncate(Index size) { size_ = size; }

 private:
  using ModelTerms = std::remove_cvref_t<decltype(std::declval<M>().terms())>;
  static constexpr bool proximal =
      requires(const M& model, Eigen::VectorXd theta) { model.shrink(theta, Range{}, 1.0); };
  using Preconditioner = std::conditional_t<std::same_as<Base, SeGD>, ScalarPreconditioner<ModelTerms>,
                                            MatrixPreconditioner<ModelTerms, proximal>>;

  struct Segment {
    Index begin = 0;
    Iterate iterate;
    typename Preconditioner::State h{};
    /// The S of the paper.
    Eigen::VectorXd sum;
  };

  void take_row(Index slot) {
    Segment& segment = segments_[to_size(slot)];
    const Range rows{segment.begin, end_ + 1};
    if (rows.size() == 1) return initialise(segment);
    update(segment, end_, rows);
    for (int epoch = 1; epoch < epochs_; ++epoch) {
      for (Index row = rows.begin; row < rows.end; ++row) update(segment, row, rows);
    }
    if (backward_ > 0 && slot + 1 < size_) draw_on(segments_[to_size(slot + 1)], segment, rows);
    segment.sum += segment.iterate.theta;
  }

  void initialise(Segment& segment) {
    Iterate& iterate = segment.iterate;
    iterate.theta = pilots_.at_row(segment.begin);
    project(iterate.theta);
    segment.sum = iterate.lead = iterate.last = iterate.earlier = iterate.theta;
    preconditioner_.reset(segment.h);
    preconditioner_.add(segment.h, segment.begin, iterate.theta);
  }

  /// θ ← P(prox(θ - H⁻¹∇l(z, θ))), then H ← H + A(θ).
  void update(Segment& segment, Index row, Range rows) {
    Iterate& iterate = segment.iterate;
    iterate.earlier.swap(iterate.last);
    iterate.last = iterate.theta;
    each_part(parts_, [&](const auto& part) -> decltype(part.before_step(iterate)) { part.before_step(iterate); });
    preconditioner_.solve(segment.h, reader_.gradient(row, iterate.theta), iterate.step);
    each_part(parts_,
              [&](const auto& part) -> decltype(part.after_gradient(iterate)) { part.after_gradient(iterate); });
    iterate.theta -= iterate.step;
    each_part(parts_, [&](const auto& part) -> decltype(part.after_step(iterate)) { part.after_step(iterate); });
    if constexpr (proximal) model_.shrink(iterate.theta, rows, preconditioner_.norm(segment.h));
    project(iterate.theta);
    preconditioner_.add(segment.h, row, iterate.theta);
  }

  void draw_on(const Segment& younger, Segment& segment, Range rows) {
    backward_copy_ = younger;
    for (Index row = younger.begin - 1; row >= rows.begin; --row) update(backward_copy_, row, rows);
    segment.iterate.theta += backward_ * (backward_copy_.iterate.theta - segment.iterate.theta);
  }

  void project(Eigen::VectorXd& theta) {
    if constexpr ((Projection<Parts> || ...)) {
      model_.to_user(theta, coefficients_);
      each_part(parts_, [&](const auto& part) -> decltype(void(part.project(theta))) { part.project(coefficients_); });
      model_.from_user(coefficients_, theta);
    }
  }

  const M& model_;
  std::tuple<Parts...> parts_;
  Pilots pilots_;
  Preconditioner preconditioner_;
  RowReader<ModelTerms> reader_;
  int epochs_ = 1;
  double backward_ = 0;
  Index end_ = 0;
  Index size_ = 0;
  std::vector<Segment> segments_;
  Segment backward_copy_;
  Eigen::VectorXd mean_;
  Eigen::VectorXd coefficients_;
};

/// Algorithm 1: PELT's recursion, with Ĉ for C.
template <RowwiseModel M, class Base, class... Parts>
Positions search(const M& model, const Rules& rules, const Extended<Base, Parts...>& method, Progress progress) {
  SequentialCosts costs(model, method);
  Positions changes = partition(costs, rules.grid({0, rules.rows}, 1), rules, {}, progress).changes;
  // Tidying would break the promise of an exact number of changes.
  if (rules.changes) return changes;
  each_part(method.parts,
            [&](const auto& part) -> decltype(part.tidy(changes, rules.rows)) { part.tidy(changes, rules.rows); });
  return changes;
}

template <RowwiseModel M, class Base>
  requires std::same_as<Base, SeGD> || std::same_as<Base, SeN>
Positions search(const M& model, const Rules& rules, const Base& method, Progress progress) {
  return search(model, rules, method.with(), progress);
}

}  // namespace seam::detail
