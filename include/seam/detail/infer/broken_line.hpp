#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "seam/detail/base/progress.hpp"
#include "seam/detail/infer/distributions.hpp"
#include "seam/detail/model/joinpoint.hpp"
#include "seam/detail/search/rules.hpp"

namespace seam::detail {

/// The rise in cost that bounds a confidence set, where twice the rise is chi-squared with one degree of freedom. It
/// is so for a bend, unlike a step (Feder, 1975).
inline double chi_squared_threshold(double level) { return std::pow(normal_quantile(level), 2) / 2; }

/// The continuous line with given bends. All that lies to one side of a bend acts on the rest as one point there.
class BrokenLine {
 public:
  /// `model` must outlive the line.
  BrokenLine(const JoinpointModel& model, const Positions& changes)
      : model_(model), points_(model.points()), changes_(changes), before_(changes.size() + 1), after_(before_) {
    for (Index index = 0; index <= size_of(changes); ++index) own_.push_back(points_.line(segment(index)));
    for (std::size_t index = 1; index < own_.size(); ++index)
      before_[index] = seen_from(before_[index - 1] + own_[index - 1], changes[index - 1]);
    for (std::size_t index = changes.size(); index > 0; --index)
      after_[index - 1] = seen_from(after_[index] + own_[index], changes[index - 1]);
  }

  [[nodiscard]] double cost() const { return line(0).cost; }

  [[nodiscard]] Description describe(Index index, RowOutput output) const {
    return model_.describe(segment(index), line(to_size(index)), output);
  }

  /// The evidence for a bend, and the hull of the positions to which it can move at little cost.
  [[nodiscard]] Change assess(Index index, const Segmentation& /*found*/, const Rules& rules, double level,
                              double inflation) const {
    const std::size_t left = to_size(index);
    const Range both{segment(index).begin, segment(index + 1).end};
    const Index position = changes_[left];
    const Line straight = before_[left] + own_[left] + own_[left + 1] + after_[left + 1];
    Change change{position, straight.cost - cost(), position, position};

    std::vector<Line> later(to_size(both.size() + 1), after_[left + 1]);
    for (Index i = both.size() - 1; i >= 0; --i)
      later[to_size(i)] = later[to_size(i + 1)] + points_.rows[to_size(both.begin + i)];
    const auto lengths = [&](Index t) { return rules.length_term(t - both.begin) + rules.length_term(both.end - t); };
    const double limit = cost() + lengths(position) + inflation * chi_squared_threshold(level);
    const Rules window = rules.within(both);
    Heartbeat::pulse(both.size());
    Line earlier = before_[left];
    for (Index t = both.begin; t < both.end; earlier += points_.rows[to_size(t++)]) {
      if (!window.allows(t - both.begin)) continue;
      if ((seen_from(earlier, t) + later[to_size(t - both.begin)]).cost + lengths(t) > limit) continue;
      change.low = (std::min)(change.low, t);
      change.high = (std::max)(change.high, t);
    }
    return change;
  }

 private:
  [[nodiscard]] Range segment(Index index) const { return segment_of(changes_, index, size_of(points_.rows)); }
  [[nodiscard]] Line line(std::size_t index) const { return before_[index] + own_[index] + after_[index]; }

  [[nodiscard]] Line seen_from(const Line& side, Index bend) const {
    return Line::through(side.at(points_.time(bend)), points_.time(bend));
  }

  const JoinpointModel& model_;
  const Points& points_;
  Positions changes_;
  /// For each segment: all the rows before it, its own, and all those after it.
  std::vector<Line> before_;
  std::vector<Line> own_;
  std::vector<Line> after_;
};

}  // namespace seam::detail
